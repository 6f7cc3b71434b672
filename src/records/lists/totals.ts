import { one } from "../../database/database.js";
import { EMPTY, join, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import { ownerCountsSql } from "../counts/owner-counts.js";
import { hasStoredCounts } from "../counts/triggers.js";
import { type Entity, type Field, fieldOf, isNumber } from "../entities/entity.js";
import { badInput } from "../../errors.js";
import { masked } from "../sql/access-sql.js";
import type { ListSource } from "./source.js";

export type Aggregate = Record<"sum" | "min" | "max" | "avg", string | null>;

export async function countOf(source: ListSource, parentId: string): Promise<number> {
  const isWhole = !source.parent && source.narrowing === TRUE && hasStoredCounts(source.row.entity);
  const counting = isWhole
    ? source.store.batched(source, "stored count", parentId, async () => [await storedCount(source)])
    : total<{ count: number }>(source, "count", parentId, sql`count(*)::int`);
  return (await counting).count;
}

/** What sharing rules open is counted record by record, and may be most of the table. */
function storedCount({ store: { db, accessSql, viewer }, row }: ListSource): Promise<{ count: number }> {
  const statement = sql`select coalesce(sum(records), 0)::int as count from (${ownerCountsSql(accessSql, row)}) counts`;
  return one(db.query(statement, { isHeavy: viewer.rules.some(({ entityTag }) => entityTag === row.entity.tag) }));
}

export const TOTALS: Record<keyof Aggregate, (value: Sql) => Sql> = {
  sum: (value) => sql`sum(${value})::text`,
  min: (value) => sql`min(${value})::text`,
  max: (value) => sql`max(${value})::text`,
  avg: (value) => sql`trim_scale(round(avg(${value}), 18))::text`,
};

export function numberField(entity: Entity, name: string): Field {
  const field = fieldOf(entity, name);
  if (field && isNumber(field)) return field;
  const names = entity.fields.filter(isNumber).map((known) => known.name);
  throw badInput("field", `${JSON.stringify(name)} is not a number field. Use one of: ${names.join(", ")}.`);
}

export function aggregateOf(source: ListSource, parentId: string, name: string): Promise<Aggregate> {
  const { store, row } = source;
  const value = masked(store.accessSql.field(row, numberField(row.entity, name), "scan"));
  const totals = Object.entries(TOTALS).map(([key, totalOf]) => sql`${totalOf(raw("value"))} as ${raw(key)}`);
  return total(source, `aggregate ${name}`, parentId, join(totals), sql`${value} as value`);
}

/** `totals` works on the `columns` of every row of the list. */
async function total<Row>(
  source: ListSource,
  purpose: string,
  parentId: string,
  totals: Sql,
  columns = EMPTY,
): Promise<Row> {
  const [row] = await source.read<Row>(purpose, parentId, (_, parts) => {
    const rows = parts.map((where) => sql`select ${columns} from ${source.row.table} where ${where}`);
    return sql`select ${totals} from (${join(rows, " union all ")}) listed`;
  });
  if (!row) throw new Error("A total always has a row.");
  return row;
}
