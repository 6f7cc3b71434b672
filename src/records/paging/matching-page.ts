import { levelOf } from "../../access/scope.js";
import { and, inTurn, join, raw, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import type { AccessSql } from "../sql/access-sql.js";
import { selectKeys } from "../sql/keyset.js";
import { levelSql } from "../sql/level-sql.js";
import { OwnerPage } from "./owner-page.js";
import {
  among,
  firstSql,
  literal,
  matchingParts,
  type PageRequest,
  rowsOfKeysSql,
  rowsSql,
  testingEach,
} from "./page-request.js";

// Pages that stop at the first matches, and so cannot tell how many there are.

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
  const byLevel = new OwnerPage(accessSql, request.scope, testingEach(request), sampleFactor).sampled();
  const granted = matchingParts(accessSql, request).slice(1);
  return merged(request, [byLevel, ...granted.map((where) => keysWhere(request, where))]);
}

/**
 * The next `count` rows of the viewer's organization in the request's order, or of all organizations at Global level,
 * whether or not they are viewable. `lead` is for ordering them.
 */
function nextRows(accessSql: AccessSql, request: PageRequest, count: number): { next: PageRequest; lead?: Sql } {
  const { row, scope } = request;
  const isGlobal = levelOf(scope) === "GLOBAL";
  const lead = isGlobal ? undefined : row.organizationId;
  const where = isGlobal ? TRUE : levelSql("ORGANIZATION", row, accessSql.prepared.parameters, "walk");
  const all = { ...request, select: raw("*"), withKeys: false, limit: count };
  return { next: among(request, rowsSql(all, where, lead)), lead };
}

/** Selects the viewable matches among the next `count` rows. For a wide reach, they often fill the page. */
export function viewableAmongNext(accessSql: AccessSql, request: PageRequest, count: number): Sql {
  const { next, lead } = nextRows(accessSql, request, count);
  return rowsSql(next, inTurn(accessSql.within(request.scope, request.row, "table walk"), request.narrowing), lead);
}

/** The next `count` rows that the level reaches, one owner after another. The list of owners must be short. */
function nextOwnedRows({ prepared }: AccessSql, request: PageRequest, count: number): PageRequest {
  const { row, scope } = request;
  const all = { ...request, select: raw("*"), withKeys: false, limit: count };
  return among(request, rowsSql(all, levelSql(levelOf(scope), row, prepared.parameters, "few"), row.ownerId));
}

/**
 * Gives a row if at least `least` of the next `count` rows match. With a short list of owners they are those owners'
 * rows, and otherwise any, viewable or not. That only serves to choose between statements that give the same page. The
 * row has no columns, so it adds nothing to the size of the answer.
 */
export function matchesAmongNext(accessSql: AccessSql, request: PageRequest, least: number, count: number): Sql {
  const next = accessSql.listedOwners(request.scope, request.row)?.isShort
    ? nextOwnedRows(accessSql, request, count)
    : nextRows(accessSql, request, count).next;
  return sql`select from ${next.row.table} where ${rowByRow(request.narrowing)} offset ${literal(least - 1)} limit 1`;
}
