import type { Queryable } from "../../database/database.js";
import { type Sql, TRUE } from "../../database/sql.js";
import type { AccessSql } from "../sql/access-sql.js";
import { attempt, attemptToFill } from "./attempts.js";
import { grantHints, hintKey } from "./grant-hints.js";
import { viewableAmongNext } from "./matching-page.js";
import { OwnerPage } from "./owner-page.js";
import { type PageRequest, pageRows } from "./page-request.js";
import type { Tuning } from "./tuning.js";

/**
 * A page in an indexed order, at a level that reaches that many `owners`. The request must have no narrowing.
 *
 * `OwnerPage` gathers and sorts all records that are shared with the viewer, which is quickest if they are few. If they
 * are many, they usually come up often in the organization's order. A walk along that order then fills the page soon,
 * and never goes past the page that the level alone would give. If it gives up, they are all gathered after all.
 */
export async function pageByOwner<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  tuning: Tuning,
  owners: number,
): Promise<Row[]> {
  const { scope, bounds, limit } = request;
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
    const rows = await attempt<Row>(db, request, gathering(tuning.maxGathered), true);
    if (rows) return rows;
    grantHints.set(key, "walk");
  }
  if (hint !== "gather") {
    const walk = viewableAmongNext(accessSql, request, limit * tuning.walkFactor);
    const rows = await attemptToFill<Row>(db, request, walk, true);
    if (rows) return rows;
    // A later page may be short only because it is the last, which says nothing of the others.
    if (bounds === TRUE) grantHints.set(key, "gather");
  }
  return pageRows(db, request, gathering(), true);
}
