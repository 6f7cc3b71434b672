import { atLeast, type Level } from "../../access/levels.js";
import type { Scope } from "../../access/scope.js";
import {
  and,
  FALSE,
  join,
  leading,
  not,
  or,
  raw,
  rowByRow,
  type Sql,
  sql,
  TRUE,
  uuid,
  uuids,
} from "../../database/sql.js";
import { isShareable } from "../entities/entity.js";
import type { ReachLists } from "../viewer/reach-lists.js";
import type { Viewer } from "../viewer/viewer.js";
import { unitOwned, userOwned } from "./owners.js";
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
  /** Whether `unitIds` holds any, where that is known before the statement runs. */
  hasUnits?: boolean;
}

/**
 * How many rows a condition will meet, which decides its form and never its meaning: a `few`, those met on a `walk`
 * along an index, or all of them in a `scan`.
 */
export type Use = "few" | "walk" | "scan";

export function vantageOf(viewer: Viewer): Required<Vantage> {
  return {
    userId: uuid(viewer.userId),
    organizationId: uuid(viewer.organizationId),
    unitIds: uuids(viewer.unitIds),
    roleIds: uuids(viewer.roles.map((role) => role.id)),
    organizationIds: uuids(viewer.organizationIds),
    lists: viewer.lists,
    hasUnits: viewer.unitIds.length > 0,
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

/**
 * The rows in the scope that meet `also`, as conditions of which no row meets two. Each can be served by an index of
 * its own, which their `or` cannot.
 */
export function scopeParts(scope: Scope, row: Row, from: Vantage, also: Sql): Sql[] {
  if (row.entity.own || scope.ifShared === scope.level) return [and(scopeSql(scope, row, from, "scan"), also)];
  const reach = (level: Level, use: Use): Sql => reachSql(level, row, from, use);
  const onlyShared = and(reach(scope.ifShared, "few"), also, not(reach(scope.level, "few")));
  return [and(reach(scope.level, "scan"), also), and(sharedSql(row, from), rowByRow(onlyShared))];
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
  if (level === "ORGANIZATION")
    return use === "walk" ? leading(row.organizationId, from.organizationId) : inOrganization;
  if (ownership === "ORGANIZATION") return FALSE;
  return and(inOrganization, (ownership === "USER" ? userOwned : unitOwned)(level, row, from, use));
}

export function sharedSql(row: Row, from: Vantage): Sql {
  if (!isShareable(row.entity)) return FALSE;
  const grantees = sql`(${from.unitIds} || array[${from.userId}, ${from.organizationId}])`;
  return sql`(${row.sharedWith} && ${grantees} and ${rowByRow(sql`${row.organizationId} = ${from.organizationId}`)})`;
}

export function ownSql({ entity, id }: Row, from: Vantage): Sql {
  if (!entity.own) return FALSE;
  if (entity.own === "user") return sql`${id} = ${from.userId}`;
  const ids = { roles: from.roleIds, organizations: from.organizationIds, units: from.unitIds }[entity.own];
  return sql`${id} = any(${ids})`;
}
