import { EMPTY, join, type Sql, sql } from "../../database/sql.js";
import { fieldOf, isNumber } from "../entities/entity.js";
import { badInput } from "../../errors.js";
import { masked } from "../sql/access-sql.js";
import type { ListSource } from "./source.js";

export type Aggregate = Record<"sum" | "min" | "max" | "avg", string | null>;

export async function countOf(source: ListSource, parentId: string): Promise<number> {
  return (await total<{ count: number }>(source, "count", parentId, sql`count(*)::int`)).count;
}

export function aggregateOf(source: ListSource, parentId: string, name: string): Promise<Aggregate> {
  const { store, row } = source;
  const field = fieldOf(row.entity, name);
  if (!field || !isNumber(field)) {
    const names = row.entity.fields.filter(isNumber).map((known) => known.name);
    throw badInput("field", `${JSON.stringify(name)} is not a number field. Use one of: ${names.join(", ")}.`);
  }
  const value = masked(store.accessSql.field(row, field, "scan"));
  const totals = sql`sum(value)::text as sum, min(value)::text as min, max(value)::text as max,
    trim_scale(round(avg(value), 18))::text as avg`;
  return total(source, `aggregate ${name}`, parentId, totals, sql`${value} as value`);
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
