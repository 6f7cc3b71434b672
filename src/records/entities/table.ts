import { createHash } from "node:crypto";
import { quoted } from "../../database/sql.js";
import { qualifyTrigrams } from "../../database/trigram-extension.js";
import type { Catalog } from "./catalog.js";
import {
  type Entity,
  type Field,
  type FieldType,
  hasOwnerColumn,
  isOrderable,
  isSearched,
  isShareable,
  livesInOrganization,
  mayLackOwner,
  takesWorkflows,
} from "./entity.js";
import { SHORT_PENDING_LIST, wordIndexes } from "./words.js";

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
  /** Set on Ambit's own columns. The server adds missing ones at startup, so they must take null or have a default. */
  isBookkeeping?: boolean;
  references?: { entity: Entity; onDelete: "no action" | "set null" | "cascade" };
}

export interface Index {
  /** Derives from the definition, so that a changed index is a new one. */
  name: string;
  table: string;
  isUnique: boolean;
  /** What follows the table in `create index`. */
  definition: string;
}

/** The comment on an index that Ambit may drop again. The procedure `ambit_drop_indexes` has it too. */
export const INDEX_MARK = "Made by Ambit";

/** The columns of an entity's table, after `id`. */
export function columnsOf(entity: Entity, catalog: Catalog): Column[] {
  const reference = (name: string, target: Entity, notNull: boolean): Column => ({
    name,
    type: "uuid",
    notNull,
    references: {
      entity: target,
      onDelete: target.kind === "directory" ? "no action" : notNull ? "cascade" : "set null",
    },
  });
  const columns: Column[] = [];
  if (livesInOrganization(entity)) columns.push(reference("organization_id", catalog.entity("Organization"), true));
  const owner = hasOwnerColumn(entity) && catalog.ownerOf(entity);
  if (owner) columns.push(reference("owner_id", owner, !mayLackOwner(entity)));
  const bookkeeping: Column[] = [
    { name: "created_at", type: "timestamptz", notNull: true, default: "clock_timestamp()" },
    { name: "updated_at", type: "timestamptz", notNull: true, default: "clock_timestamp()" },
    { name: "version", type: "integer", notNull: true, default: "1" },
  ];
  if (isShareable(entity)) {
    bookkeeping.push(
      { name: "shared_with", type: "uuid[]", notNull: false },
      { name: "ambit__share_terms", type: "jsonb", notNull: false },
    );
  }
  if (takesWorkflows(entity)) bookkeeping.push({ name: "steps", type: "jsonb", notNull: false });
  columns.push(...bookkeeping.map((column) => ({ ...column, isBookkeeping: true })));
  for (const field of entity.fields) {
    const { column: name, type, notNull, isParent = false } = field;
    columns.push(
      type === "REFERENCE"
        ? reference(name, catalog.targetOf(field), isParent)
        : { name, type: COLUMN_TYPES[type], notNull },
    );
  }
  return columns;
}

export function addColumnSql({ table }: Entity, { name, type, notNull, default: initial, references }: Column): string {
  const parts = [`alter table ${quoted(table)} add column ${quoted(name)} ${type}`];
  if (notNull) parts.push("not null");
  if (initial) parts.push(`default ${initial}`);
  if (references) {
    parts.push(`constraint ${quoted(`${`${table}_${name}`.slice(0, 55)}_foreign`)}`);
    parts.push(`references ${quoted(references.entity.table)} on delete ${references.onDelete}`);
  }
  return parts.join(" ");
}

/** The columns that a list can be ordered by, at any reach, without sorting. */
export function indexedOrders(entity: Entity): string[] {
  const fields = entity.fields.filter((field) => isOrderable(field) && isIndexed(entity, field));
  const timestamps = entity.kind === "directory" ? ["created_at"] : ["created_at", "updated_at"];
  return [...timestamps, ...fields.map((field) => field.column)];
}

export const isIndexed = ({ title }: Entity, field: Field): boolean =>
  field.type === "REFERENCE" || field === title.at(-1) || (field.indexed === true && field.type !== "TEXT");

/** Those of the entity's indexes that `isIndexed` stands for. */
export function indexesFor(entity: Entity, field: Field): Index[] {
  if (!isIndexed(entity, field)) return [];
  const alone = { ...entity, fields: [field], title: entity.title.slice(-1) };
  const column = quoted(field.column);
  const isForSearch = (definition: string): boolean =>
    definition.startsWith("using gin") || wordIndexes(alone).some(([, other]) => other === definition);
  return indexesOf(alone).filter(({ definition }) => definition.includes(column) && !isForSearch(definition));
}

