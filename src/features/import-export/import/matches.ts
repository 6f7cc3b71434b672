import { and, EMPTY, FALSE, join, or, raw, type Sql, sql, TRUE, uuid, uuids } from "../../../database/sql.js";
import { type Entity, type Field, fieldOf, livesInOrganization } from "../../../records/entities/entity.js";
import { composed } from "../../../records/sql/folding.js";
import { masked } from "../../../records/sql/access-sql.js";
import { belongsSql } from "../../../records/sql/names.js";
import { tableRow } from "../../../records/sql/row.js";
import type { Use } from "../../../records/sql/viewer-sql.js";
import type { Store } from "../../../records/store.js";
import { placedRow, type PlacingAction } from "../../../records/writes/placement.js";

/** The records that fit a name best. Hidden records and hidden values fit no name. */
export interface Match {
  count: number;
  /** The id of one of those records, or null if there are none. */
  id: string | null;
}

export const NO_MATCH: Match = { count: 0, id: null };

/** The viewable records among which to look. */
export interface Among {
  target: Entity;
  /** Default: all. */
  organizationIds?: readonly string[];
  /** Leaves out the records in which the viewer sees a value of this field. */
  lacking?: Field;
}

export function amongSql({ accessSql }: Store, { target, organizationIds, lacking }: Among, use: Use): Sql {
  const row = tableRow(target);
  return and(
    organizationIds && livesInOrganization(target) ? sql`${row.organizationId} = any(${uuids(organizationIds)})` : TRUE,
    accessSql.viewable(row, use),
    lacking ? sql`${masked(accessSql.field(row, lacking, use))} is null` : TRUE,
  );
}

/**
 * The parts of a query for records by name. `from` has the alias `t`, and `label` is what the name is compared with.
 */
interface Search {
  from: Sql;
  label: Sql;
  where: Sql;
  /** If this holds for some of the records with a name, the others are ignored. */
  preferred?: Sql;
}

/**
 * Finds records by title. It first tries the exact spelling, which an index serves, and then
 * any letter case for the names that are left.
 */
export async function matchTitles(store: Store, among: Among, names: readonly string[]): Promise<Match[]> {
  const { db, accessSql } = store;
  const { target } = among;
  const row = tableRow(target);
  const parts = target.title.map((field) => accessSql.field(row, field, "scan"));
  const last = parts.at(-1);
  if (!last) return names.map(() => NO_MATCH);
  const label = sql`concat_ws(' ', ${join(parts.map(masked))})`;
  const spellings = [...new Set(names.flatMap((name) => [name, name.normalize("NFC"), name.normalize("NFD")]))];
  const endings = parts.length > 1 ? spellings.flatMap(endingsOf) : spellings;
  const indexed = and(sql`${last.value}::text = any(${endings}::text[])`, last.visible);
  // `is true` leaves the title's index as the only one worth using, also while a new table has no statistics.
  const allowed = sql`(${amongSql(store, among, "few")}) is true`;
  const spelled = await db.query<Match & { label: string }>(sql`
    select ${composed(label)} as label, count(*)::int, min(t.id::text) as id from ${row.table}
    where ${and(indexed, sql`${label} = any(${spellings}::text[])`, allowed)} group by 1`);
  const found = new Map<string, Match>(spelled.map((match) => [match.label, match]));
  const rest = names.filter((name) => !found.has(name.normalize()));
  const loose = await matchLoosely(db, { from: row.table, label, where: amongSql(store, among, "scan") }, rest);
  return names.map((name) => found.get(name.normalize()) ?? loose(name));
}

/**
 * The values that the last field of a title could have. For "Dick van Dyke" they are the whole name, "van Dyke" and
 * "Dyke".
 */
function endingsOf(name: string): string[] {
  const words = name.split(" ").slice(-20);
  return [name, ...words.map((_, index) => words.slice(index).join(" "))];
}

/**
 * Finds owners by name, among the users or units that the viewer may view or may choose as the owner. An email address
 * matches only if the viewer may see it.
 */
export async function matchOwners(
  { db, accessSql, viewer }: Store,
  entity: Entity,
  action: PlacingAction,
  organizationId: string,
  names: readonly string[],
): Promise<Match[]> {
  const ownership = entity.ownership === "USER" ? "USER" : "BUSINESS_UNIT";
  const owner = viewer.catalog.entity(ownership === "USER" ? "User" : "BusinessUnit");
  const row = tableRow(owner);
  const place = { organizationId: uuid(organizationId), ownerId: row.id };
  const belongs = belongsSql(ownership, row.id, place.organizationId);
  const isInReach = accessSql.within(viewer.policy.granted(entity, action), placedRow(entity, action, place), "scan");
  const viewable = accessSql.viewable(row, "scan");
  const emailField = ownership === "USER" ? fieldOf(owner, "email") : undefined;
  const email = emailField && accessSql.field(row, emailField, "scan");
  const labels = email
    ? [raw("t.username"), raw("t.full_name"), masked({ ...email, visible: and(viewable, email.visible) })]
    : [raw("t.name")];
  const search = {
    from: sql`${row.table} cross join unnest(array[${join(labels)}]) label`,
    label: raw("label"),
    where: and(or(and(belongs, isInReach), viewable), ownership === "USER" ? TRUE : belongs),
    preferred: belongs,
  };
  return names.map(await matchLoosely(db, search, names));
}

export async function matchLoosely(
  db: Store["db"],
  { from, label, where, preferred }: Search,
  names: readonly string[],
): Promise<(name: string) => Match> {
  const rows =
    names.length === 0 || where === FALSE
      ? []
      : await db.query<Match & { name: string }>(sql`
          select name, count(distinct id)::int, min(id::text) as id from (
            select wanted.name, t.id, rank() over (
              partition by wanted.name order by ${preferred ? sql`${preferred} desc,` : EMPTY} ${composed(label)} = ${composed(raw("wanted.name"))} desc)
            from ${from} join unnest(${names}::text[]) wanted(name) on lower(btrim(${composed(label)})) = lower(btrim(${composed(raw("wanted.name"))}))
            where ${where}) ranked
          where rank = 1 group by name`);
  const found = new Map(rows.map((match) => [match.name, match]));
  return (name) => found.get(name) ?? NO_MATCH;
}
