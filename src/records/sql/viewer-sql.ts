import { EMPTY, join, opaque, opaqueValue, raw, type Sql, sql, uuid, uuids } from "../../database/sql.js";
import type { Identity } from "../grants/grant-kind.js";
import type { Rules } from "../sharing-rules/rule.js";
import type { IdList, ReachLists } from "../viewer/reach-lists.js";
import type { Viewer } from "../viewer/viewer.js";

/** A viewer as SQL expressions: parameters for one viewer, or columns where one statement judges many users. */
export interface ViewerSql extends Identity<Sql, Sql> {
  lists: ReachLists;
  rules: Rules;
  /** Whether `unitIds` holds any, where that is known before the statement runs. */
  hasUnits?: boolean;
  /** Whether the planner is kept from seeing the ids, so that one prepared plan serves every viewer. */
  areIdsOpaque?: boolean;
  /** Set for one viewer. Gives those of the viewer's ids as one parameter, which is quicker than joining them in SQL. */
  joinedIds?: (keys: IdentityKeys) => Sql;
}

type IdentityKeys = readonly (keyof Identity)[];

/** Those of the viewer's ids, as one `uuid[]`. */
export function idsSql(viewer: ViewerSql, keys: IdentityKeys): Sql {
  const joined = viewer.joinedIds?.(keys);
  if (joined) return viewer.areIdsOpaque ? opaque(joined) : joined;
  const lists = keys.map((key) =>
    key === "userId" || key === "organizationId" ? sql`array[${viewer[key]}]` : viewer[key],
  );
  return sql`(${join(lists, " || ")})`;
}

/**
 * How a statement finds the rows that a condition tests. This decides which form of the condition is fastest.
 *
 * - `few`: it has found a few rows already, usually by id.
 * - `walk`: it reads an index in order, and tests each row until a page is full.
 * - `scan`: it wants all rows that match.
 * - `nested`: a scan in a subquery that may run for a few outer rows or for all, which only the planner can tell. It suits
 *   pages, and not totals, since it keeps PostgreSQL from reading in parallel.
 * - `table` and `table walk`: a scan and a walk of the entity's own table. These two rely on each row's owner existing, so
 *   they must not be used for other rows, such as the history's.
 */
export type Use = "few" | "walk" | "table walk" | "scan" | "table" | "nested";

export const isWalk = (use: Use): boolean => use === "walk" || use === "table walk";
export const isScan = (use: Use): boolean => use !== "few" && !isWalk(use);

/**
 * Whether `rows`, a `from` list with its `where` clause, gives any row. On a walk, `offset 0` keeps this a lookup for each
 * row. PostgreSQL might otherwise expect many rows, and first read the whole of the other table into a hash.
 */
export const existsSql = (rows: Sql, use: Use): Sql =>
  sql`exists (select from ${rows}${isWalk(use) ? raw(" offset 0") : EMPTY})`;

/** In a filter, `nested` applies only to the records that `some` and `none` look at. This is the use for all others. */
export const outerUse = (use: Use): Use => (use === "nested" ? "scan" : use);

export function viewerSql(viewer: Viewer): ViewerSql {
  const roleIds = viewer.roles.map((role) => role.id);
  // A piece of SQL that is used again sends its parameter only once.
  const joined = new Map<string, Sql>();
  const joinedIds = (keys: IdentityKeys): Sql => {
    const name = keys.join();
    let ids = joined.get(name);
    if (!ids) joined.set(name, (ids = uuids(keys.flatMap((key) => (key === "roleIds" ? roleIds : viewer[key])))));
    return ids;
  };
  return {
    joinedIds,
    userId: uuid(viewer.userId),
    organizationId: uuid(viewer.organizationId),
    unitIds: uuids(viewer.unitIds),
    teamIds: uuids(viewer.teamIds),
    roleIds: uuids(roleIds),
    organizationIds: uuids(viewer.organizationIds),
    lists: viewer.lists,
    rules: { list: viewer.rules, areViewers: true },
    hasUnits: viewer.unitIds.length > 0,
  };
}

/**
 * Hides the viewer's ids from the planner. That includes the user's and the organization's, whose values change the
 * estimates enough for pages to be planned anew at ten million records, though not at one million.
 */
export function withOpaqueIds(viewer: ViewerSql): ViewerSql {
  const hide = <List extends IdList>(list?: List): List | undefined => list && { ...list, array: opaque(list.array) };
  const { unitIds, teamIds, lists } = viewer;
  return {
    ...viewer,
    areIdsOpaque: true,
    userId: opaqueValue(viewer.userId),
    organizationId: opaqueValue(viewer.organizationId),
    unitIds: opaque(unitIds),
    teamIds: opaque(teamIds),
    lists: {
      unitUsers: hide(lists.unitUsers),
      divisionUnits: hide(lists.divisionUnits),
      divisionUsers: hide(lists.divisionUsers),
      divisionOutsiders: hide(lists.divisionOutsiders),
    },
  };
}
