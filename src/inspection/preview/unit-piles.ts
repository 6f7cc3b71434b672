import { EMPTY, join, opaque, raw, type Sql, sql, TRUE, uuid, uuids } from "../../database/sql.js";
import { NO_ID } from "../../records/sql/row.js";
import { pilesSql } from "../counts/piles.js";
import { type Count, countedRow, type Counting, movedOwners, sharedWithAllSql } from "./standings.js";

/**
 * Without `userId`, some of the unit's records. With it, the part of those that belongs to a user who is in other units
 * too, and so counts in each.
 */
export interface UnitPile extends Count {
  unitId: string;
  userId: string | null;
}

/** The viewable records that the units, or their users, own in the organization. Owners that move are left out. */
export function unitPiles(counting: Counting, organizationId: string, unitIds: readonly string[]): Promise<UnitPile[]> {
  const { store, entity } = counting;
  const [organization, units] = [uuid(organizationId), uuids(unitIds)];
  const moved = movedOwners(counting);
  const staying = moved ? sql`and p.owner_id <> all(${moved})` : EMPTY;
  // For many units, summing for all and choosing afterwards is quicker than testing each owner.
  const isAsked = (column: string): Sql =>
    unitIds.length > store.tuning.maxShortList ? TRUE : sql`${raw(column)} = any(${units})`;
  const byUnit = (owned: Sql, sums: Sql): Sql => {
    if (entity.ownership !== "USER") {
      return sql`select p.owner_id, ${NO_ID}, ${sums} from (${owned}) p where ${isAsked("p.owner_id")} ${staying} group by 1`;
    }
    const assigned = sql`(${owned}) p join user_units a on a.user_id = p.owner_id where ${isAsked("a.unit_id")} ${staying}`;
    return sql`select a.unit_id, ${NO_ID}, ${sums} from ${assigned} group by 1
      union all select a.unit_id, a.user_id, ${sums} from ${assigned} and a.has_others group by 1, 2`;
  };
  const all = pilesSql(store.lens, countedRow(entity), (pile) => sql`${pile.organizationId} = ${organization}`);
  const parts = [
    byUnit(all, raw("sum(p.records)::int, 0")),
    byUnit(sharedWithAllSql(counting, organization), raw("0, count(*)::int")),
  ];
  return store.db.query(sql`
    select * from (${join(parts, " union all ")} offset 0) piles("unitId", "userId", "all", shared)
    where "unitId" in (select unnest(${opaque(units)}))`);
}
