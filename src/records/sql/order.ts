import { sql, TRUE } from "../../database/sql.js";
import { type Entity, fieldOf, isOrderable } from "../entities/entity.js";
import { badInput } from "../../errors.js";
import type { SortKey } from "./keyset.js";
import { type AccessSql, masked } from "./access-sql.js";
import type { TableRow } from "./row.js";
import { joinedOwner, joinedTarget } from "./titles.js";

export interface OrderBy {
  /** One of the entity's `keyNames`. */
  field: string;
  direction?: "ASC" | "DESC" | null;
  /** For a SELECT: orders by each value's place among the options, and not by its text. */
  inOptionOrder?: boolean | null;
}

export const TIMESTAMPS = new Map([
  ["createdAt", "created_at"],
  ["updatedAt", "updated_at"],
]);

/** What the entity's lists can be ordered and grouped by. */
export function keyNames({ fields, ownership }: Entity): string[] {
  return [
    ...fields.filter(isOrderable).map(({ name }) => name),
    ...TIMESTAMPS.keys(),
    ...fields.filter(({ type }) => type === "REFERENCE").map(({ name }) => name),
    ...(ownership === "NONE" ? [] : ["owner"]),
  ];
}

/**
 * The keys of a total order on viewable rows: oldest first by default, and ending in the id. A statement that uses them
 * must read from `withJoins(row, keys)`.
 */
export function sortKeys(
  accessSql: AccessSql,
  row: TableRow,
  orderBy: readonly OrderBy[] | null | undefined,
): SortKey[] {
  const asked = orderBy?.length ? orderBy : [{ field: "createdAt" }];
  if (new Set(asked.map(({ field }) => field)).size < asked.length) {
    throw badInput("orderBy", "orderBy names a field twice. Name each once.");
  }
  const keys = asked.map((order, index) => sortKey(accessSql, row, order, `${row.alias}j${index}`));
  const descending = keys.at(-1)?.descending ?? false;
  return [...keys, { name: "id", value: row.id, type: "REFERENCE", nullable: false, descending }];
}

function sortKey(accessSql: AccessSql, row: TableRow, order: OrderBy, joinAlias: string): SortKey {
  const { field: name, direction, inOptionOrder } = order;
  const descending = direction === "DESC";
  const field = fieldOf(row.entity, name);
  if (inOptionOrder) {
    if (!field?.options) throw badInput("orderBy", `inOptionOrder is for SELECT fields, and ${name} is not one.`);
    const value = sql`array_position(${field.options}::text[], ${masked(accessSql.field(row, field, "scan"))})`;
    return { name: `${name}(options)`, value, type: "INTEGER", nullable: true, descending };
  }
  const column = TIMESTAMPS.get(name);
  if (column) return { name, column, value: row.column(column), type: "DATETIME", nullable: false, descending };
  if (field && isOrderable(field)) {
    const seen = accessSql.field(row, field, "scan");
    const isPlain = seen.visible === TRUE;
    return {
      name,
      descending,
      type: field.type,
      value: masked(seen),
      column: isPlain ? field.column : undefined,
      nullable: !(isPlain && field.notNull),
    };
  }
  const owner = name === "owner" ? joinedOwner(row, joinAlias) : undefined;
  const other = field?.type === "REFERENCE" ? joinedTarget(accessSql, row, field, joinAlias) : owner;
  if (other) return { name, descending, type: "STRING", value: other.title, join: other.join, nullable: true };
  throw badInput("orderBy", `Cannot order by ${JSON.stringify(name)}. Use one of: ${keyNames(row.entity).join(", ")}.`);
}
