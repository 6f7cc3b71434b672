import type { Queryable } from "../../database/database.js";
import type { Sql } from "../../database/sql.js";
import type { AccessSql } from "../sql/access-sql.js";
import { attemptToFill } from "./attempts.js";
import { gatherPage, lookUpPage, testEachPage } from "./gathered-page.js";
import { matchesAmongNext, planned, sampledMatches, sortedMatches, viewableAmongNext } from "./matching-page.js";
import { type Fetched, type PageRequest, pageRows } from "./page-request.js";
import { PROBED_ROWS, type Tuning } from "./tuning.js";

/**
 * A page with a filter or a search, in an indexed order. Matches that are few are best gathered and sorted, and those
 * that are many are best met along the order. Which they are is found out by trying, each time within a bound.
 */
export async function narrowedPage<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  tuning: Tuning,
): Promise<Fetched<Row>> {
  const { row, scope, lookup, search, indexUse, limit, hasOneCondition = false } = request;
  const run = async (statement: Sql): Promise<Fetched<Row>> => ({ rows: await pageRows(db, request, statement) });
  if (request.isPrefixOfKey) return run(sortedMatches(accessSql, request));
  const lookedUp = lookup && (await lookUpPage<Row>(db, accessSql, request, lookup, tuning.maxLookedUp));
  if (lookedUp) return lookedUp;

  const owners = accessSql.listedOwners(scope, row);
  if (!owners && !search && indexUse !== "match") return run(planned(accessSql, request));
  if (search && owners && owners.size <= tuning.fewOwners) {
    const unindexed = { ...request, narrowing: search.unindexed() };
    const tested = await testEachPage<Row>(db, accessSql, unindexed, tuning.maxSearched, hasOneCondition);
    if (tested) return tested;
  }
  if (!owners?.isShort && (await isWorthAWalk(db, accessSql, request, tuning))) {
    const walk = viewableAmongNext(accessSql, request, 2 * limit * tuning.walkFactor);
    const rows = await attemptToFill<Row>(db, request, walk, false);
    if (rows) return { rows };
  }

  // For a few owners, the index that starts with the owner suits any value, so one plan serves all.
  const prepare = hasOneCondition && owners?.isShort === true && indexUse === "range";
  const gathered = await gatherPage<Row>(db, accessSql, request, tuning.maxGathered, prepare);
  return (
    gathered ?? run(owners ? sampledMatches(accessSql, request, tuning.sampleFactor) : planned(accessSql, request))
  );
}

/**
 * Whether to look for the matches along the order before gathering them. Without an index, gathering costs at least as
 * much. With one, a walk pays only if the matches are common, as a step or a short word may be.
 */
async function isWorthAWalk(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  { commonMatches }: Tuning,
): Promise<boolean> {
  const { search, indexUse } = request;
  if (!search && indexUse === "none") return true;
  if (!(search ? search.isShort : indexUse === "step")) return false;
  return (await db.query(matchesAmongNext(accessSql, request, commonMatches, PROBED_ROWS))).length > 0;
}
