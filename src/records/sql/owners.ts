import type { Level } from "../../access/levels.js";
import { FALSE, opaque, or, raw, rowByRow, type Sql, sql } from "../../database/sql.js";
import type { IdList } from "../viewer/reach-lists.js";
import type { Use, Vantage } from "./reach.js";
import type { Row } from "./row.js";

// Whom the levels below Organization reach: by a cached list where that is quicker, and else by the unit tree.

export function listedOwners(level: Level, { entity }: Row, from: Vantage): IdList | undefined {
  if (entity.ownership !== "USER") return level === "DIVISION" ? from.lists.divisionUnits : undefined;
  if (level === "USER" || from.hasUnits === false) return { size: 1, isShort: true, array: sql`array[${from.userId}]` };
  return level === "DIVISION" ? from.lists.divisionUsers : from.lists.unitUsers;
}

/** Selects each owner once. */
export function ownersSql(level: Level, row: Row, from: Required<Vantage>): Sql {
  const listed = listedOwners(level, row, from);
  if (listed) return sql`select unnest(${opaque(listed.array)})`;
  if (row.entity.ownership === "USER") return sql`select distinct a.user_id from ${assignments(level, from)}`;
  return level === "DIVISION" ? sql`select p.unit_id from ${division(from)}` : sql`select unnest(${from.unitIds})`;
}

export function userOwned(level: Level, row: Row, from: Vantage, use: Use): Sql {
  const isViewer = sql`${row.ownerId} = ${from.userId}`;
  if (level === "USER" || from.hasUnits === false) return isViewer;
  const isAssigned = assignedSql(level, row, from, use);
  // A viewer with units is among those assigned to them.
  return from.hasUnits ? isAssigned : or(isViewer, isAssigned);
}

export function unitOwned(level: Level, row: Row, from: Vantage, use: Use): Sql {
  if (level === "USER") return FALSE;
  // A unit is judged by its own id. Its owner is its parent, so it is in a division if it or its owner is.
  const isUnit = row.entity.own === "units";
  const direct = sql`${isUnit ? row.id : row.ownerId} = any(${from.unitIds})`;
  if (level === "BUSINESS_UNIT") return direct;
  const below =
    inList(row.ownerId, listedOwners(level, row, from), use) ??
    inTree(row.ownerId, raw("p.unit_id"), division(from), use);
  return isUnit ? or(direct, below) : below;
}

function assignedSql(level: Level, row: Row, from: Vantage, use: Use): Sql {
  const users = listedOwners(level, row, from);
  const units = from.lists.divisionUnits;
  if (use === "scan" && level === "DIVISION" && !users?.isShort && units?.isShort) {
    return inTree(row.ownerId, raw("a.user_id"), assignedTo(units.array), use);
  }
  if (use === "walk" && level === "DIVISION" && !users && units) {
    return inTree(row.ownerId, raw("a.user_id"), sql`user_units a where ${isAmong(raw("a.unit_id"), units)}`, use);
  }
  return inList(row.ownerId, users, use) ?? inTree(row.ownerId, raw("a.user_id"), assignments(level, from), use);
}

const division = (from: Vantage): Sql => sql`unit_paths p where p.path && ${from.unitIds}`;
const assignedTo = (units: Sql): Sql => sql`user_units a where a.unit_id = any(${units})`;

function assignments(level: Level, from: Vantage): Sql {
  if (level !== "DIVISION") return assignedTo(from.unitIds);
  return sql`user_units a join unit_paths p on p.unit_id = a.unit_id where p.path && ${from.unitIds}`;
}

function inList(owner: Sql, list: IdList | undefined, use: Use): Sql | undefined {
  if (!list) return undefined;
  if (use === "scan") return sql`${owner} = any(${list.array})`;
  if (use === "walk") return isAmong(owner, list);
  return list.isShort ? sql`${owner} = any(${opaque(list.array)})` : undefined;
}

/** `width_bucket` is a binary search. Hashing the list first would take longer than most walks do. */
function isAmong(id: Sql, list: IdList): Sql {
  const ids = opaque(list.array);
  return rowByRow(sql`(${ids})[width_bucket(${id}, ${ids})] = ${id}`);
}

function inTree(owner: Sql, member: Sql, source: Sql, use: Use): Sql {
  if (use === "scan") return sql`${owner} in (select ${member} from ${source})`;
  // `offset 0` keeps this a probe for each row, whose cost does not grow with the tree.
  return sql`exists (select from ${source} and ${member} = ${owner} offset 0)`;
}
