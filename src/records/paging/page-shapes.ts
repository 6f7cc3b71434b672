import { atLeast } from "../../access/levels.js";
import { levelOf } from "../../access/scope.js";
import type { Queryable } from "../../database/database.js";
import { and, raw, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import { hasOwnerColumn } from "../entities/entity.js";
import type { AccessSql } from "../sql/access-sql.js";
import { levelSql } from "../sql/level-sql.js";
import type { ListSizes } from "../viewer/reach-lists.js";
import { gatherPage } from "./gathered-page.js";
import { grantHints, hintKey } from "./grant-hints.js";
import { planned, sampledMatches, sortedMatches } from "./matching-page.js";
import { OwnerPage } from "./owner-page.js";
import { among, type Fetched, isIndexedOrder, literal, type PageRequest, rowsSql } from "./page-request.js";

/** Thresholds that choose between the forms of SQL for a page. They change speed, never an answer. */
export interface Tuning extends ListSizes {
  /** Up to this many owners, a page merges each owner's first records. */
  maxMergedOwners: number;
  /** Up to this many owners, a page is found by sampling. With more, it tries a walk first. See `OwnerPage`. */
  maxSampledOwners: number;
  /** Sampling gives up when its scan finds this many times the rows that it expects. */
  sampleFactor: number;
  /** A walk gives up after this many rows for each row wanted. */
  walkFactor: number;
  /** Up to this many matches of a filter or a search, or records that are shared, are gathered and sorted. */
  maxGathered: number;
  /** Up to this many records in reach are searched one by one, which is quicker than the search index. */
  maxSearched: number;
}

export const DEFAULT_TUNING: Tuning = {
  maxListedOwners: 2500,
  maxShortList: 256,
  nearlyAllShare: 0.9,
  maxMergedOwners: 4,
  maxSampledOwners: 320,
  sampleFactor: 8,
  walkFactor: 200,
  maxGathered: 3000,
  maxSearched: 1500,
};

/** With more owners than this, there are seldom few enough records to search one by one, so we do not check. */
const MAX_COUNTED_OWNERS = 64;

/**
 * Fetches the first viewable rows in the order of the keys. PostgreSQL cannot tell how much of a table a viewer
 * reaches, so this chooses the form of the SQL. The first case that applies decides:
 *
 * 1. If no index has the order, the entity has records that are the viewer's own, or the level is None, PostgreSQL
 *    plans the query by itself.
 * 2. With a filter or a search, `narrowedPage` chooses.
 * 3. At Organization or Global level, the page is read straight from one index.
 * 4. If the owners are too many to list, the organization's next rows are tried, since most may be viewable.
 * 5. Otherwise, or if that did not fill the page, `OwnerPage` merges, samples or walks, by the number of owners.
 *    But if very many records are shared with the viewer, `pageByOwner` tries the organization's next rows first.
 *
 * For example, with the default tuning, an unfiltered list of a team of 3 is merged, that of a unit of 100 users is
 * sampled, and that of a division of 1,000 is walked.
 */
export async function fetchPage<Row>(
  database: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  tuning: Tuning,
): Promise<Fetched<Row>> {
  const { row, scope, narrowing, limit } = request;
  const level = levelOf(scope);
  const isByOwner = hasOwnerColumn(row.entity) && !atLeast(level, "ORGANIZATION");
  const owners = accessSql.listedOwners(scope, row)?.size ?? Infinity;
  const isHeavy = owners > MAX_COUNTED_OWNERS && !row.entity.own && mayReadAll(request);
  const db: Queryable = { query: (statement, options) => database.query(statement, { ...options, isHeavy }) };
  const run = async (statement: Sql, prepare = false): Promise<Fetched<Row>> => ({
    rows: await db.query(statement, { prepare }),
  });
  if (!isIndexedOrder(request) || row.entity.own || level === "NONE") return run(planned(accessSql, request));

  if (narrowing !== TRUE) return narrowedPage(db, accessSql, request, tuning);
  if (!isByOwner) {
    // At Organization and Global, the page is a stretch of one index.
    return run(
      rowsSql(request, accessSql.within(scope, row, "walk"), level === "GLOBAL" ? undefined : row.organizationId),
      true,
    );
  }
  if (owners === Infinity) {
    const nearby = await run(viewableAmongNext(accessSql, request, limit * Math.min(2, tuning.walkFactor)), true);
    if (nearby.rows.length === limit) return nearby;
  }
  return { rows: await pageByOwner<Row>(db, accessSql, request, tuning, owners) };
}

/**
 * A page with a filter or a search, in an indexed order. Matches that are few are best gathered and sorted, and those
 * that are many are best met along the order. Which they are is found out by trying, each time within a bound.
 */
async function narrowedPage<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  tuning: Tuning,
): Promise<Fetched<Row>> {
  const { row, scope, narrowing, isSearch, indexUse, limit } = request;
  const run = async (statement: Sql): Promise<Fetched<Row>> => ({ rows: await db.query(statement) });
  if (request.isPrefixOfKey) return run(sortedMatches(accessSql, request));
  const owners = accessSql.listedOwners(scope, row);
  if (!owners && !isSearch && indexUse !== "match") return run(planned(accessSql, request));

  if (owners?.isShort === false && !isSearch && (indexUse === "step" || indexUse === "none")) {
    const nearby = await run(viewableAmongNext(accessSql, request, tuning.maxGathered));
    if (nearby.rows.length === limit) return nearby;
  }
  const mayOwnFew = isSearch && owners !== undefined && owners.size <= MAX_COUNTED_OWNERS;
  const readsAll = mayOwnFew && (await ownsAtMost(db, accessSql, request, tuning.maxSearched));
  const toGather = readsAll ? { ...request, narrowing: rowByRow(narrowing), indexUse: undefined } : request;
  const gathered = await gatherPage<Row>(db, accessSql, toGather, tuning.maxGathered);
  return (
    gathered ?? run(owners ? sampledMatches(accessSql, request, tuning.sampleFactor) : planned(accessSql, request))
  );
}

