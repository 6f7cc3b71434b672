import { one } from "../../database/database.js";
import { join, opaque, raw, rowByRow, type Sql, sql, uuid, uuids } from "../../database/sql.js";
import { NO_ID, type Row } from "../../records/sql/row.js";
import { pilesSql } from "../counts/piles.js";
import { countedRow, type Counting, movedOwners, sharedWithAllSql } from "./standings.js";

/** `userId` is set for a user who is in other units too, and whose records so lie in a pile in each. */
export type UnitPile = [unitId: string, userId: string | null, all: number, shared: number];

/** For more units than this, one pass over the organization's counts is quicker than looking up each one's. */
const MAX_LOOKED_UP = 300;

const IF_IN_SEVERAL_UNITS = raw(`case when exists (
  select from user_units where user_id = a.user_id and organization_id = a.organization_id and unit_id <> a.unit_id
) then a.user_id end`);

/** The viewable records that the units, or their users, own in the organization. Owners that move are left out. */
export async function unitPiles(
  counting: Counting,
  organizationId: string,
  unitIds: readonly string[],
): Promise<UnitPile[]> {
  const { store, entity, withShares } = counting;
  const [organization, units] = [uuid(organizationId), uuids(unitIds)];
  const moved = movedOwners(counting) ?? uuids([]);
  const isAsked = (column: string): Sql =>
    unitIds.length > MAX_LOOKED_UP
      ? rowByRow(sql`${raw(column)} in (select unnest(${opaque(units)}))`)
      : sql`${raw(column)} = any(${units})`;
  const inUnits = (owned: Sql, counts = raw("p.records, 0")): Sql =>
    entity.ownership === "USER"
      ? sql`select a.unit_id, ${IF_IN_SEVERAL_UNITS}, ${counts} from (${owned}) p join user_units a on a.user_id = p.owner_id
          where ${isAsked("a.unit_id")} and p.owner_id <> all(${moved})`
      : sql`select p.owner_id, ${NO_ID}, ${counts} from (${owned}) p
          where ${isAsked("p.owner_id")} and p.owner_id <> all(${moved})`;
  const isHere = (pile: Row): Sql => sql`${pile.organizationId} = ${organization}`;

  const parts = [inUnits(pilesSql(store.lens, countedRow(entity), isHere))];
  if (withShares) parts.push(inUnits(sharedWithAllSql(counting, organization), raw("0, 1")));
  // One value is quicker to read than a row for each unit.
  const found = store.db.query<{ piles: UnitPile[] }>(sql`
    select to_json(array(
      select json_build_array(unit_id, user_id, sum(records), sum(shared))
      from (${join(parts, " union all ")}) parts(unit_id, user_id, records, shared) group by unit_id, user_id)) as piles`);
  return (await one(found)).piles;
}
