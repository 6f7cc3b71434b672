import type { SecuredEntity, SecuredField } from "../../access/permissions.js";
import type { Ownership } from "../../access/levels.js";
import type { GrantKind } from "../grants/grant-kind.js";
import type { NewcomerField } from "./newcomers.js";

export type FieldType =
  "STRING" | "TEXT" | "INTEGER" | "DECIMAL" | "BOOLEAN" | "DATE" | "DATETIME" | "SELECT" | "REFERENCE";

/** Decimals, dates, moments and references are strings. */
export type Value = string | number | boolean | null;

/** What a reference does when its target is to be deleted. */
export type OnDelete = "clear" | "refuse";

export interface FieldDeclaration {
  type: FieldType;
  description: string;
  required?: boolean;
  /** Taken when a new record leaves the field out. */
  default?: Value;
  /** For SELECT: the choices. */
  options?: readonly string[];
  /** For REFERENCE: the name of the entity. For one that Ambit gained after its first release, its key. */
  target?: string;
  /** For REFERENCE. By default, deleting its target clears it, even if it is required. `"refuse"` prevents that deletion. */
  onDelete?: OnDelete;
  /** For STRING. */
  format?: "email" | "username" | "locale" | "timeZone";
  /** For INTEGER. */
  min?: number;
  max?: number;
  /**
   * For STRING: no two records share a value, whatever its letter case. `"organization"` holds within each
   * organization. `true` holds across all, so a clash can tell one organization of a value in another.
   */
  unique?: boolean | "organization";
  /** For a REFERENCE or SELECT whose values many records share: two more indexes serve lists that are filtered by it. */
  facet?: boolean;
  /** Adds indexes for lists that are ordered by it, or filtered by its value or its prefix. Not for TEXT. */
  indexed?: boolean;
  /** False keeps the field visible wherever its record is. */
  hideable?: boolean;
  changedBy?: SecuredField["changedBy"];
}

/** The records of another entity that refer to this one. */
export interface ConnectionDeclaration {
  entity: string;
  /** The reference field of that entity, or `owner`. */
  via: string;
  description: string;
}

export interface EntityDeclaration {
  /** Singular, in PascalCase. Ids derive from it, so it can never change. */
  name: string;
  /** In camelCase. Names the list query and, in snake_case, the table. */
  plural: string;
  description: string;
  ownership: Ownership;
  fields: Record<string, FieldDeclaration>;
  /** The fields that together name a record. The last is indexed for ordering. Default: `name`. */
  title?: readonly string[];
  connections?: Record<string, ConnectionDeclaration>;
  /**
   * The name of a required reference. Each record is then a child of the record that it refers to: it has that record's
   * owner, organization and shares, and is deleted with it. `ownership` must be that of the parent.
   */
  parent?: string;
}

export interface Field extends Omit<FieldDeclaration, "changedBy">, SecuredField {
  column: string;
  /** Its name in inputs: `accountId` for the reference `account`. */
  inputName: string;
  /** Its name in history entries. A removed custom field's key is never used again. */
  key: string;
  notNull: boolean;
  /** Set on a child's reference to its parent. */
  isParent?: boolean;
  /** Set if Ambit added it after its first release. */
  newcomer?: NewcomerField;
  /** Set if it is no part of its entity's own declaration: it comes from `extend`, or from the API. */
  origin?: "extension" | "run time";
  /** For a run-time reference: the name under which its target lists the records that refer to it. */
  connection?: string;
}

/** A list of references, kept in a table of pairs. It lists what the viewer may view, and cannot be hidden. */
export interface Link extends SecuredField {
  description: string;
  inputName: string;
  target: string;
  table: string;
  from: string;
  to: string;
}

export interface Entity extends SecuredEntity {
  /** Directory entities decide access, so they are changed one transaction at a time. */
  kind: "crm" | "custom" | "directory";
  /** The identifier that history, roles, workflows and references store. It is the name, unless `preferred` is set. */
  key: string;
  /** For a built-in entity added after the first release: the names that it has unless an adopter uses them. */
  preferred?: { name: string; plural: string };
  plural: string;
  description: string;
  table: string;
  tag: string;
  fields: readonly Field[];
  links: readonly Link[];
  grantKinds: readonly GrantKind[];
  parent?: Entity;
  title: readonly Field[];
  connections: Readonly<Record<string, ConnectionDeclaration>>;
}

export const fieldOf = (entity: Entity, name: string): Field | undefined =>
  entity.fields.find((field) => field.name === name);

export const parentFieldOf = (entity: Entity): Field | undefined =>
  entity.isChild ? entity.fields.find(({ isParent }) => isParent) : undefined;

const isText = (field: Field): boolean => field.type === "STRING" || field.type === "TEXT";
export const isNumber = (field: Field): boolean => field.type === "INTEGER" || field.type === "DECIMAL";
export const isOrderable = (field: Field): boolean => field.type !== "TEXT" && field.type !== "REFERENCE";
/** Built-in fields added after the first release are not searched, since that would change adopters' search indexes. */
export const isSearched = (field: Field): boolean =>
  isText(field) && !field.newcomer && field.format !== "locale" && field.format !== "timeZone";

export const livesInOrganization = (entity: Entity): boolean => entity.ownership !== "NONE";
export const hasOwnerColumn = ({ ownership }: Entity): boolean => ownership === "USER" || ownership === "BUSINESS_UNIT";
export const isAssignable = (entity: Entity): boolean => entity.actions.includes("ASSIGN");
/** Users and business units need no owner. */
export const mayLackOwner = ({ own }: Entity): boolean => own === "user" || own === "units";
export const isShareable = (entity: Entity): boolean => entity.actions.includes("SHARE");
export const takesWorkflows = (entity: Entity): boolean => entity.kind !== "directory";
