import { and, FALSE, join, raw, type Sql, sql } from "../../database/sql.js";
import type { Field } from "../entities/entity.js";
import { type AccessSql, masked } from "./access-sql.js";
import { OWNER_TABLES } from "./names.js";
import { type TableRow, tableRow } from "./row.js";

/** The title of a viewable row, without the parts that are hidden. Null if nothing is left. */
export function titleSql(accessSql: AccessSql, row: TableRow): Sql {
  const parts = row.entity.title.map((field) => masked(accessSql.field(row, field, "few")));
  return parts.length > 1 ? sql`nullif(concat_ws(' ', ${join(parts)}), '')` : (parts[0] ?? raw("null::text"));
}

/**
 * A record that a row leads to. Its `id` and `title` are null where there is none, or where it is hidden. It is a join
 * and not a subquery, so that PostgreSQL may read the other table once instead of once for each row.
 */
export interface Joined {
  join: Sql;
  id: Sql;
  title: Sql;
}

function joined(rows: Sql, alias: string, id: Sql, condition?: Sql): Joined {
  const [joinedId, title] = [raw(`${alias}.id`), raw(`${alias}.title`)];
  const on = and(sql`${joinedId} = ${id}`, ...(condition ? [condition] : []));
  return { join: sql`left join (${rows}) ${raw(alias)} on ${on}`, id: joinedId, title };
}

/** Each of the viewer's grants on the target gets a join of its own, since an index can serve each but not their `or`. */
export function joinedTarget(accessSql: AccessSql, row: TableRow, field: Field, alias: string): Joined {
  const { value, visible } = accessSql.field(row, field, "scan");
  const target = tableRow(accessSql.viewer.catalog.targetOf(field), alias);
  const [first = FALSE, ...others] = accessSql.viewer.policy
    .record(target.entity, "VIEW")
    .map((grant) => accessSql.within([grant], target, grant.kinds.length === 0 ? "table" : "scan"))
    .filter((where) => where !== FALSE);
  const each = [first, ...others].map((where, index) => {
    const rows = sql`select ${target.id}, ${titleSql(accessSql, target)} as title from ${target.table} where ${where}`;
    return joined(rows, `${alias}_${index}`, value, visible);
  });
  const ofAny = (column: "id" | "title"): Sql => sql`coalesce(${join(each.map((one) => one[column]))})`;
  return {
    join: join(
      each.map((one) => one.join),
      " ",
    ),
    id: ofAny("id"),
    title: ofAny("title"),
  };
}

/** The title is `ownerName`, which shows wherever the record does. Undefined under ownership NONE. */
export function joinedOwner(row: TableRow, alias: string): Joined | undefined {
  if (row.entity.ownership === "NONE") return undefined;
  const { table, name } = OWNER_TABLES[row.entity.ownership];
  return joined(sql`select n.id, ${name} as title from ${table} n`, alias, row.ownerId);
}

/** The row with the joins that these keys need in its `from` clause. */
export function withJoins(row: TableRow, keys: readonly { join?: Sql }[]): TableRow {
  const joins = keys.flatMap((key) => key.join ?? []);
  return joins.length > 0 ? { ...row, table: join([row.table, ...joins], " ") } : row;
}
