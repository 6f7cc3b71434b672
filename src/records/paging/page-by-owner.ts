import type { Queryable } from "../../database/database.js";
import { TRUE } from "../../database/sql.js";
import type { AccessSql } from "../sql/access-sql.js";
import { attempt, attemptToFill } from "./attempts.js";
import { hintKey } from "./hints.js";
import { viewableAmongNext } from "./matching-page.js";
import { OwnerPage } from "./owner-page.js";
import { type PageRequest, pageRows, testingEach } from "./page-request.js";
import type { Planning } from "./planning.js";

/**
 * A page in an indexed order, at a level that reaches that many `owners`. A narrowing is tested on each row.
 *
 * `OwnerPage` gathers and sorts all records that are shared with the viewer, which is quickest if they are few. If they
 * are many, they usually come up often in the organization's order. A walk along that order then fills the page soon,
 * and never goes past the page that the level alone would give. If it gives up, they are all gathered after all.
 */
export async function pageByOwner<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  planning: Planning,
  owners: number,
): Promise<Row[]> {
  const { limit } = request;
  const { tuning } = planning;
  const grantHints = planning.hints.grants;
  const key = hintKey(accessSql.viewer, request);
  // Gathering a rule's children can read all the parents that meet it, however soon it is cut short.
  const isUnderRule = accessSql.viewer.rules.some(({ entityTag }) => entityTag === request.row.entity.parent?.tag);
  const hint = grantHints.get(key) ?? (isUnderRule ? "walk" : undefined);
  if (hint === undefined) {
    const rows = await gather<Row>(db, accessSql, request, planning, owners, tuning.maxGathered);
    if (rows) return rows;
    grantHints.set(key, "walk");
  }
  if (hint !== "gather") {
    const walk = viewableAmongNext(accessSql, request, limit * tuning.walkFactor);
    const rows = await attemptToFill<Row>(db, request, walk, true);
    if (rows) return rows;
    if (isPlainFirstPage(request)) grantHints.set(key, "gather");
  }
  return (await gather<Row>(db, accessSql, request, planning, owners))!;
}

/** Only such a page leaves a hint when a walk fails. Another may be short because it is the last, or has few matches. */
const isPlainFirstPage = ({ bounds, narrowing }: PageRequest): boolean => bounds === TRUE && narrowing === TRUE;

/** Runs the method of `OwnerPage` that suits the number of owners. It can give up only if `mostGranted` is given. */
async function gather<Row>(
  db: Queryable,
  accessSql: AccessSql,
  request: PageRequest,
  { tuning, hints: { lateLists } }: Planning,
  owners: number,
  mostGranted?: number,
): Promise<Row[] | undefined> {
  const page = new OwnerPage(accessSql, request.scope, testingEach(request), tuning.sampleFactor, mostGranted);
  // A later page starts among the viewer's own records, wherever those sort.
  const firstPage = isPlainFirstPage(request) ? hintKey(accessSql.viewer, request) : undefined;
  const triesWalk = owners > tuning.maxSampledOwners && !(firstPage && lateLists.has(firstPage));
  const walked = triesWalk && (await attempt<Row>(db, request, page.walk(request.limit * tuning.walkFactor), true));
  if (walked) return walked;
  const statement = owners > Math.min(tuning.maxMergedOwners, tuning.maxSampledOwners) ? page.sample() : page.merge();
  const rows = await (mostGranted === undefined ? pageRows : attempt)<Row>(db, request, statement, true);
  if (rows && triesWalk && firstPage) lateLists.set(firstPage, true);
  return rows;
}
