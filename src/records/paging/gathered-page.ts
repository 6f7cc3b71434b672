import type { Queryable } from "../../database/database.js";
import { join, raw, sql, TRUE } from "../../database/sql.js";
import type { AccessSql } from "../sql/access-sql.js";
import { among, type Fetched, literal, matchingParts, type PageRequest, rowsSql } from "./page-request.js";

/** The alias for the number of matches. The parentheses keep it from clashing with a field's column. */
const MATCHES = raw('"(matches)"');

/**
 * Finds all matches in any order, and then sorts them. Left alone, PostgreSQL would scan the index of the order, and
 * would read the whole table if there are fewer matches than it estimates. Returns undefined if there are more than
 * `most` matches.
 */
export async function gatherPage<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  most: number,
): Promise<Fetched<Row> | undefined> {
  const { row, select } = request;
  // PostgreSQL reads only the columns that the outermost select needs.
  const parts = matchingParts(accessSql, request).map((where) => sql`select * from ${row.table} where ${where}`);
  const matches = among(request, sql`select * from (${join(parts, " union all ")}) parts limit ${literal(most + 1)}`);
  const first = rowsSql({ ...matches, select: sql`*, count(*) over ()::int as ${MATCHES}`, withKeys: false }, TRUE);
  const page = { ...among(request, first), select: sql`${select}, ${MATCHES} as matches` };
  const rows = await db.query<Row & { matches: number }>(rowsSql(page, TRUE));
  const count = rows[0]?.matches ?? 0;
  return count > most ? undefined : { rows, count };
}
