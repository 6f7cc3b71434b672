import type { Queryable } from "../../database/database.js";
import { and, join, sql } from "../../database/sql.js";
import { selectKeys } from "../sql/keyset.js";
import type { Lens } from "../sql/lens.js";
import { type Fetched, firstSql, literal, orderSql, type PageRequest, rowsOfKeysSql } from "./page-request.js";

/**
 * Finds all matches with no regard to the order, and then sorts them. Left alone, PostgreSQL would go along the order,
 * through the whole table if the matches are fewer than it thinks. Undefined if there are more than `most`.
 */
export async function gatherPage<Row>(
  db: Queryable,
  lens: Lens,
  request: PageRequest,
  most: number,
): Promise<Fetched<Row> | undefined> {
  const { row, narrowing, isSearch, bounds, keys, limit } = request;
  // A search reads the rows anyway. A filter may be answered by an index that lacks the keys.
  const columns = isSearch ? selectKeys(keys) : row.id;
  const parts = lens
    .viewableParts(row, and(narrowing, bounds))
    .map((where) => sql`select ${columns} from ${row.table} where ${where}`);
  const keyed = isSearch
    ? sql`matches`
    : sql`(select k.* from matches, lateral (
        select ${selectKeys(keys)} from ${row.table} where ${row.id} = matches.id offset 0) k) keyed`;
  const picked = sql`select * from ${keyed} where (select count from counted) <= ${literal(most)} ${firstSql(keys, limit)}`;
  const rows = await db.query<Row & { count: number; k1: string | null }>(sql`
    with matches as materialized (${join(parts, " union all ")} limit ${literal(most + 1)}),
      counted as materialized (select count(*)::int from matches)
    select * from counted left join (${rowsOfKeysSql({ ...request, withKeys: true }, picked)}) page on true ${orderSql(keys)}`);
  const count = rows[0]?.count ?? 0;
  return count > most ? undefined : { rows: rows.filter(({ k1 }) => k1 !== null), count };
}
