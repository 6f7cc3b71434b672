import type { Action, FieldAction } from "../../access/permissions.js";
import { GRANT_KINDS } from "../grants/index.js";
import { tagForName } from "../ids.js";
import type { Entity, EntityDeclaration, Field, FieldDeclaration, Link } from "./entity.js";

export const snakeCase = (name: string): string => name.replace(/(?<=[a-z0-9])[A-Z]/g, "_$&").toLowerCase();

/**
 * Names that every record, filter or spreadsheet already uses. Neither list may grow, because adopters may have fields
 * of any other name. A name that Ambit adds later is renamed on a clash instead: see newcomers.ts.
 */
export const RESERVED_FIELD_NAMES = [
  "id",
  "ambitId",
  "ambitKeep",
  "owner",
  "ownerId",
  "ownerName",
  "organization",
  "organizationId",
  "createdAt",
  "updatedAt",
  "version",
  "and",
  "or",
  "not",
  "workflowStep",
];
export const RESERVED_IN_DECLARED = [
  ...RESERVED_FIELD_NAMES,
  "entity",
  "access",
  "shares",
  "workflows",
  "sharedWith",
  "steps",
];

/**
 * Whether a run-time field can have this name in its entity's GraphQL types. graphql-js would take an input field such
 * as `constructor` as given, because every object inherits it.
 */
export const fitsRecordType = (name: string): boolean =>
  !RESERVED_IN_DECLARED.includes(name) && !(name in Object.prototype);

/** An entity whose type remembers its declaration, so that its records can be typed. `declared` is never set. */
export type Declared<Declaration extends EntityDeclaration> = Entity & { readonly declared?: Declaration };

/** Declares a CRM entity. Its queries, mutations, filters, permissions, history and import follow from this. */
export function defineEntity<const Declaration extends EntityDeclaration>(
  declaration: Declaration,
): Declared<Declaration> {
  return defineDeclared(declaration, { kind: "crm" });
}

export function defineDeclared<const Declaration extends EntityDeclaration>(
  declaration: Declaration,
  traits: Pick<Entity, "kind" | "own"> & { links?: readonly Link[] },
): Declared<Declaration> {
  const fields = Object.entries(declaration.fields).map(([name, field]) => {
    if (RESERVED_IN_DECLARED.includes(name)) throw new Error(`${declaration.name}.${name}: that name is reserved.`);
    const inputName = field.type === "REFERENCE" ? `${name}Id` : name;
    // A reference is cleared when its target is deleted, so its column must take null.
    const notNull = field.required === true && field.type !== "REFERENCE";
    return buildField(name, field, { column: snakeCase(inputName), inputName, key: name, notNull });
  });
  const storage = { table: snakeCase(declaration.plural), tag: tagForName(declaration.name) };
  return buildEntity(declaration, { ...traits, ...storage, fields });
}

export function buildField(
  name: string,
  declaration: FieldDeclaration,
  storage: Pick<Field, "column" | "inputName" | "key" | "notNull">,
): Field {
  const changedBy = declaration.changedBy ?? "edit";
  const actions: FieldAction[] = [];
  if (declaration.hideable !== false) actions.push("VIEW");
  if (changedBy !== "configure") actions.push("CREATE");
  if (changedBy === "edit" || changedBy === "profile") actions.push("EDIT");
  return { ...declaration, ...storage, name, changedBy, actions };
}

/** Whoever may view a child may view its parent, so the reference cannot be hidden. */
const asParent = (field: Field): Field => ({
  ...field,
  isParent: true,
  actions: field.actions.filter((action) => action !== "VIEW"),
});

export function buildEntity(
  declaration: Omit<EntityDeclaration, "fields">,
  parts: Pick<Entity, "kind" | "own" | "table" | "tag" | "fields"> & { links?: readonly Link[] },
): Entity {
  const { name, plural, description, ownership, title = ["name"], connections = {} } = declaration;
  const { links = [] } = parts;
  const isChild = declaration.parent != null;
  const fields = parts.fields.map((field) => (field.name === declaration.parent ? asParent(field) : field));
  const actions: Action[] = ["VIEW", "CREATE", "EDIT", "DELETE"];
  if (!isChild && (ownership === "USER" || ownership === "BUSINESS_UNIT")) actions.push("ASSIGN");
  if (!isChild && ownership !== "NONE" && parts.kind !== "directory") actions.push("SHARE");
  if (parts.own === "user") actions.push("CONFIGURE");
  return {
    ...parts,
    fields,
    isChild,
    name,
    key: name,
    plural,
    description,
    ownership,
    connections,
    actions,
    links,
    grantKinds: GRANT_KINDS.filter((kind) => kind.appliesTo({ actions, own: parts.own })),
    securedFields: [...fields, ...links],
    title: title.flatMap((fieldName) => fields.filter((field) => field.name === fieldName)),
  };
}