/** Whether no index is likely to spare the request from reading every record in reach. */
function mayReadAll(request: PageRequest): boolean {
  if (request.indexUse === "lookup") return false;
  return !isIndexedOrder(request) || (request.narrowing !== TRUE && request.indexUse === "none");
}

/**
 * `OwnerPage` gathers and sorts all records that are shared with the viewer, which is quickest if they are few. If they
 * are many, they usually come up often in the organization's order. A walk along that order then fills the page soon,
 * and never goes past the page that the level alone would give. If it gives up, they are all gathered after all.
 */
async function pageByOwner<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  tuning: Tuning,
  owners: number,
): Promise<Row[]> {
  const { scope, bounds, limit } = request;
  const run = (statement: Sql): Promise<(Row & { hasManyGrants?: boolean })[]> =>
    db.query(statement, { prepare: true });
  const gathering = (mostGranted?: number): Sql => {
    const page = new OwnerPage(accessSql, scope, request, tuning.sampleFactor, mostGranted);
    if (owners > tuning.maxSampledOwners) return page.walk(limit * tuning.walkFactor);
    return owners > tuning.maxMergedOwners ? page.sample() : page.merge();
  };
  const key = hintKey(accessSql.viewer, request);
  // Gathering a rule's children can read all the parents that meet it, however soon it is cut short.
  const isUnderRule = accessSql.viewer.rules.some(({ entityTag }) => entityTag === request.row.entity.parent?.tag);
  const hint = grantHints.get(key) ?? (isUnderRule ? "walk" : undefined);
  if (hint === undefined) {
    const rows = await run(gathering(tuning.maxGathered));
    if (!rows[0]?.hasManyGrants) return rows;
    grantHints.set(key, "walk");
  }
  if (hint !== "gather") {
    const rows = await run(viewableAmongNext(accessSql, request, limit * tuning.walkFactor));
    if (rows.length === limit) return rows;
    // A later page may be short only because it is the last, which says nothing of the others.
    if (bounds === TRUE) grantHints.set(key, "gather");
  }
  return run(gathering());
}

async function ownsAtMost(
  db: Queryable,
  accessSql: AccessSql,
  { row, scope }: PageRequest,
  most: number,
): Promise<boolean> {
  const owned = levelSql(levelOf(scope), row, accessSql.parameters, "few");
  const beyond = sql`select from ${row.table} where ${owned} order by ${row.ownerId} offset ${literal(most)} limit 1`;
  return (await db.query(beyond, { prepare: true })).length === 0;
}

/** Selects the viewable matches among the organization's next `count`. For a very wide reach, they often fill the page. */
function viewableAmongNext(accessSql: AccessSql, request: PageRequest, count: number): Sql {
  const { row } = request;
  const all = { ...request, select: raw("*"), withKeys: false, limit: count };
  const next = rowsSql(all, levelSql("ORGANIZATION", row, accessSql.parameters, "walk"), row.organizationId);
  const isWanted = and(accessSql.within(request.scope, row, "walk"), request.narrowing);
  return rowsSql(among(request, next), rowByRow(isWanted), row.organizationId);
}
