import { one, type Queryable } from "../../database/database.js";
import { rowByRow, type Sql, sql, uuids } from "../../database/sql.js";

/** Sorted ids in PostgreSQL's binary form, which it takes back without parsing. */
export interface IdList {
  size: number;
  /** Whether it is quick to plan with and to go through. */
  isShort: boolean;
  array: Sql;
}

/**
 * The ids of the users and units that the Business Unit and Division levels reach. A list is left out if it would be
 * too long. The lists only make SQL faster: without one, the condition queries the unit tree instead.
 */
export interface ReachLists {
  unitUsers?: IdList;
  divisionUnits?: IdList;
  divisionUsers?: IdList;
  /** Set if the division's users are too many to list, and seem to be nearly all users. No answer depends on it. */
  isDivisionNearlyAll?: boolean;
}

export interface ListSizes {
  /** Up to this many owners in reach are cached as a list. */
  maxListedOwners: number;
  /** Up to this size, a list counts as short. */
  maxShortList: number;
  /** From this share of all users on, a division counts as nearly all of them. */
  nearlyAllShare: number;
}

const ARRAY_HEADER_BYTES = 20;
const BYTES_PER_ID = 20;
const SAMPLED_USERS = 100;

export const bytesOf = ({ unitUsers, divisionUnits, divisionUsers }: ReachLists): number =>
  [unitUsers, divisionUnits, divisionUsers].reduce((sum, list) => sum + (list?.size ?? 0) * BYTES_PER_ID, 500);

/** Selects the `id` of the units, given as `uuid[]`, and of all below them. */
export const divisionSql = (units: Sql): Sql => sql`
  with recursive below(id) as (
    select unnest(${units})
    union
    select c.id from below cross join lateral (select id from business_units where owner_id = below.id offset 0) c
  ) select id from below`;

/** Stops at `maxListedOwners` entries a list, so its cost does not grow with the organization. */
export async function loadReachLists(db: Queryable, unitIds: readonly string[], sizes: ListSizes): Promise<ReachLists> {
  const units = uuids(unitIds);
  const limit = sql`${sizes.maxListedOwners + 1}::int`;
  const usersOf = (array: Sql): Sql => sql`(
    select case when count(*) < ${limit} then array_send(coalesce(array_agg(distinct user_id order by user_id), '{}')) end
    from (
      select a.user_id from unnest(${array}) u(id)
      cross join lateral (select user_id from user_units where unit_id = u.id offset 0) a limit ${limit}) found)`;
  const row = await one(
    db.query<Record<keyof ReachLists, Buffer | null>>(
      sql`
        with division as materialized (
          select case when count(*) < ${limit} then array_agg(id order by id) end as ids
          from (${divisionSql(units)} limit ${limit}) b
        )
        select ${usersOf(units)} as "unitUsers", array_send(ids) as "divisionUnits",
          case when ids is not null then ${usersOf(sql`ids`)} end as "divisionUsers"
        from division`,
      { prepare: true },
    ),
  );
  const lists = {
    unitUsers: idList(row.unitUsers, sizes),
    divisionUnits: idList(row.divisionUnits, sizes),
    divisionUsers: idList(row.divisionUsers, sizes),
  };
  if (lists.divisionUsers || !lists.divisionUnits) return lists;
  return { ...lists, isDivisionNearlyAll: (await shareAssigned(db, lists.divisionUnits)) >= sizes.nearlyAllShare };
}

/** Estimates from a sample what share of all users is assigned to these units. */
async function shareAssigned(db: Queryable, units: IdList): Promise<number> {
  const isAssigned = sql`exists (
    select from user_units a where a.user_id = u.id and ${rowByRow(sql`a.unit_id = any(${units.array})`)} offset 0)`;
  const { share } = await one(
    db.query<{ share: number }>(sql`
      select avg(${isAssigned}::int)::float8 as share from (select id from users order by id limit ${SAMPLED_USERS}) u`),
  );
  return share;
}

function idList(bytes: Buffer | null, { maxShortList }: ListSizes): IdList | undefined {
  if (!bytes) return undefined;
  const size = Math.max(0, (bytes.length - ARRAY_HEADER_BYTES) / BYTES_PER_ID);
  return { size, isShort: size <= maxShortList, array: sql`${bytes}::uuid[]` };
}
