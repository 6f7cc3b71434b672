import { atLeast } from "../../access/levels.js";
import { levelOf } from "../../access/scope.js";
import type { Queryable } from "../../database/database.js";
import { type Sql, unestimated } from "../../database/sql.js";
import type { AccessSql } from "../sql/access-sql.js";
import type { IdList } from "../viewer/reach-lists.js";
import { attemptToFill } from "./attempts.js";
import { gatherPage, lookUpPage, rareWordPage, testEachPage } from "./gathered-page.js";
import { matchesAmongNext, planned, sampledMatches, sortedMatches, viewableAmongNext } from "./matching-page.js";
import { pageByOwner } from "./page-by-owner.js";
import { type Fetched, mayPrepare, type PageRequest, pageRows } from "./page-request.js";
import type { Planning } from "./planning.js";
import { reachSize } from "./reach-size.js";
import { PROBED_ROWS, type Tuning } from "./tuning.js";

/**
 * A page with a filter or a search, in an indexed order. Matches that are few are best gathered and sorted, and those
 * that are many are best met along the order. Which they are is found out by trying.
 */
export async function narrowedPage<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  planning: Planning,
): Promise<Fetched<Row>> {
  const { tuning } = planning;
  const { row, scope, lookup, search, indexUse } = request;
  const run = async (statement: Sql): Promise<Fetched<Row>> => ({ rows: await pageRows(db, request, statement) });
  if (request.isPrefixOfKey) return run(sortedMatches(accessSql, request));
  const lookedUp = lookup && (await lookUpPage<Row>(db, accessSql, request, lookup, tuning.maxLookedUp));
  if (lookedUp) return lookedUp;

  const owners = accessSql.listedOwners(scope, row);
  // PostgreSQL plans a filter well, unless it has to guess how common a word or a prefix is, or combine a list of owners.
  const suitsPlanner = !owners && !search && indexUse !== "match";
  if (suitsPlanner && atLeast(levelOf(scope), "ORGANIZATION")) return run(planned(accessSql, request));
  const size =
    search && (owners?.isShort || search.rareWord) ? await reachSize(db, accessSql, row, planning.hints) : undefined;
  if (search && owners && owners.size <= tuning.fewOwners && (size ?? 0) <= tuning.maxSearched) {
    const tested = await testEachPage<Row>(db, accessSql, withoutIndexes(request), tuning.maxSearched);
    if (tested) return tested;
  }
  if (mayBeCommon(request, owners)) {
    const rows = await commonMatches<Row>(db, accessSql, withoutIndexes(request), planning);
    if (rows) return { rows };
  }
  if (suitsPlanner) return run(planned(accessSql, request));

  // For a few owners, the index that starts with the owner suits any value, so one plan serves all.
  const prepare = mayPrepare(request) && owners?.isShort === true && indexUse === "range";
  const hasWord = rareWordFor(request, owners, size, tuning);
  const gathered = await (hasWord
    ? rareWordPage<Row>(db, accessSql, request, hasWord, tuning.maxGathered)
    : gatherPage<Row>(db, accessSql, request, tuning.maxGathered, prepare));
  return (
    gathered ?? run(owners ? sampledMatches(accessSql, request, tuning.sampleFactor) : planned(accessSql, request))
  );
}

/**
 * The condition for `rareWordPage`, if its plan suits a reach of `size` records. It reads the index entries of all records
 * of a short list of owners, so those must be few. With no such list it reads the word's records whoever owns them, so a
 * good share of the table must be in reach.
 */
function rareWordFor(
  { search }: PageRequest,
  owners: IdList | undefined,
  size: number | undefined,
  tuning: Tuning,
): Sql | undefined {
  if (!search?.rareWord || size === undefined) return undefined;
  const { condition, tableRows } = search.rareWord;
  const suits = owners?.isShort ? size <= tuning.maxIntersected : size >= tableRows * tuning.wideShare;
  return suits ? condition : undefined;
}

/**
 * Whether to look for the matches along the order before gathering them. With a short list of owners that can read all
 * their records, so it is not tried for a search that the index serves.
 */
function mayBeCommon({ search, indexUse }: PageRequest, owners: IdList | undefined): boolean {
  if (!search) return indexUse === "step" || indexUse === "none";
  return search.isShort && (indexUse === "none" || !owners?.isShort);
}

const withoutIndexes = (request: PageRequest): PageRequest => ({
  ...request,
  narrowing: unestimated(request.forEachRow?.() ?? request.narrowing),
});

/**
 * Finds the page as if the list had no narrowing, and tests each row on the way. That pays only if matches are common,
 * so some rows are tested first. Undefined if too few of those match, or if a walk did not fill the page after all.
 */
async function commonMatches<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  planning: Planning,
): Promise<Row[] | undefined> {
  const { tuning } = planning;
  const { row, scope, search, indexUse, limit } = request;
  const owners = accessSql.listedOwners(scope, row);
  // With no index, gathering the matches of a long list of owners costs at least as much as a walk that gives up.
  const needsTest = !owners || owners.isShort || search !== undefined || indexUse !== "none";
  if (needsTest) {
    const test = matchesAmongNext(accessSql, request, tuning.commonMatches, PROBED_ROWS);
    if ((await db.query(test, { prepare: mayPrepare(request) })).length === 0) return undefined;
  }
  if (owners?.isShort) return pageByOwner(db, accessSql, request, planning, owners.size);
  return attemptToFill(db, request, viewableAmongNext(accessSql, request, 2 * limit * tuning.walkFactor), true);
}
