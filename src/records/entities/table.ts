import { createHash } from "node:crypto";
import { quoted } from "../../database/sql.js";
import type { Catalog } from "./catalog.js";
import {
  type Entity,
  type FieldType,
  hasOwnerColumn,
  isSearched,
  isShareable,
  livesInOrganization,
  takesWorkflows,
} from "./entity.js";

export const COLUMN_TYPES: Record<FieldType, string> = {
  STRING: "text",
  TEXT: "text",
  INTEGER: "integer",
  DECIMAL: "numeric",
  BOOLEAN: "boolean",
  DATE: "date",
  DATETIME: "timestamptz",
  SELECT: "text",
  REFERENCE: "uuid",
};

export interface Column {
  name: string;
  type: string;
  notNull: boolean;
  default?: string;
  references?: { entity: Entity; onDelete: "no action" | "set null" };
}

export interface Index {
  /** Derives from the definition, so that a changed index is a new one. */
  name: string;
  statement: string;
}

/** The columns of an entity's table, after `id`. */
export function columnsOf(entity: Entity, catalog: Catalog): Column[] {
  const reference = (name: string, target: Entity, notNull: boolean): Column => ({
    name,
    type: "uuid",
    notNull,
    references: { entity: target, onDelete: target.kind === "directory" ? "no action" : "set null" },
  });
  const columns: Column[] = [];
  if (livesInOrganization(entity)) columns.push(reference("organization_id", catalog.entity("Organization"), true));
  const owner = hasOwnerColumn(entity) && catalog.ownerOf(entity);
  if (owner) columns.push(reference("owner_id", owner, entity.kind !== "directory"));
  columns.push(
    { name: "created_at", type: "timestamptz", notNull: true, default: "clock_timestamp()" },
    { name: "updated_at", type: "timestamptz", notNull: true, default: "clock_timestamp()" },
    { name: "version", type: "integer", notNull: true, default: "1" },
  );
  if (isShareable(entity)) columns.push({ name: "shared_with", type: "uuid[]", notNull: false });
  if (takesWorkflows(entity)) columns.push({ name: "steps", type: "jsonb", notNull: false });
  for (const field of entity.fields) {
    const { column: name, type, notNull } = field;
    columns.push(
      type === "REFERENCE"
        ? reference(name, catalog.targetOf(field), false)
        : { name, type: COLUMN_TYPES[type], notNull },
    );
  }
  return columns;
}

/** The columns that a list can be ordered by, at any reach, without sorting. */
export function indexedOrders(entity: Entity): string[] {
  return ["created_at", ...entity.title.slice(-1).map((field) => field.column)];
}

/** All searched fields as one text, exactly as the search index has it. `prefix` is a table alias with its dot. */
export function searchText(entity: Entity, prefix = ""): string | undefined {
  const parts = entity.fields.filter(isSearched).map((field) => `coalesce(${prefix}${quoted(field.column)}, '')`);
  return parts.length > 0 ? `lower(${parts.join(" || ' ' || ")})` : undefined;
}

export function indexesOf(entity: Entity): Index[] {
  const indexes: Index[] = [];
  const add = (purpose: string, definition: string, kind = "index"): void => {
    const hash = createHash("sha256").update(`${entity.table} ${definition}`).digest("hex").slice(0, 6);
    const name = `${`${entity.table}_${purpose}`.slice(0, 56)}_${hash}`;
    indexes.push({ name, statement: `create ${kind} ${quoted(name)} on ${quoted(entity.table)} ${definition}` });
  };
  // With these beside a reference, the viewable records that refer to something are counted from the index alone.
  const placement = hasOwnerColumn(entity) ? " include (organization_id, owner_id)" : "";
  for (const column of indexedOrders(entity)) {
    const order = `${quoted(column)}, id`;
    const owner = hasOwnerColumn(entity) ? " include (owner_id)" : "";
    add(column, `(${order})`);
    if (livesInOrganization(entity)) add(`organization_${column}`, `(organization_id, ${order})${owner}`);
    if (hasOwnerColumn(entity)) add(`owner_${column}`, `(owner_id, organization_id, ${order})`);
  }
  for (const field of entity.fields) {
    const column = quoted(field.column);
    if (field.type === "REFERENCE") {
      add(field.column, `(${column}, created_at, id)${placement} where ${column} is not null`);
    }
    if (field.facet) {
      const present = `where ${column} is not null`;
      if (hasOwnerColumn(entity)) add(`${field.column}_owner`, `(${column}, organization_id, owner_id) ${present}`);
      for (const { column: title } of entity.title.slice(-1)) {
        add(`${field.column}_${title}`, `(${column}, ${quoted(title)}, id)${placement} ${present}`);
      }
    }
    if (field.unique) add(`unique_${field.column}`, `(lower(${column}))`, "unique index");
  }
  if (isShareable(entity))
    add("shared", "using gin (shared_with) with (fastupdate = off) where shared_with is not null");
  const text = searchText(entity);
  if (text) add("search", `using gin (${text} gin_trgm_ops)`);
  return indexes;
}