/** All searched fields as one text, exactly as the search index has it. `prefix` is a table alias with its dot. */
export function searchText(entity: Entity, prefix = ""): string | undefined {
  // No word of a search holds a line break, even when it is folded, so none is found across two fields.
  return joined(entity.fields.filter(isSearched), "chr(10)", (column) => `ambit_fold_search(${prefix}${column})`);
}

export const mayHoldPhone = (field: Field): boolean => isSearched(field) && field.type === "STRING";

/** Likewise, the digits of the phone numbers in those fields. */
export function searchDigits(entity: Entity, prefix = ""): string | undefined {
  return joined(entity.fields.filter(mayHoldPhone), "' '", (column) => `ambit_phone_digits(${prefix}${column})`);
}

function joined(fields: readonly Field[], separator: string, part: (column: string) => string): string | undefined {
  const parts = fields.map(({ column }) => `coalesce(${part(quoted(column))}, '')`);
  return parts.length > 0 ? `(${parts.join(` || ${separator} || `)})` : undefined;
}

export const indexHash = (table: string, definition: string): string =>
  createHash("sha256").update(`${table} ${definition}`).digest("hex").slice(0, 6);

export function createIndexSql(index: Index, trigramSchema: string, { concurrently = false } = {}): string {
  const { name, table, isUnique } = index;
  const definition = qualifyTrigrams(index.definition, trigramSchema);
  const kind = `${isUnique ? "unique " : ""}index${concurrently ? " concurrently" : ""}`;
  return `create ${kind} if not exists ${quoted(name)} on ${quoted(table)} ${definition}`;
}

export const markIndexSql = ({ name }: Index): string => `comment on index ${quoted(name)} is '${INDEX_MARK}'`;

/**
 * The indexes of an entity's table. At startup the server builds missing ones, and drops its own that are not listed.
 */
export function indexesOf(entity: Entity): Index[] {
  const { table } = entity;
  const indexes: Index[] = [];
  const add = (purpose: string, definition: string, isUnique = false): void => {
    const name = `${`${table}_${purpose}`.slice(0, 56)}_${indexHash(table, definition)}`;
    indexes.push({ name, table, isUnique, definition });
  };
  // With these columns in a reference's index, the viewable records that refer to something are counted from the index
  // alone.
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
    if (field.type === "STRING" && isIndexed(entity, field)) {
      // For `startsWith` and `eqIgnoreCase`, which compare folded texts. With the placement as key columns, a scan skips
      // records out of reach without reading their rows, and the included columns let it sort the rest by this field.
      const keys = [`ambit_fold_case(${column}) text_pattern_ops`];
      if (livesInOrganization(entity)) keys.push("organization_id");
      if (hasOwnerColumn(entity)) keys.push("owner_id");
      add(`prefix_${field.column}`, `(${keys.join(", ")}) include (${column}, id)`);
    }
    if (field.facet) {
      const present = `where ${column} is not null`;
      if (hasOwnerColumn(entity)) add(`${field.column}_owner`, `(${column}, organization_id, owner_id) ${present}`);
      for (const { column: title } of entity.title.slice(-1)) {
        add(`${field.column}_${title}`, `(${column}, ${quoted(title)}, id)${placement} ${present}`);
      }
    }
    if (field.unique && field.newcomer?.isCaseSensitive) {
      // With the value first, this index also serves a filter by it at any level.
      const within = field.unique === "organization" ? ", organization_id" : "";
      add(`unique_${field.column}`, `(${column}${within}) where ${column} is not null`, true);
    } else if (field.unique) {
      const within = field.unique === "organization" ? "organization_id, " : "";
      add(`unique_${field.column}`, `(${within}lower(${column}))`, true);
    }
  }
  if (isShareable(entity))
    add("shared", "using gin (shared_with) with (fastupdate = off) where shared_with is not null");
  // One index serves all workflows. A record that no transition has moved is at the first step, and has no entry.
  if (takesWorkflows(entity))
    add("steps", "using gin (steps jsonb_path_ops) with (fastupdate = off) where steps is not null");
  const text = searchText(entity);
  const searched = [text, searchDigits(entity)].flatMap((part) => (part ? `${part} gin_trgm_ops` : []));
  if (text) add("search", `using gin (${searched.join(", ")}) ${SHORT_PENDING_LIST}`);
  for (const [purpose, definition] of wordIndexes(entity)) add(purpose, definition);
  return indexes;
}
