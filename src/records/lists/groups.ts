import { hasCode } from "../../database/failures.js";
import { join, raw, type Sql, sql } from "../../database/sql.js";
import { badInput, limitExceeded } from "../../errors.js";
import { isNumber } from "../entities/entity.js";
import { DEFAULT_GROUP_COUNT, MAX_GROUP_KEYS } from "../limits.js";
import { masked } from "../sql/access-sql.js";
import { withJoins } from "../sql/titles.js";
import { type GroupBy, groupKey, type GroupKeySql, isMoment } from "./group-keys.js";
import type { ListSource } from "./source.js";
import { timeZoneOf } from "./time-zone.js";
import { type Aggregate, COUNT_COLUMNS, numberField, TOTAL_NAMES, totalColumns } from "./totals.js";

export interface GroupArgs {
  by: readonly GroupBy[];
  atMost?: number | null;
}

export interface GroupKey {
  value: string | null;
  label: string | null;
}

export interface Group {
  keys: GroupKey[];
  count: number;
  aggregate(field: string): Partial<Aggregate>;
}

/** The keys are `g0`, `g1`, …, their labels `l0`, `l1`, …, and the totals of the nth number field `sum<n>` and so on. */
type GroupRow = { count: number } & Record<string, string | number | null>;

const INVALID_PARAMETER = "22023";

/**
 * Groups the whole list. One statement gives the counts and the totals, so that they agree. `wanted` therefore has to
 * hold the name of every number field and every total, such as `sum`, that will be read.
 */
export async function groupsOf(
  source: ListSource,
  parentId: string,
  { by, atMost }: GroupArgs,
  wanted: ReadonlySet<string>,
): Promise<Group[]> {
  const { store, row } = source;
  const most = checkedBound(atMost, store.limits.maxGroups);
  if (by.length === 0) throw badInput("by", "by needs at least one entry.");
  if (by.length > MAX_GROUP_KEYS) throw limitExceeded(`by may hold at most ${MAX_GROUP_KEYS} entries.`, "by");
  const timeZone = by.some((entry) => isMoment(row, entry)) ? await timeZoneOf(store) : undefined;
  // With the colon, PostgreSQL takes a name such as CET as a zone with summer time, and not as a fixed offset.
  const zone = sql`${`:${timeZone}`}::text`;
  const keys = by.map((entry, index) => groupKey(store.accessSql, row, entry, zone, `${row.alias}j${index}`));
  const numbers = row.entity.fields.filter((field) => isNumber(field) && wanted.has(field.name));
  const totals = TOTAL_NAMES.filter((name) => wanted.has(name));

  const values = numbers.map((field) => masked(store.accessSql.field(row, field, "scan")));
  const purpose = `groups ${JSON.stringify([by, most, totals, numbers.map(({ name }) => name)])}`;
  const rows = await source
    .read<GroupRow>(purpose, parentId, (_, parts) => groupsSql(source, parts, { keys, values, totals, most }))
    .catch((error: unknown) => {
      if (!timeZone || !hasCode(error, INVALID_PARAMETER)) throw error;
      throw badInput("by", `The database does not know your time zone, ${timeZone}. Set another name for it.`);
    });
  if (rows.length > most) {
    const raise = most < store.limits.maxGroups ? `, or raise atMost up to ${store.limits.maxGroups}` : "";
    throw limitExceeded(`There are more than ${most} groups. Filter the list, group it more coarsely${raise}.`, "by");
  }
  return rows.map((found) => ({
    keys: keys.map((key, index) => ({
      value: found[`g${index}`] as string | null,
      label: found[`${key.label ? "l" : "g"}${index}`] as string | null,
    })),
    count: found.count,
    aggregate(name) {
      const index = numbers.indexOf(numberField(row.entity, name));
      return Object.fromEntries(totals.map((total) => [total, found[`${total}${index}`]]));
    },
  }));
}

function checkedBound(atMost: number | null | undefined, maxGroups: number): number {
  if (atMost == null) return Math.min(DEFAULT_GROUP_COUNT, maxGroups);
  if (atMost < 1) throw badInput("atMost", "atMost must be 1 or more.");
  if (atMost > maxGroups) throw limitExceeded(`atMost may be at most ${maxGroups}.`, "atMost");
  return atMost;
}

interface Grouping {
  keys: readonly GroupKeySql[];
  /** The number fields to total. */
  values: readonly Sql[];
  totals: readonly (keyof Aggregate)[];
  most: number;
}

/** Gives one group more than `most` if there are too many. */
function groupsSql({ row }: ListSource, parts: readonly Sql[], { keys, values, totals, most }: Grouping): Sql {
  const columns = join([
    ...keys.map(({ value }, index) => sql`${value} as ${raw(`key${index}`)}`),
    ...values.map((value, index) => sql`${value} as ${raw(`value${index}`)}`),
  ]);
  const keyColumns = join(keys.map((_, index) => raw(`key${index}`)));
  const computed = [COUNT_COLUMNS, ...values.map((_, index) => totalColumns(totals, String(index)))];
  const rows = parts.map(
    (where) => sql`select ${join([keyColumns, ...computed.flatMap(({ ofPart }) => ofPart)])}
      from (select ${columns} from ${withJoins(row, keys).table} where ${where}) part group by ${keyColumns}`,
  );
  const grouped = sql`select ${join([keyColumns, ...computed.flatMap(({ combined }) => combined)])}
    from (${join(rows, " union all ")}) listed group by ${keyColumns}`;
  const shown: Sql[] = [];
  const order: Sql[] = [];
  for (const [index, { label, sequence }] of keys.entries()) {
    const key = raw(`grouped.key${index}`);
    shown.push(sql`${key}::text as ${raw(`g${index}`)}`);
    if (label) shown.push(sql`${label(key)} as ${raw(`l${index}`)}`);
    if (label) order.push(raw(`l${index}`));
    if (sequence) order.push(sql`array_position(${sequence}::text[], ${key})`);
    order.push(key);
  }
  // `materialized` hides the limit from the grouping. PostgreSQL might otherwise hope to stop early, and read the table
  // in the order of a key's index, which is slow when there are few groups.
  return sql`with counted as materialized (${grouped})
    select grouped.*, ${join(shown)} from (select * from counted limit ${most + 1}) grouped order by ${join(order)}`;
}
