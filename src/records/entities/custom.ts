import type { Ownership } from "../../access/levels.js";
import { buildEntity, buildField } from "./define.js";
import type { ConnectionDeclaration, Entity, Field, FieldDeclaration } from "./entity.js";
import { camelCase } from "./graphql-names.js";
import { type NewcomerField, withNewcomers, withOwnParts } from "./newcomers.js";

export interface StoredField extends Pick<
  FieldDeclaration,
  "type" | "description" | "required" | "options" | "target" | "onDelete" | "indexed"
> {
  name: string;
  /** Generated, so that no name from a user stands in SQL. */
  column: string;
  connection?: string;
}

/** A row of `custom_entities`. Rows from the first release have neither a plural nor a time of creation. */
export interface StoredEntity {
  tag: string;
  name: string;
  plural: string | null;
  description: string;
  ownership: Ownership;
  parent: string | null;
  fields: StoredField[];
  created_at: string | null;
}

/** All entities and fields that were defined at run time. */
export interface Definitions {
  entities: readonly StoredEntity[];
  /** The rows of `ambit__added_fields`: the fields added to an entity that is declared in code, by its key. */
  added: readonly { entity: string; fields: StoredField[] }[];
}

/** The declared entities with their run-time fields and connections, followed by the custom entities. */
export function withDefinitions(
  declared: readonly Entity[],
  definitions: Definitions,
  commonFields: readonly NewcomerField[],
): Entity[] {
  const entities = [
    ...declared.map((entity) => withOwnParts(entity, storedFieldsOf(entity, definitions).map(customField))),
    ...definitions.entities.map((stored) => customEntity(stored, commonFields)),
  ];
  const connections = new Map<string | undefined, Record<string, ConnectionDeclaration>>();
  for (const { key, name: entityName, preferred, fields } of entities) {
    for (const { name, target, connection } of fields) {
      if (connection === undefined) continue;
      const description = `The ${preferred?.name ?? entityName} records whose \`${name}\` this is.`;
      connections.set(target, { ...connections.get(target), [connection]: { entity: key, via: name, description } });
    }
  }
  return entities.map((entity) => withOwnParts(entity, [], connections.get(entity.key)));
}

export function storedFieldsOf({ kind, key, tag }: Entity, { entities, added }: Definitions): StoredField[] {
  const row = kind === "custom" ? entities.find((it) => it.tag === tag) : added.find((it) => it.entity === key);
  return row?.fields ?? [];
}

function customField({ name, column, ...declaration }: StoredField): Field {
  const inputName = declaration.type === "REFERENCE" ? `${name}Id` : name;
  return { ...buildField(name, declaration, { column, inputName, key: column, notNull: false }), origin: "run time" };
}

/** A custom entity has a table of its own, so everything that works on a declared entity works on it. */
function customEntity(stored: StoredEntity, commonFields: readonly NewcomerField[]): Entity {
  const fields = stored.fields.map(customField);
  const strings = fields.filter((field) => field.type === "STRING").map((field) => field.name);
  const title = strings.includes("name") ? ["name"] : strings.slice(0, 1);
  const entity = buildEntity(
    { ...stored, plural: stored.plural ?? pluralOf(stored.name), parent: stored.parent ?? undefined, title },
    { kind: "custom", table: `custom_${stored.tag}`, tag: stored.tag, fields },
  );
  return withNewcomers(entity, commonFields);
}

/** Clients use the result as the name of a query, so these rules must never change. */
function pluralOf(name: string): string {
  const singular = camelCase(name);
  if (/[^aeiou]y$/.test(singular)) return `${singular.slice(0, -1)}ies`;
  if (/([aisu]s|x|z|ch|sh)$/.test(singular)) return `${singular}es`;
  return singular.endsWith("s") ? `${singular}List` : `${singular}s`;
}
