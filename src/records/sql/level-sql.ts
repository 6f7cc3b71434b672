import type { Level } from "../../access/levels.js";
import { and, FALSE, leading, not, opaque, or, raw, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import { mayLackOwner } from "../entities/entity.js";
import type { IdList } from "../viewer/reach-lists.js";
import type { Row } from "./row.js";
import { isScan, isWalk, type Use, type ViewerSql } from "./viewer-sql.js";

/** True for the rows that the level reaches; false or null for the others. */
export function levelSql(level: Level, row: Row, viewer: ViewerSql, use: Use): Sql {
  if (level === "GLOBAL") return TRUE;
  const { ownership } = row.entity;
  if (level === "NONE" || ownership === "NONE") return FALSE;
  const inOrganization = sql`${row.organizationId} = ${viewer.organizationId}`;
  if (level === "ORGANIZATION")
    return isWalk(use) ? leading(row.organizationId, viewer.organizationId) : inOrganization;
  if (ownership === "ORGANIZATION") return FALSE;
  return and(inOrganization, (ownership === "USER" ? userOwned : unitOwned)(level, row, viewer, use));
}

/**
 * The owners that a level below Organization reaches, if they are few enough to be cached with the viewer. Without such
 * a list, a condition asks the unit tree.
 */
export function listedOwners(level: Level, { entity }: Row, viewer: ViewerSql): IdList | undefined {
  if (entity.ownership !== "USER") return level === "DIVISION" ? viewer.lists.divisionUnits : undefined;
  if (level === "USER" || viewer.hasUnits === false)
    return { size: 1, isShort: true, array: sql`array[${viewer.userId}]` };
  return level === "DIVISION" ? viewer.lists.divisionUsers : viewer.lists.unitUsers;
}

/** Selects each owner that a level below Organization reaches, once. */
export function ownersSql(level: Level, row: Row, viewer: ViewerSql): Sql {
  const listed = listedOwners(level, row, viewer);
  if (listed) return sql`select unnest(${opaque(listed.array)})`;
  if (row.entity.ownership === "USER") return sql`select distinct a.user_id from ${assignments(level, viewer)}`;
  return level === "DIVISION" ? sql`select p.unit_id from ${division(viewer)}` : sql`select unnest(${viewer.unitIds})`;
}

function userOwned(level: Level, row: Row, viewer: ViewerSql, use: Use): Sql {
  const isViewer = sql`${row.ownerId} = ${viewer.userId}`;
  if (level === "USER" || viewer.hasUnits === false) return isViewer;
  const isAssigned = assignedSql(level, row, viewer, use);
  // A viewer with units is among those assigned to them.
  return viewer.hasUnits ? isAssigned : or(isViewer, isAssigned);
}

function unitOwned(level: Level, row: Row, viewer: ViewerSql, use: Use): Sql {
  if (level === "USER") return FALSE;
  // A unit is judged by its own id. Its owner is its parent, so it is in a division if it or its owner is.
  const isUnit = row.entity.own === "units";
  const direct = sql`${isUnit ? row.id : row.ownerId} = any(${viewer.unitIds})`;
  if (level === "BUSINESS_UNIT") return direct;
  const below =
    inList(row.ownerId, listedOwners(level, row, viewer), use) ??
    inTree(row.ownerId, raw("p.unit_id"), division(viewer), use);
  return isUnit ? or(direct, below) : below;
}

function assignedSql(level: Level, row: Row, viewer: ViewerSql, use: Use): Sql {
  const users = listedOwners(level, row, viewer);
  const units = viewer.lists.divisionUnits;
  const outsiders = use === "table" || use === "table walk" ? outsidersOf(level, row, viewer) : undefined;
  if (outsiders && use === "table walk") {
    return sql`case when ${outsiders.isCurrent} then ${not(isAmong(row.ownerId, outsiders.cached))}
      else ${assignedSql(level, row, viewer, "walk")} end`;
  }
  if (outsiders) {
    // `unnest` hides their number from the planner, which would not hash them if it expected very many.
    return sql`case when ${outsiders.isCurrent} then ${row.ownerId} <> all(${outsiders.cached})
      else ${row.ownerId} not in (select unnest(${outsiders.anew})) end`;
  }
  if (isScan(use) && level === "DIVISION" && !users?.isShort && units?.isShort) {
    // With `= any`, PostgreSQL may test an owner by searching the index once for every unit, which it takes to be cheap.
    const assigned = sql`user_units a where a.unit_id in (select unnest(${units.array}))`;
    return inTree(row.ownerId, raw("a.user_id"), assigned, "scan");
  }
  if (isWalk(use) && level === "DIVISION" && !users && units) {
    return inTree(
      row.ownerId,
      raw("a.user_id"),
      sql`user_units a where ${isAmong(raw("a.unit_id"), units.array)}`,
      use,
    );
  }
  return inList(row.ownerId, users, use) ?? inTree(row.ownerId, raw("a.user_id"), assignments(level, viewer), use);
}

const division = (viewer: ViewerSql): Sql => sql`unit_paths p where p.path && ${viewer.unitIds}`;
const assignedTo = (units: Sql): Sql => sql`user_units a where a.unit_id = any(${units})`;

function assignments(level: Level, viewer: ViewerSql): Sql {
  if (level !== "DIVISION") return assignedTo(viewer.unitIds);
  return sql`user_units a join unit_paths p on p.unit_id = a.unit_id where p.path && ${viewer.unitIds}`;
}

function inList(owner: Sql, list: IdList | undefined, use: Use): Sql | undefined {
  if (!list) return undefined;
  if (isScan(use)) return sql`${owner} = any(${list.array})`;
  if (isWalk(use)) return isAmong(owner, list.array);
  return list.isShort ? sql`${owner} = any(${opaque(list.array)})` : undefined;
}

/**
 * Looks the id up in the sorted list by binary search, which `width_bucket` does. With `= any`, PostgreSQL would first
 * hash the whole list, and that takes longer than most walks do.
 */
function isAmong(id: Sql, sorted: Sql): Sql {
  const ids = opaque(sorted);
  return rowByRow(sql`(${ids})[width_bucket(${id}, ${ids})] = ${id}`);
}

/**
 * The users who are not in the viewer's division, as `uuid[]`. A cached list that missed a new user would open that
 * user's records. So a statement must itself test that the list `isCurrent`, and otherwise find them `anew`.
 */
export type Outsiders = Record<"cached" | "isCurrent" | "anew", Sql>;

/**
 * Defined if few users are outside the division and many are in it. The level then reaches every other owner who is
 * certain to be a user, as the foreign key of a record's table ensures.
 */
export function outsidersOf(level: Level, { entity }: Row, viewer: ViewerSql): Outsiders | undefined {
  const list = viewer.lists.divisionOutsiders;
  if (!list || level !== "DIVISION" || entity.ownership !== "USER" || mayLackOwner(entity)) return undefined;
  return {
    cached: list.array,
    isCurrent: sql`(select version = ${list.version}::bigint from access_state)`,
    anew: sql`array(
      select u.id from users u where not exists (select from ${assignments(level, viewer)} and a.user_id = u.id))`,
  };
}

function inTree(owner: Sql, member: Sql, source: Sql, use: Use): Sql {
  // PostgreSQL plans this both as a probe for each row and as one hash of all members, and takes the cheaper.
  if (use === "nested") return sql`exists (select from ${source} and ${member} = ${owner})`;
  if (isScan(use)) return sql`${owner} in (select ${member} from ${source})`;
  // `offset 0` keeps this a probe for each row, whose cost does not grow with the tree.
  return sql`exists (select from ${source} and ${member} = ${owner} offset 0)`;
}
