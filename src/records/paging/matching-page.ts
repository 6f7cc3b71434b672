import { and, join, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import type { AccessSql } from "../sql/access-sql.js";
import { selectKeys } from "../sql/keyset.js";
import { OwnerPage } from "./owner-page.js";
import { firstSql, matchingParts, type PageRequest, rowsOfKeysSql, rowsSql } from "./page-request.js";

// Pages that take the first matches of each of the viewer's grants, and merge them.

const keysWhere = ({ row, keys }: PageRequest, where: Sql): Sql =>
  sql`select ${selectKeys(keys)} from ${row.table} where ${where}`;

function merged(request: PageRequest, selects: readonly Sql[]): Sql {
  const first = firstSql(request.keys, request.limit);
  const each = selects.map((select) => sql`(select * from (${select}) part ${first})`);
  return rowsOfKeysSql(request, sql`select * from (${join(each, " union all ")}) parts ${first}`);
}

/** Leaves the plan to PostgreSQL. */
export function planned(accessSql: AccessSql, request: PageRequest): Sql {
  const parts = matchingParts(accessSql, request);
  if (parts.length === 1) return rowsSql({ ...request, bounds: TRUE }, and(...parts));
  return merged(
    request,
    parts.map((where) => keysWhere(request, where)),
  );
}

/**
 * Sorts the keys of all matches. PostgreSQL expects matches to be spread evenly, so it would go along the order and hope
 * to meet them soon. `offset 0` keeps it from that, for matches that lie together and may lie at the far end.
 */
export function sortedMatches(accessSql: AccessSql, request: PageRequest): Sql {
  return merged(
    request,
    matchingParts(accessSql, request).map((where) => sql`${keysWhere(request, where)} offset 0`),
  );
}

/**
 * For a filter that many of the listed owners' records meet. It reads those owners' records in order and tests each,
 * so it never reads a record out of reach. PostgreSQL's own plan would go along the order of the whole table.
 */
export function sampledMatches(accessSql: AccessSql, request: PageRequest, sampleFactor: number): Sql {
  const tested = { ...request, bounds: and(request.bounds, rowByRow(request.narrowing)) };
  const byLevel = new OwnerPage(accessSql, request.scope, tested, sampleFactor).sampled();
  const granted = matchingParts(accessSql, request).slice(1);
  return merged(request, [byLevel, ...granted.map((where) => keysWhere(request, where))]);
}
