import type { Standing } from "../../access/scope.js";
import { and, not, or, raw, type Sql, sql } from "../../database/sql.js";
import { ownSql, sharedSql, type Vantage } from "../../records/sql/reach.js";
import {
  AFTER,
  anyMemberOf,
  BEFORE,
  countedRow,
  type Counting,
  levelsSql,
  type Viewpoint,
  viewpointsSql,
} from "./standings.js";

export interface SingledOut {
  index: number;
  count: number;
  before: Standing;
  after: Standing;
}

/** Counts, by their standing, the viewable records that are a user's own, or shared with the user or their units only. */
export function countSingledOut(counting: Counting, viewpoints: readonly Viewpoint[]): Promise<SingledOut[]> {
  const { store, entity, tree } = counting;
  const row = countedRow(entity);
  const times = tree ? [BEFORE, AFTER] : [BEFORE];
  // Leaving the organization out of the grantees keeps the index from finding what all members share.
  const grantees = raw("(v.units_before || v.units_after || v.user_id)");
  const singledOut = entity.own
    ? or(...times.map((from) => ownSql(row, from)))
    : and(sql`${row.sharedWith} && ${grantees}`, not(sharedSql(row, anyMemberOf(BEFORE.organizationId))));
  const standing = (level: string, from: Vantage): Sql => sql`jsonb_build_object(
    'level', ${raw(level)}, 'shared', (${sharedSql(row, from)}) is true, 'own', (${ownSql(row, from)}) is true)`;
  return store.db.query(sql`
    select v.index, s.* from ${viewpointsSql(counting, viewpoints)} cross join lateral (
      select ${standing("l.before", BEFORE)} as before, ${standing("l.after", AFTER)} as after, count(*)::int
      from ${row.table} cross join ${levelsSql(counting, row)}
      where ${singledOut} and (${store.lens.viewable(row, "few")}) is true group by 1, 2) s`);
}
