import type { Level } from "../../access/levels.js";
import { FALSE, raw, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import type { Entity } from "../../records/entities/entity.js";
import { lowestLevelSql, sharedSql, type Vantage } from "../../records/sql/reach.js";
import { NO_ID, type Row, type TableRow, tableRow } from "../../records/sql/row.js";
import type { Store } from "../../records/store.js";
import type { Position, TreeChange } from "./change.js";

/** What a count is of, and the distinctions that it must make. */
export interface Counting {
  store: Store;
  entity: Entity;
  tree?: TreeChange;
  /** The levels below Organization that some scope turns on, in rising order. */
  levels: readonly Level[];
  withShares: boolean;
}

export interface Count {
  all: number;
  /** Of those, how many are shared with the whole organization. */
  shared: number;
}

export interface LevelCount extends Count {
  before: Level;
  after: Level;
}

/** Where records are seen from. With no user: from the units alone. */
export interface Viewpoint {
  userId: string | null;
  organizationId: string;
  before: Position;
  after: Position;
  /** Whose records to count. Default: those of the owners that move. */
  ownerId?: string;
}

/** The viewpoints as a table `v`, numbered by `index`. */
export function viewpointsSql({ entity }: Counting, viewpoints: readonly Viewpoint[]): Sql {
  const rows = viewpoints.map(({ userId, organizationId, before, after, ownerId }, index) => ({
    index,
    user_id: userId,
    organization_id: organizationId,
    owner_id: ownerId,
    moves: after !== before,
    units_before: before.unitIds,
    units_after: after.unitIds,
    // Only one's own records turn on these.
    ...(entity.own && {
      roles_before: before.roleIds,
      roles_after: after.roleIds,
      organizations_before: before.organizationIds,
      organizations_after: after.organizationIds,
    }),
  }));
  return sql`json_to_recordset(${JSON.stringify(rows)}) v(
    index int, user_id uuid, organization_id uuid, owner_id uuid, moves boolean,
    units_before uuid[], roles_before uuid[], organizations_before uuid[],
    units_after uuid[], roles_after uuid[], organizations_after uuid[])`;
}

const vantage = (time: "before" | "after"): Vantage => ({
  userId: raw("v.user_id"),
  organizationId: raw("v.organization_id"),
  unitIds: raw(`v.units_${time}`),
  roleIds: raw(`v.roles_${time}`),
  organizationIds: raw(`v.organizations_${time}`),
  lists: {},
});

export const BEFORE = vantage("before");
export const AFTER = vantage("after");

/** A member who owns nothing and is in no unit. */
export function anyMemberOf(organizationId: Sql): Vantage {
  const none = raw("'{}'::uuid[]");
  return { organizationId, userId: NO_ID, unitIds: none, roleIds: none, organizationIds: none, lists: {} };
}

/** A unit is reached exactly where a record that it owns is. Taken as its own owner, its row stays as it is in a move. */
export function countedRow(entity: Entity): TableRow {
  const row = tableRow(entity);
  return entity.own === "units" ? { ...row, ownerId: row.id } : row;
}

/** The owners of the entity's records that move, as `uuid[]`. */
export const movedOwners = ({ entity, tree }: Counting): Sql | undefined =>
  tree?.moved[entity.ownership === "USER" ? "USER" : "BUSINESS_UNIT"];

/** Where owners move and the viewpoint `v` does not, only their records can be gained or lost. */
export function mayChangeSql(counting: Counting, ownerId: Sql): Sql {
  const moved = movedOwners(counting);
  return moved ? rowByRow(sql`v.moves or ${ownerId} = any(${moved})`) : TRUE;
}

/** Selects the `owner_id` of each viewable record that is shared with all of the organization. */
export function sharedWithAllSql({ store, entity, withShares }: Counting, organizationId: Sql): Sql {
  const row = countedRow(entity);
  const shared = withShares ? sharedSql(row, anyMemberOf(organizationId)) : FALSE;
  return sql`select ${row.ownerId} as owner_id from ${row.table}
    where ${shared} and (${store.lens.viewable(row, "few")}) is true offset 0`;
}

/** A table `l` of one row: the lowest levels that reach the row from `v`, `before` and `after`. */
export function levelsSql({ levels, tree }: Counting, row: Row): Sql {
  const lowest = (from: Vantage): Sql => lowestLevelSql([...levels, "ORGANIZATION"], row, from, "few");
  return tree
    ? sql`lateral (select ${lowest(BEFORE)} as before, (${tree.shadow} select ${lowest(AFTER)}) as after offset 0) l`
    : sql`lateral (select before, before as after from (select ${lowest(BEFORE)} as before offset 0) same) l`;
}
