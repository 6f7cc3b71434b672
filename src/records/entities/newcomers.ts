import { tagForName } from "../ids.js";
import { buildField, type Declared, defineDeclared, RESERVED_IN_DECLARED, snakeCase } from "./define.js";
import type { Entity, EntityDeclaration, Field, FieldDeclaration } from "./entity.js";

// A newcomer is an entity, field or GraphQL name that Ambit gained after its first release. Adopters may be using its
// name already, so it is stored under a key that nobody else can have, and goes by its name only where that is free.

/** No declared or custom name holds a colon. */
const keyFor = (name: string): string => `ambit:${name}`;

/** This cannot clash: no declared name yields two underscores in a row, and custom entities get generated names. */
const identifierFor = (name: string): string => `ambit__${snakeCase(name)}`;

/** Spreadsheet headers and paths match whatever their case and underscores, so names must differ in more than those. */
export const folded = (name: string): string => name.replaceAll("_", "").toLowerCase();

/**
 * If the name is taken, `Team` becomes `AmbitTeam` and `externalId` becomes `ambitExternalId`, repeatedly if needed.
 */
export function freeName(name: string, isTaken: (name: string) => boolean): string {
  if (!isTaken(name)) return name;
  const initial = name.charAt(0).toUpperCase();
  return freeName(`${name.startsWith(initial) ? "Ambit" : "ambit"}${initial}${name.slice(1)}`, isTaken);
}

/**
 * A new built-in entity. Give the store `catalog.entity(Team.key)`, which has the name that roles know it by. This
 * object is named by its key, so if it is used by mistake, no role's permissions apply to it.
 */
export function defineNewcomer<const Declaration extends EntityDeclaration>(
  declaration: Declaration,
  traits: Parameters<typeof defineDeclared>[1] = { kind: "crm" },
): Declared<Declaration> {
  const { name, plural } = declaration;
  const key = keyFor(name);
  const storage = { key, tag: tagForName(key), table: identifierFor(plural) };
  return { ...defineDeclared(declaration, traits), ...storage, name: key, preferred: { name, plural } };
}

/** The entities, with each newcomer under a name that none of the others has, as its name or as its plural. */
export function nameNewcomers(entities: readonly Entity[]): Entity[] {
  const taken = new Set(
    entities.flatMap(({ name, plural, preferred }) => (preferred ? [] : [name, plural].map(folded))),
  );
  const free = (name: string): string => freeName(name, (candidate) => taken.has(folded(candidate)));
  return entities.map((entity) => {
    const { preferred } = entity;
    return preferred ? { ...entity, name: free(preferred.name), plural: free(preferred.plural) } : entity;
  });
}

/** A new field for entities that adopters can put fields on. Records that are older have no value in it. */
export interface NewcomerField extends Pick<
  FieldDeclaration,
  "description" | "options" | "format" | "min" | "max" | "unique"
> {
  name: string;
  type: Exclude<FieldDeclaration["type"], "REFERENCE">;
  /** Whether every CRM and custom entity has it, and not only those that it is given to. */
  isCommon?: boolean;
  /** For a unique field: whether values that differ only in letter case count as different. */
  isCaseSensitive?: boolean;
}

/** Returns the entity with the given fields added, except those that it has already. */
export function withNewcomers(entity: Entity, newcomers: readonly NewcomerField[]): Entity {
  const added = newcomers
    .filter((newcomer) => !newcomerOf(entity, newcomer))
    .map((newcomer): Field => {
      const name = nameOn(entity, newcomer.name);
      const storage = { column: identifierFor(newcomer.name), inputName: name, key: keyFor(newcomer.name) };
      // Records that live in no organization can only be unique in the whole installation.
      const unique = newcomer.unique && (entity.ownership === "NONE" || newcomer.unique);
      return { ...buildField(name, { ...newcomer, unique }, { ...storage, notNull: false }), newcomer };
    });
  if (added.length === 0) return entity;
  return { ...entity, fields: [...entity.fields, ...added], securedFields: [...entity.securedFields, ...added] };
}

/** Returns the entity with more fields and connections of the adopter's, to which its newcomers give way. */
export function withOwnParts(entity: Entity, added: readonly Field[], connections?: Entity["connections"]): Entity {
  if (added.length === 0 && !connections) return entity;
  const fields = [...entity.fields.filter(({ newcomer }) => !newcomer), ...added];
  const own = {
    fields,
    securedFields: [...fields, ...entity.links],
    connections: { ...entity.connections, ...connections },
  };
  return withNewcomers(
    { ...entity, ...own },
    entity.fields.flatMap(({ newcomer }) => newcomer ?? []),
  );
}

/** The field as this entity has it, whatever it is called there. */
export const newcomerOf = (entity: Entity, { name }: NewcomerField): Field | undefined =>
  entity.fields.find(({ key }) => key === keyFor(name));

/** The name to use in the entity's records, filters and inputs for something that Ambit adds beside its fields. */
export function nameOn({ kind, fields, connections }: Entity, name: string): string {
  // Adopters cannot put fields on directory entities, so no name there can clash.
  if (kind === "directory" || RESERVED_IN_DECLARED.includes(name)) return name;
  const own = fields.flatMap((field) => (field.newcomer ? [] : namesOf(field)));
  const taken = [...own, ...Object.keys(connections)].map(folded);
  return freeName(name, (candidate) => taken.includes(folded(candidate)));
}

/** A reference is also written, filtered and imported as `<name>Id`. */
export const namesOf = ({ name, type }: Pick<Field, "name" | "type">): string[] =>
  type === "REFERENCE" ? [name, `${name}Id`] : [name];

/** Describes each built-in entity and field that was renamed because an adopter uses its name. */
export function displacedIn(entities: readonly Entity[]): string[] {
  return entities.flatMap(({ name, preferred, fields }) => [
    ...(preferred && preferred.name !== name ? [`the entity ${preferred.name} is ${name}`] : []),
    ...fields
      .filter((field) => field.newcomer && field.newcomer.name !== field.name)
      .map((field) => `the field ${name}.${field.newcomer?.name} is ${field.name}`),
  ]);
}
