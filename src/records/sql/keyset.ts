import { and, FALSE, join, or, raw, type Sql, sql } from "../../database/sql.js";
import type { FieldType, Value } from "../entities/entity.js";
import { COLUMN_TYPES } from "../entities/table.js";

/** Nulls sort as the largest value, as PostgreSQL's indexes have them. */
export interface SortKey {
  name: string;
  value: Sql;
  type: FieldType;
  nullable: boolean;
  descending: boolean;
  /** Set if `value` is this plain column, with no masking, so that an index can serve the order. */
  column?: string;
  /** What `value` needs in the `from` clause. */
  join?: Sql;
}

export const reversed = (keys: readonly SortKey[]): SortKey[] =>
  keys.map((key) => ({ ...key, descending: !key.descending }));

/** Selects the keys as `k0`, `k1`, … */
export const selectKeys = (keys: readonly SortKey[]): Sql =>
  join(keys.map(({ value }, index) => sql`${value} as ${raw(`k${index}`)}`));

/** Orders by what `selectKeys` selected. */
export const byKeys = (keys: readonly SortKey[]): Sql =>
  raw(keys.map(({ descending }, index) => `k${index}${descending ? " desc" : ""}`).join(", "));

/** The rows that come strictly after the position, in the order of the keys. */
export function afterSql(keys: readonly SortKey[], position: readonly Value[]): Sql {
  const [first, ...rest] = keys;
  if (!first) return FALSE;
  const bounds = keys.map(({ type }, index) => sql`${position[index]}::${raw(COLUMN_TYPES[type])}`);
  const beyond = raw(first.descending ? "<" : ">");
  const isNull = sql`${first.value} is null`;
  if (position[0] === null) {
    const tied = and(isNull, afterSql(rest, position.slice(1)));
    return first.descending ? or(sql`${first.value} is not null`, tied) : tied;
  }
  const nullsFollow = first.nullable && !first.descending ? isNull : FALSE;
  if (rest.every((key) => !key.nullable && key.descending === first.descending)) {
    // A row comparison can start an index scan at the position.
    return or(sql`(${join(keys.map(({ value }) => value))}) ${beyond} (${join(bounds)})`, nullsFollow);
  }
  const tied = and(sql`${first.value} = ${bounds[0]}`, afterSql(rest, position.slice(1)));
  return or(sql`${first.value} ${beyond} ${bounds[0]}`, tied, nullsFollow);
}
