import { raw, sql } from "../../database/sql.js";
import { NO_IDS } from "../../records/sql/row.js";
import { pilesSql } from "../counts/piles.js";
import {
  countedRow,
  type Counting,
  type LevelCount,
  levelsSql,
  mayChangeSql,
  movedOwners,
  sharedWithAllSql,
  type Viewpoint,
  viewpointsSql,
} from "./standings.js";

/** Sums the viewable records of the owners that each question names, by the level that reaches them. */
export function countByOwner(
  counting: Counting,
  questions: readonly Viewpoint[],
): Promise<(LevelCount & { index: number })[]> {
  const { store, entity } = counting;
  const piles = pilesSql(
    store.lens,
    countedRow(entity),
    ({ organizationId, ownerId }) =>
      sql`${organizationId} = any(array(select id from places)) and ${ownerId} = any(array(select owner_id from asked))`,
  );
  const ownerId = raw("v.owner_id");
  const pile = { entity, id: ownerId, ownerId, organizationId: raw("v.organization_id"), sharedWith: NO_IDS };
  // The planner cannot tell how many owners there are, and a full join is never run as a loop within a loop.
  return store.db.query(sql`
    with given as materialized (select * from ${viewpointsSql(counting, questions)}),
    places as materialized (select distinct organization_id as id from given),
    asked as materialized (
      select index, organization_id, owner_id, units_before, units_after, user_id from given v
      where owner_id is not null and ${mayChangeSql(counting, ownerId)}
      union all
      select index, organization_id, moved.id, units_before, units_after, user_id
      from given, (select distinct unnest(${movedOwners(counting) ?? NO_IDS})) moved(id) where owner_id is null
    ),
    piles as (
      select organization_id, owner_id, sum(records) as whole, sum(shared) as shared from (
        select *, 0 as shared from (${piles}) viewable
        union all
        select id, owner_id, 0, 1 from places, lateral (${sharedWithAllSql(counting, raw("places.id"))}) s
      ) parts group by 1, 2
    )
    select v.index, l.before, l.after, sum(v.whole)::int as "all", sum(v.shared)::int as shared
    from (select * from asked full join piles using (organization_id, owner_id) offset 0) v
    cross join ${levelsSql(counting, pile)}
    where v.index is not null and v.whole > 0 group by 1, 2, 3`);
}
