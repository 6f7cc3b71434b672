import type { Level } from "../../access/levels.js";
import { FALSE, raw, sql, TRUE } from "../../database/sql.js";
import { sharedSql } from "../../records/sql/reach.js";
import { NO_IDS } from "../../records/sql/row.js";
import { anyMemberOf, countedRow, type Counting, levelsSql, type Viewpoint, viewpointsSql } from "./standings.js";

export interface Count {
  all: number;
  /** Of those, how many are shared with the whole organization. */
  shared: number;
}

export interface LevelCount extends Count {
  before: Level;
  after: Level;
}

/** Counts the viewable records of each owner once, and sums them for each question by the level that reaches them. */
export function countByOwner(
  counting: Counting,
  questions: readonly Viewpoint[],
): Promise<(LevelCount & { index: number })[]> {
  const { store, entity, tree, levels, withShares } = counting;
  const row = countedRow(entity);
  const ownership = entity.ownership === "USER" ? "USER" : "BUSINESS_UNIT";
  const viewable = store.lens.viewable(row, "few");
  const usesUnits = levels.some((level) => level !== "USER") ? TRUE : FALSE;
  const usesTree = levels.includes("DIVISION") ? TRUE : FALSE;
  const near =
    ownership === "USER"
      ? sql`select n.index, a.user_id from units n
          cross join lateral (select user_id from user_units where unit_id = n.id offset 0) a`
      : sql`select index, id from units`;
  const shared = withShares ? sharedSql(row, anyMemberOf(raw("o.organization_id"))) : FALSE;
  const ownerId = raw("asked.owner_id");
  const pile = { entity, id: ownerId, ownerId, organizationId: raw("v.organization_id"), sharedWith: NO_IDS };
  return store.db.query(sql`
    with recursive v as materialized (select * from ${viewpointsSql(counting, questions)}),
    units(index, id) as (
      select index, unnest(units_before || units_after) from v where owners = 'near' and ${usesUnits}
      union
      select n.index, c.id from units n
      cross join lateral (select id from business_units where owner_id = n.id offset 0) c where ${usesTree}
    ),
    asked as materialized (
      select index, owner_id from v where owner_id is not null
      union ${near}
      union select index, unnest(${tree?.moved[ownership] ?? NO_IDS}) from v where owners is not null
    ),
    piles as materialized (
      select organization_id, owner_id, sum(whole)::int as whole, sum(shared)::int as shared from (
        select o.*, 0 as shared, (
          select count(*) from ${row.table}
          where ${row.ownerId} = o.owner_id and ${row.organizationId} = o.organization_id and (${viewable}) is true
        ) as whole
        from (select distinct v.organization_id, asked.owner_id from asked join v using (index)) o
        union all
        select o.organization_id, s.owner_id, 1, 0 from (select distinct organization_id from v) o
        cross join lateral (
          select ${row.ownerId} as owner_id from ${row.table} where ${shared} and (${viewable}) is true offset 0) s
      ) counted group by 1, 2
    )
    select v.index, l.before, l.after, sum(asked.whole)::int as "all", sum(asked.shared)::int as shared
    from (
      select asked.*, piles.whole, piles.shared from asked join v using (index)
      join piles on (piles.organization_id, piles.owner_id) = (v.organization_id, asked.owner_id) where piles.whole > 0
    ) asked join v using (index) cross join ${levelsSql(counting, pile)}
    group by 1, 2, 3`);
}
