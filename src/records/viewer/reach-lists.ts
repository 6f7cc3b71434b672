import { one, type Queryable } from "../../database/database.js";
import { type Sql, sql, uuids } from "../../database/sql.js";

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
  /** Where the division's users are too many to list: all other users, as of that access version. */
  divisionOutsiders?: IdList & { version: string };
}

export interface ListSizes {
  /** Up to this many owners in reach are cached as a list. */
  maxListedOwners: number;
  /** Up to this size, a list counts as short. */
  maxShortList: number;
  /** Up to this many users outside a large division are cached as a list. */
  maxOutsiders: number;
}

const ARRAY_HEADER_BYTES = 20;
const BYTES_PER_ID = 20;

export const bytesOf = ({ unitUsers, divisionUnits, divisionUsers, divisionOutsiders }: ReachLists): number =>
  [unitUsers, divisionUnits, divisionUsers, divisionOutsiders].reduce(
    (sum, list) => sum + (list?.size ?? 0) * BYTES_PER_ID,
    500,
  );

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
    db.query<Record<"unitUsers" | "divisionUnits" | "divisionUsers", Buffer | null>>(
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
  return {
    unitUsers: idList(row.unitUsers, sizes),
    divisionUnits: idList(row.divisionUnits, sizes),
    divisionUsers: idList(row.divisionUsers, sizes),
  };
}

/**
 * Adds the users outside a division whose own users are too many to list. That reads all users, and any new user
 * changes it, so it is loaded apart from the other lists, and only for a viewer who has Division level.
 */
export async function withOutsiders(db: Queryable, lists: ReachLists, sizes: ListSizes): Promise<ReachLists> {
  if (!lists.divisionUnits) return lists;
  const limit = sql`${sizes.maxOutsiders + 1}::int`;
  const { ids, version } = await one(
    db.query<{ ids: Buffer | null; version: string }>(sql`
      select case when count(*) < ${limit} then array_send(coalesce(array_agg(id order by id), '{}')) end as ids,
        (select version from access_state)
      from (
        select u.id from users u where not exists (
          select from user_units a where a.user_id = u.id and a.unit_id = any(${lists.divisionUnits.array}))
        limit ${limit}) outsiders`),
  );
  const outsiders = idList(ids, sizes);
  return outsiders ? { ...lists, divisionOutsiders: { ...outsiders, version } } : lists;
}

function idList(bytes: Buffer | null, { maxShortList }: ListSizes): IdList | undefined {
  if (!bytes) return undefined;
  const size = Math.max(0, (bytes.length - ARRAY_HEADER_BYTES) / BYTES_PER_ID);
  return { size, isShort: size <= maxShortList, array: sql`${bytes}::uuid[]` };
}
