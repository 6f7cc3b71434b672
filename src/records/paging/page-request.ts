import { raw, type Sql, sql } from "../../database/sql.js";
import { indexedOrders } from "../entities/table.js";
import { byKeys, type SortKey } from "../sql/keyset.js";
import type { TableRow } from "../sql/row.js";

export interface PageRequest {
  row: TableRow;
  /** What to select beside the keys. */
  select: Sql;
  /** Filter and search. */
  narrowing: Sql;
  isSearch?: boolean;
  /** The keyset bounds. */
  bounds: Sql;
  keys: readonly SortKey[];
  limit: number;
}

/** A number that the planner should see. */
export const literal = (count: number): Sql => raw(String(count));

/** Orders by the keys that `selectKeys` selected. `lead` is a column that `leading` holds to one value. */
export function orderSql(keys: readonly SortKey[], lead?: Sql): Sql {
  if (!lead) return sql`order by ${byKeys(keys)}`;
  return sql`order by ${lead}${raw(keys[0]?.descending ? " desc" : "")}, ${byKeys(keys)}`;
}

export const firstSql = (keys: readonly SortKey[], limit: number, lead?: Sql): Sql =>
  sql`${orderSql(keys, lead)} limit ${literal(limit)}`;

export const isIndexedOrder = ({ row, keys }: PageRequest): boolean =>
  keys.length === 2 && indexedOrders(row.entity).includes(keys[0]?.column ?? "");

/** The page's rows, from a statement that selects their keys. The id is the last key. */
export function rowsOfKeysSql({ row, select, keys }: PageRequest, picked: Sql): Sql {
  return sql`select found.*, picked.* from (${picked}) picked, lateral (
    select ${select} from ${row.table} where ${row.id} = ${raw(`picked.k${keys.length - 1}`)} offset 0) found
    ${orderSql(keys)}`;
}
