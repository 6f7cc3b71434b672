import { type Sql, sql, TRUE } from "../../database/sql.js";
import { badInput } from "../../errors.js";
import { type Field, fieldOf } from "../entities/entity.js";
import { type AccessSql, masked } from "../sql/access-sql.js";
import { stepSql } from "../sql/filter.js";
import { ownerNameSql } from "../sql/names.js";
import { keyNames, TIMESTAMPS } from "../sql/order.js";
import { type TableRow, tableRow } from "../sql/row.js";
import { joinedTarget, titleSql } from "../sql/titles.js";

export type DateBucket = "DAY" | "WEEK" | "MONTH" | "QUARTER" | "YEAR";

/** One thing to group by: either a field or a workflow. */
export interface GroupBy {
  /** One of the entity's `keyNames`. */
  field?: string | null;
  bucket?: DateBucket | null;
  workflow?: string | null;
}

export interface GroupKeySql {
  /** What the rows of a group have in common. Null where it is hidden. */
  value: Sql;
  /** What `value` needs in the `from` clause. */
  join?: Sql;
  /** For an id: the name to show. It is looked up once for each group. */
  label?: (value: Sql) => Sql;
  /** For options and steps: the order of the values. */
  sequence?: readonly string[];
}

/** Whether grouping by this depends on the viewer's time zone. */
export const isMoment = ({ entity }: TableRow, { field }: GroupBy): boolean =>
  field != null && (TIMESTAMPS.has(field) || fieldOf(entity, field)?.type === "DATETIME");

export function groupKey(
  accessSql: AccessSql,
  row: TableRow,
  by: GroupBy,
  timeZone: Sql,
  joinAlias: string,
): GroupKeySql {
  const { entity } = row;
  const { field: name, workflow, bucket } = by;
  if ((name == null) === (workflow == null)) throw badInput("by", "Each entry of by needs either field or workflow.");
  const field = name == null ? undefined : fieldOf(entity, name);
  if (name != null && !keyNames(entity).includes(name)) {
    throw badInput("by", `Cannot group by ${JSON.stringify(name)}. Use one of: ${keyNames(entity).join(", ")}.`);
  }
  if (isMoment(row, by)) {
    const moment = field ? masked(accessSql.field(row, field, "scan")) : row.column(TIMESTAMPS.get(name ?? "") ?? "");
    return { value: firstDay(sql`(${moment} at time zone ${timeZone})`, bucket ?? "DAY") };
  }
  if (bucket != null && field?.type !== "DATE") {
    throw badInput("by", `bucket is for dates and moments, and ${name ?? workflow} is neither.`);
  }
  if (workflow != null) return stepKey(accessSql, row, workflow);
  if (!field) return { value: row.ownerId, label: (id) => ownerNameSql(entity.ownership, id) };
  if (field.type === "REFERENCE") return referenceKey(accessSql, row, field, joinAlias);
  const value = masked(accessSql.field(row, field, "scan"));
  // 10 and 10.00 are one group, which must have one spelling.
  if (field.type === "DECIMAL") return { value: sql`trim_scale(${value})` };
  return bucket ? { value: firstDay(sql`${value}::timestamp`, bucket) } : { value, sequence: field.options };
}

const firstDay = (localTime: Sql, bucket: DateBucket): Sql => sql`date_trunc(${bucket}::text, ${localTime})::date`;

function stepKey(accessSql: AccessSql, row: TableRow, name: string): GroupKeySql {
  const { catalog, policy } = accessSql.viewer;
  const workflow = catalog.workflow(row.entity, name, "by");
  const visible = accessSql.alsoWithin(policy.workflow(row.entity, workflow.name, "VIEW"), row, "scan");
  return { value: masked({ value: stepSql(row, workflow), visible }), sequence: workflow.steps };
}

function referenceKey(accessSql: AccessSql, row: TableRow, field: Field, alias: string): GroupKeySql {
  const target = tableRow(accessSql.viewer.catalog.targetOf(field), alias);
  const label = (id: Sql): Sql =>
    sql`(select ${titleSql(accessSql, target)} from ${target.table} where ${target.id} = ${id})`;
  if (accessSql.viewable(target, "scan") === TRUE) return { value: masked(accessSql.field(row, field, "scan")), label };
  const { id, join } = joinedTarget(accessSql, row, field, alias);
  return { value: id, join, label };
}
