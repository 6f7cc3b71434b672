import { atLeast } from "../../access/levels.js";
import { levelOf } from "../../access/scope.js";
import type { Queryable } from "../../database/database.js";
import { type Sql, TRUE } from "../../database/sql.js";
import { hasOwnerColumn } from "../entities/entity.js";
import type { AccessSql } from "../sql/access-sql.js";
import { attemptToFill } from "./attempts.js";
import { planned, viewableAmongNext } from "./matching-page.js";
import { narrowedPage } from "./narrowed-page.js";
import { pageByOwner } from "./page-by-owner.js";
import { type Fetched, isIndexedOrder, type PageRequest, pageRows, rowsSql } from "./page-request.js";
import type { Planning } from "./planning.js";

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
  planning: Planning,
): Promise<Fetched<Row>> {
  const { tuning } = planning;
  const { row, scope, narrowing, limit } = request;
  const level = levelOf(scope);
  const isByOwner = hasOwnerColumn(row.entity) && !atLeast(level, "ORGANIZATION");
  const list = accessSql.listedOwners(scope, row);
  const owners = list?.size ?? Infinity;
  const isHeavy = owners > tuning.fewOwners && !row.entity.own && mayReadAll(request, list?.isShort);
  const db: Queryable = { query: (statement, options) => database.query(statement, { ...options, isHeavy }) };
  const run = async (statement: Sql, prepare = false): Promise<Fetched<Row>> => ({
    rows: await pageRows(db, request, statement, prepare),
  });
  if (!isIndexedOrder(request) || row.entity.own || level === "NONE") return run(planned(accessSql, request));

  if (narrowing !== TRUE) return narrowedPage(db, accessSql, request, planning);
  if (!isByOwner) {
    // At Organization and Global, the page is a stretch of one index.
    return run(
      rowsSql(request, accessSql.within(scope, row, "walk"), level === "GLOBAL" ? undefined : row.organizationId),
      true,
    );
  }
  if (owners === Infinity) {
    const nearby = viewableAmongNext(accessSql, request, limit * Math.min(2, tuning.walkFactor));
    const rows = await attemptToFill<Row>(db, request, nearby, true);
    if (rows) return { rows };
  }
  return { rows: await pageByOwner<Row>(db, accessSql, request, planning, owners) };
}

/** Whether no index is likely to spare the request from reading every record in reach. */
function mayReadAll(request: PageRequest, hasShortList = false): boolean {
  const { indexUse } = request;
  if (indexUse === "lookup") return false;
  // With a short list of owners, a step is tested on each of their records.
  return !isIndexedOrder(request) || indexUse === "none" || (indexUse === "step" && hasShortList);
}
