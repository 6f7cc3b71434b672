import type { Queryable } from "../../database/database.js";
import {
  and,
  costly,
  inTurn,
  join,
  NO_WORKERS,
  raw,
  rowByRow,
  type Sql,
  sql,
  TRUE,
  unestimated,
} from "../../database/sql.js";
import { levelOf } from "../../access/scope.js";
import type { AccessSql } from "../sql/access-sql.js";
import { levelSql } from "../sql/level-sql.js";
import type { Lookup } from "../sql/lookup.js";
import { attempt, onlyIf } from "./attempts.js";
import { among, type Fetched, literal, matchingParts, type PageRequest, pageRows, rowsSql } from "./page-request.js";

// Pages that find all matches in any order, and then sort them, which also counts them. Left alone, PostgreSQL would
// scan the index of the order, and would read the whole table if there are fewer matches than it estimates. A
// function that gives up, because it would have to read too many rows, returns undefined.

/** The alias for the number of matches. The parentheses keep it from clashing with a field's column, and from being counted. */
const MATCHES = raw('"(matches)"');

/** Selects the page, and on each of its rows the number of `matches`, which must select whole rows. */
function sortedSql(request: PageRequest, matches: Sql): Sql {
  // PostgreSQL reads only the columns that the outermost select needs.
  const counted = { ...among(request, matches), select: sql`*, count(*) over ()::int as ${MATCHES}`, withKeys: false };
  const page = among(request, rowsSql(counted, TRUE));
  return rowsSql({ ...page, select: sql`${request.select}, ${MATCHES}` }, TRUE);
}

/** Selects the matches of each of the viewer's grants. */
function matchesSql(accessSql: AccessSql, request: PageRequest): Sql {
  const parts = matchingParts(accessSql, request).map(
    (where) => sql`select * from ${request.row.table} where ${where}`,
  );
  return join(parts, " union all ");
}

/** Finds the matches through whichever indexes PostgreSQL chooses. It gives up if there are more than `most`. */
export function gatherPage<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  most: number,
  prepare = false,
): Promise<Fetched<Row> | undefined> {
  return pageOfMatches(db, request, matchesSql(prepare ? accessSql.prepared : accessSql, request), most, prepare);
}

/**
 * Finds the records with a rare word through the search index, and tests each. With a short list of owners, their index
 * rules out most of those before any row is read. The statement is prepared, because planning a search takes about as
 * long as running this one. If it has to count the matches, it gives up above `most`.
 */
export async function rareWordPage<Row>(
  db: Queryable,
  { prepared }: AccessSql,
  request: PageRequest,
  hasWord: Sql,
  most: number,
): Promise<Fetched<Row> | undefined> {
  const { row, scope, bounds } = request;
  const isWanted = unestimated(inTurn(prepared.within(scope, row, "table walk"), bounds));
  const matches = prepared.listedOwners(scope, row)?.isShort
    ? matchesSql(prepared, { ...request, narrowing: hasWord, bounds: costly(bounds) })
    : sql`select * from ${row.table} where ${and(hasWord, isWanted, NO_WORKERS)}`;
  if (!request.skipsCount) return pageOfMatches(db, request, matches, most, true);
  const sorted = {
    ...among(request, sql`select * from (${matches}) parts offset 0`),
    select: raw("*"),
    withKeys: false,
  };
  return { rows: await pageRows(db, request, rowsSql(among(request, rowsSql(sorted, TRUE)), TRUE), true) };
}

function pageOfMatches<Row>(
  db: Queryable,
  request: PageRequest,
  matches: Sql,
  most: number,
  prepare: boolean,
): Promise<Fetched<Row> | undefined> {
  const page = sortedSql(request, sql`select * from (${matches}) parts limit ${literal(most + 1)}`);
  const fits = sql`not exists (select from ambit__page where ${MATCHES} > ${literal(most)})`;
  const statement = sql`with ambit__page as materialized (${page}) ${onlyIf(fits, raw("table ambit__page"))}`;
  return fetchIf(db, request, statement, prepare);
}

/**
 * Reads the records that have the value which is looked up, whoever owns them, and tests each. So its cost does not
 * depend on the viewer's reach or shares, and one plan serves all. It gives up if there are more than `most`.
 */
export function lookUpPage<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  { where, order }: Lookup,
  most: number,
): Promise<Fetched<Row> | undefined> {
  const { row, scope, narrowing, bounds } = request;
  const candidates = sql`select * from ${row.table} where ${where} order by ${order} limit ${literal(most + 1)}`;
  const isWanted = inTurn(accessSql.within(scope, row, "few"), narrowing, bounds);
  const page = sortedSql(request, sql`select * from ambit__candidates ${raw(row.alias)} where ${isWanted}`);
  const fits = sql`(select count(*) from ambit__candidates) <= ${literal(most)}`;
  return fetchIf(db, request, sql`with ambit__candidates as materialized (${candidates}) ${onlyIf(fits, page)}`);
}

/** Tests every record in reach, with no help from the narrowing's indexes. It gives up if the level reaches more than `most`. */
export function testEachPage<Row>(
  db: Queryable,
  { prepared }: AccessSql,
  request: PageRequest,
  most: number,
): Promise<Fetched<Row> | undefined> {
  const { row, scope, narrowing } = request;
  const owned = levelSql(levelOf(scope), row, prepared.parameters, "few");
  const fits = sql`not exists (
    select from ${row.table} where ${owned} order by ${row.ownerId} offset ${literal(most)} limit 1)`;
  const matches = matchesSql(prepared, { ...request, narrowing: rowByRow(narrowing), indexUse: undefined });
  return fetchIf(db, request, onlyIf(fits, sortedSql(request, matches)));
}

async function fetchIf<Row>(
  db: Queryable,
  request: PageRequest,
  statement: Sql,
  prepare = true,
): Promise<Fetched<Row> | undefined> {
  const rows = await attempt<Row & { "(matches)": number }>(db, request, statement, prepare);
  return rows && { rows, count: rows[0]?.["(matches)"] ?? 0 };
}
