import { TRUE } from "../../database/sql.js";
import { fieldOf, isOrderable } from "../entities/entity.js";
import { badInput } from "../../errors.js";
import type { SortKey } from "./keyset.js";
import { type AccessSql, masked } from "./access-sql.js";
import type { TableRow } from "./row.js";

export interface OrderBy {
  /** A field's name, `createdAt` or `updatedAt`. */
  field: string;
  direction?: "ASC" | "DESC" | null;
}

const TIMESTAMPS = new Map([
  ["createdAt", "created_at"],
  ["updatedAt", "updated_at"],
]);

/** The keys of a total order on viewable rows: oldest first by default, and ending in the id. */
export function sortKeys(
  accessSql: AccessSql,
  row: TableRow,
  orderBy: readonly OrderBy[] | null | undefined,
): SortKey[] {
  const asked = orderBy?.length ? orderBy : [{ field: "createdAt" }];
  if (new Set(asked.map(({ field }) => field)).size < asked.length) {
    throw badInput("orderBy", "orderBy names a field twice. Name each once.");
  }
  const keys = asked.map((order) => sortKey(accessSql, row, order));
  const descending = keys.at(-1)?.descending ?? false;
  return [...keys, { name: "id", value: row.id, type: "REFERENCE", nullable: false, descending }];
}

function sortKey(accessSql: AccessSql, row: TableRow, { field: name, direction }: OrderBy): SortKey {
  const descending = direction === "DESC";
  const column = TIMESTAMPS.get(name);
  if (column) return { name, column, value: row.column(column), type: "DATETIME", nullable: false, descending };
  const field = fieldOf(row.entity, name);
  if (!field || !isOrderable(field)) {
    const names = [...row.entity.fields.filter(isOrderable).map((known) => known.name), ...TIMESTAMPS.keys()];
    throw badInput("orderBy", `Cannot order by ${JSON.stringify(name)}. Use one of: ${names.join(", ")}.`);
  }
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
