import { one } from "../../database/database.js";
import { EMPTY, join, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import { hasStoredCounts } from "../counts/triggers.js";
import { viewableCountSql } from "../counts/viewable-count.js";
import { type Entity, type Field, fieldOf, isNumber } from "../entities/entity.js";
import { badInput } from "../../errors.js";
import { masked } from "../sql/access-sql.js";
import type { ListSource } from "./source.js";

export type Aggregate = Record<"sum" | "min" | "max" | "avg", string | null>;

export async function countOf(source: ListSource, parentId: string): Promise<number> {
  if (!source.parent && source.narrowing === TRUE && hasStoredCounts(source.row.entity)) {
    return (await source.store.batched(source, "stored count", parentId, async () => [await storedCount(source)]))
      .count;
  }
  // Hidden records can decide whether the page's statement gave the count already, so this one must not be counted.
  const columns = { ...COUNT_COLUMNS, combined: [raw('sum(records)::int as "(count)"')] };
  return (await total<{ "(count)": number }>(source, "count", parentId, columns))["(count)"];
}

function storedCount({ store: { db, accessSql, viewer }, row }: ListSource): Promise<{ count: number }> {
  // What sharing rules open is counted record by record, and may be most of the table.
  const isHeavy = viewer.rules.some(
    ({ entityTag }) => entityTag === row.entity.tag || entityTag === row.entity.parent?.tag,
  );
  const statement = viewableCountSql(isHeavy ? accessSql : accessSql.prepared, row);
  return one(db.query(statement, { isHeavy, prepare: !isHeavy }));
}

type Subtotal = "sum" | "min" | "max" | "count";

/** How each total follows from the subtotals of the list's parts. */
const TOTALS: Record<keyof Aggregate, { needs: Subtotal[]; combine(of: (subtotal: Subtotal) => Sql): Sql }> = {
  sum: { needs: ["sum"], combine: (of) => sql`sum(${of("sum")})` },
  min: { needs: ["min"], combine: (of) => sql`min(${of("min")})` },
  max: { needs: ["max"], combine: (of) => sql`max(${of("max")})` },
  avg: {
    needs: ["sum", "count"],
    combine: (of) => sql`trim_scale(round(sum(${of("sum")}) / nullif(sum(${of("count")}), 0), 18))`,
  },
};

export const TOTAL_NAMES = Object.keys(TOTALS) as (keyof Aggregate)[];

/**
 * The select lists for totals of the column `value<suffix>`, which they name `sum<suffix>` and so on.
 *
 * A list has one part for each of the viewer's grants. Each part is totalled by itself, and the subtotals are then
 * combined. Over the union of the parts, one that cannot run in parallel would keep the large one from doing so too.
 */
export function totalColumns(names: readonly (keyof Aggregate)[], suffix = ""): { ofPart: Sql[]; combined: Sql[] } {
  const needed = [...new Set(names.flatMap((name) => TOTALS[name].needs))];
  const of = (subtotal: Subtotal): Sql => raw(`part_${subtotal}${suffix}`);
  return {
    ofPart: needed.map((subtotal) => sql`${raw(`${subtotal}(value${suffix})`)} as ${of(subtotal)}`),
    combined: names.map((name) => sql`${TOTALS[name].combine(of)}::text as ${raw(name + suffix)}`),
  };
}

export const COUNT_COLUMNS = { ofPart: [raw("count(*) as records")], combined: [raw("sum(records)::int as count")] };

export function numberField(entity: Entity, name: string): Field {
  const field = fieldOf(entity, name);
  if (field && isNumber(field)) return field;
  const names = entity.fields.filter(isNumber).map((known) => known.name);
  throw badInput("field", `${JSON.stringify(name)} is not a number field. Use one of: ${names.join(", ")}.`);
}

export function aggregateOf<Total extends keyof Aggregate>(
  source: ListSource,
  parentId: string,
  name: string,
  totals: readonly Total[] = [],
): Promise<Pick<Aggregate, Total>> {
  const { store, row } = source;
  const value = masked(store.accessSql.field(row, numberField(row.entity, name), "scan"));
  const names = totals.length > 0 ? totals : TOTAL_NAMES;
  return total(source, `aggregate ${name} ${names.join()}`, parentId, totalColumns(names), sql`${value} as value`);
}

/** The totals work on the `columns` of every row of the list. */
async function total<Row>(
  source: ListSource,
  purpose: string,
  parentId: string,
  { ofPart, combined }: { ofPart: Sql[]; combined: Sql[] },
  columns = EMPTY,
): Promise<Row> {
  const [row] = await source.read<Row>(purpose, parentId, (_, parts) => {
    const rows = parts.map(
      (where) => sql`select ${join(ofPart)} from (select ${columns} from ${source.row.table} where ${where}) part`,
    );
    return sql`select ${join(combined)} from (${join(rows, " union all ")}) listed`;
  });
  if (!row) throw new Error("A total always has a row.");
  return row;
}
