import { one } from "../../database/database.js";
import { EMPTY, raw, type Sql, sql, uuid, uuids } from "../../database/sql.js";
import { NO_ID } from "../../records/sql/row.js";
import { pilesSql } from "../counts/piles.js";
import { countedRow, type Counting, movedOwners, sharedWithAllSql } from "./standings.js";

/** Without `userId`, all of the unit's. With it, the part of a user who is in other units too, and so counts in each. */
export type UnitPile = [unitId: string, userId: string | null, all: number, shared: number];

const SUMS = raw("sum(p.records), sum(p.shared)");

/** The viewable records that the units, or their users, own in the organization. Owners that move are left out. */
export async function unitPiles(
  counting: Counting,
  organizationId: string,
  unitIds: readonly string[],
): Promise<UnitPile[]> {
  const [organization, units] = [uuid(organizationId), uuids(unitIds)];
  const owned = ownedSql(counting, organization);
  const piles =
    counting.entity.ownership === "USER"
      ? ofUsersSql(owned, organization, unitIds.length > counting.store.tuning.maxShortList ? undefined : units)
      : sql`select p.owner_id, ${NO_ID}, ${SUMS} from ${owned} group by 1`;
  // One value is quicker to read than a row for each unit.
  const found = counting.store.db.query<{ piles: UnitPile[] }>(sql`
    select to_json(array(
      select json_build_array(unit_id, user_id, records, shared)
      from (${piles} offset 0) piles(unit_id, user_id, records, shared) where unit_id = any(${units}))) as piles`);
  return (await one(found)).piles;
}

/** A table `p` of `owner_id`, `records` and `shared`. */
function ownedSql(counting: Counting, organization: Sql): Sql {
  const { store, entity } = counting;
  const piles = pilesSql(store.lens, countedRow(entity), (pile) => sql`${pile.organizationId} = ${organization}`);
  const moved = movedOwners(counting);
  const staying = moved ? sql`where owner_id <> all(${moved})` : EMPTY;
  return sql`(
    select owner_id, records, 0 as shared from (${piles}) piles ${staying}
    union all select owner_id, 0, 1 from (${sharedWithAllSql(counting, organization)}) shared ${staying}) p`;
}

/** With no `units`, for all of the organization's: one pass is quicker than looking up the users of many. */
function ofUsersSql(owned: Sql, organization: Sql, units?: Sql): Sql {
  const assigned = sql`user_units where organization_id = ${organization}`;
  const isAsked = units ? sql`a.unit_id = any(${units})` : sql`a.organization_id = ${organization}`;
  const hasOthers = units
    ? sql`exists (select from ${assigned} and user_id = a.user_id and unit_id <> a.unit_id)`
    : sql`a.user_id = any(array(select user_id from ${assigned} group by 1 having count(*) > 1))`;
  const source = sql`${owned} join user_units a on a.user_id = p.owner_id where ${isAsked}`;
  return sql`select a.unit_id, ${NO_ID}, ${SUMS} from ${source} group by 1
    union all select a.unit_id, a.user_id, ${SUMS} from ${source} and ${hasOthers} group by 1, 2`;
}
