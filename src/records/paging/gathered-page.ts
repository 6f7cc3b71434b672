import type { Queryable } from "../../database/database.js";
import { and, join, raw, sql, TRUE } from "../../database/sql.js";
import type { AccessSql } from "../sql/access-sql.js";
import { among, type Fetched, literal, type PageRequest, rowsSql } from "./page-request.js";

/** No field's column can have this name. */
const MATCHES = raw('"(matches)"');

/**
 * Finds all matches with no regard to the order, and then sorts them. Left alone, PostgreSQL would go along the order,
 * through the whole table if the matches are fewer than it thinks. Undefined if there are more than `most`.
 */
export async function gatherPage<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  most: number,
): Promise<Fetched<Row> | undefined> {
  const { row, select, narrowing, bounds } = request;
  // PostgreSQL reads only the columns that the outermost select needs.
  const parts = accessSql
    .viewableParts(row, and(narrowing, bounds))
    .map((where) => sql`select * from ${row.table} where ${where}`);
  const matches = among(request, sql`select * from (${join(parts, " union all ")}) parts limit ${literal(most + 1)}`);
  const first = rowsSql({ ...matches, select: sql`*, count(*) over ()::int as ${MATCHES}`, withKeys: false }, TRUE);
  const page = { ...among(request, first), select: sql`${select}, ${MATCHES} as matches` };
  const rows = await db.query<Row & { matches: number }>(rowsSql(page, TRUE));
  const count = rows[0]?.matches ?? 0;
  return count > most ? undefined : { rows, count };
}
