import { atLeast, type Level } from "../../access/levels.js";
import type { Scope } from "../../access/scope.js";
import { and, FALSE, join, not, or, raw, type Sql, sql, TRUE, uuid, uuids } from "../../database/sql.js";
import { isShareable } from "../entities/entity.js";
import type { IdList, ReachLists } from "../viewer/reach-lists.js";
import type { Viewer } from "../viewer/viewer.js";
import type { Row } from "./row.js";

/** A login context as SQL expressions: parameters for one viewer, or columns to judge many users in one statement. */
export interface Vantage {
  userId: Sql;
  organizationId: Sql;
  /** `uuid[]`, each. */
  unitIds: Sql;
  roleIds: Sql;
  organizationIds: Sql;
  lists: ReachLists;
}

/**
 * How many rows a condition will meet, which decides its form and never its meaning: a `few`, those met on a `walk`
 * along an index, or all of them in a `scan`.
 */
export type Use = "few" | "walk" | "scan";

/** Up to this size, going through a list beats hashing it or asking the tree. */
const SHORT_LIST = 64;

export function vantageOf(viewer: Viewer): Vantage {
  return {
    userId: uuid(viewer.userId),
    organizationId: uuid(viewer.organizationId),
    unitIds: uuids(viewer.unitIds),
    roleIds: uuids(viewer.roles.map((role) => role.id)),
    organizationIds: uuids(viewer.organizationIds),
    lists: viewer.lists,
  };
}

/** True for the rows in the scope; false or null for the others. */
export function scopeSql(scope: Scope, row: Row, from: Vantage, use: Use): Sql {
  const reach = (level: Level): Sql => reachSql(level, row, from, use);
  const shared = scope.ifShared === scope.level ? FALSE : and(sharedSql(row, from), reach(scope.ifShared));
  const ordinary = or(reach(scope.level), shared);
  if (scope.ifOwn === scope.level || !row.entity.own) return ordinary;
  const own = ownSql(row, from);
  return or(and(own, reach(scope.ifOwn)), atLeast(scope.ifOwn, scope.level) ? ordinary : and(not(own), ordinary));
}

/** The lowest of `levels`, given in rising order, that reaches the row; Global if none does. */
export function lowestLevelSql(levels: readonly Level[], row: Row, from: Vantage, use: Use): Sql {
  const branches = levels.map((level) => sql`when ${reachSql(level, row, from, use)} then ${raw(`'${level}'`)}`);
  return sql`case ${join(branches, " ")} else 'GLOBAL' end`;
}

export function reachSql(level: Level, row: Row, from: Vantage, use: Use): Sql {
  if (level === "GLOBAL") return TRUE;
  const { ownership } = row.entity;
  if (level === "NONE" || ownership === "NONE") return FALSE;
  const inOrganization = sql`${row.organizationId} = ${from.organizationId}`;
  if (level === "ORGANIZATION") return inOrganization;
  if (ownership === "ORGANIZATION") return FALSE;
  return and(inOrganization, (ownership === "USER" ? userOwned : unitOwned)(level, row, from, use));
}

export function sharedSql(row: Row, from: Vantage): Sql {
  if (!isShareable(row.entity)) return FALSE;
  const grantees = sql`(${from.unitIds} || array[${from.userId}, ${from.organizationId}])`;
  return sql`(${row.sharedWith} && ${grantees} and ${row.organizationId} = ${from.organizationId})`;
}

export function ownSql({ entity, id }: Row, from: Vantage): Sql {
  if (!entity.own) return FALSE;
  if (entity.own === "user") return sql`${id} = ${from.userId}`;
  const ids = { roles: from.roleIds, organizations: from.organizationIds, units: from.unitIds }[entity.own];
  return sql`${id} = any(${ids})`;
}

/** The owners that a level below Organization reaches, where they are known as a list. */
export function listedOwners(level: Level, { entity }: Row, from: Vantage): IdList | undefined {
  if (entity.ownership !== "USER") return level === "DIVISION" ? from.lists.divisionUnits : undefined;
  if (level === "USER") return { size: 1, array: sql`array[${from.userId}]` };
  return level === "DIVISION" ? from.lists.divisionUsers : from.lists.unitUsers;
}

function userOwned(level: Level, row: Row, from: Vantage, use: Use): Sql {
  const isViewer = sql`${row.ownerId} = ${from.userId}`;
  if (level === "USER") return isViewer;
  // A list holds the viewer too, who is assigned to the units that it starts from.
  const listed = inList(row.ownerId, listedOwners(level, row, from), use);
  if (listed) return listed;
  const assignments =
    level === "DIVISION"
      ? sql`user_units a join unit_paths p on p.unit_id = a.unit_id where p.path && ${from.unitIds}`
      : sql`user_units a where a.unit_id = any(${from.unitIds})`;
  return or(isViewer, inTree(row.ownerId, raw("a.user_id"), assignments, use));
}

function unitOwned(level: Level, row: Row, from: Vantage, use: Use): Sql {
  if (level === "USER") return FALSE;
  // A unit is judged by its own id. Its owner is its parent, so it is in a division if it or its owner is.
  const isUnit = row.entity.own === "units";
  const direct = sql`${isUnit ? row.id : row.ownerId} = any(${from.unitIds})`;
  if (level === "BUSINESS_UNIT") return direct;
  const below =
    inList(row.ownerId, listedOwners(level, row, from), use) ??
    inTree(row.ownerId, raw("p.unit_id"), sql`unit_paths p where p.path && ${from.unitIds}`, use);
  return isUnit ? or(direct, below) : below;
}

function inList(owner: Sql, list: IdList | undefined, use: Use): Sql | undefined {
  if (!list) return undefined;
  if (use === "scan" || list.size <= SHORT_LIST) return sql`${owner} = any(${list.array})`;
  // `is true` keeps the planner from making a join of it, so the list is hashed once.
  return use === "walk" ? sql`(${owner} in (select unnest(${list.array}))) is true` : undefined;
}

function inTree(owner: Sql, member: Sql, source: Sql, use: Use): Sql {
  if (use === "scan") return sql`${owner} in (select ${member} from ${source})`;
  // `offset 0` keeps this a probe for each row, whose cost does not grow with the tree.
  return sql`exists (select from ${source} and ${member} = ${owner} offset 0)`;
}
