import type { Level } from "../../access/levels.js";
import type { Standing } from "../../access/scope.js";
import { and, not, or, raw, rowByRow, type Sql, sql } from "../../database/sql.js";
import { ownSql, sharedSql, type Vantage } from "../../records/sql/reach.js";
import {
  AFTER,
  anyMemberOf,
  BEFORE,
  countedRow,
  type Counting,
  levelsSql,
  mayChangeSql,
  type Viewpoint,
  viewpointsSql,
} from "./standings.js";

export interface SingledOut {
  index: number;
  count: number;
  before: Standing;
  after: Standing;
}

type CountedRow = Record<"index" | "count", number> &
  Record<"before" | "after", Level> &
  Record<"wasShared" | "wasOwn" | "isShared" | "isOwn", boolean>;

/** Counts, by their standing, the viewable records that are a user's own, or shared with the user or their units only. */
export async function countSingledOut(counting: Counting, viewpoints: readonly Viewpoint[]): Promise<SingledOut[]> {
  const { store, entity, tree } = counting;
  const row = countedRow(entity);
  const times = tree ? [BEFORE, AFTER] : [BEFORE];
  // Leaving the organization out of the grantees keeps the index from finding what all members share.
  const grantees = raw("(v.units_before || v.units_after || v.user_id)");
  const singledOut = entity.own
    ? or(...times.map((from) => ownSql(row, from)))
    : and(sql`${row.sharedWith} && ${grantees}`, not(sharedSql(row, anyMemberOf(BEFORE.organizationId))));
  const traits = (level: string, from: Vantage): Sql =>
    sql`${raw(level)}, (${sharedSql(row, from)}) is true, (${ownSql(row, from)}) is true`;
  const rows = await store.db.query<CountedRow>(sql`
    select v.index, s.* from ${viewpointsSql(counting, viewpoints)} cross join lateral (
      select ${traits("l.before", BEFORE)}, ${traits("l.after", AFTER)}, count(*)::int
      from ${row.table} cross join ${levelsSql(counting, row)}
      where ${and(singledOut, mayChangeSql(counting, row.ownerId), rowByRow(store.lens.viewable(row, "few")))}
      group by 1, 2, 3, 4, 5, 6
    ) s(before, "wasShared", "wasOwn", after, "isShared", "isOwn", count)`);
  return rows.map(({ index, count, before, wasShared, wasOwn, after, isShared, isOwn }) => ({
    index,
    count,
    before: { level: before, shared: wasShared, own: wasOwn },
    after: { level: after, shared: isShared, own: isOwn },
  }));
}
