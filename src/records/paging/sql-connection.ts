import { one, type Queryable } from "../../database/database.js";
import { type Sql, sql } from "../../database/sql.js";
import type { RecordLimits } from "../limits.js";
import { byKeys, selectKeys, type SortKey } from "../sql/keyset.js";
import { type Connection, type KeyedRow, once, type PageArgs, Window } from "./window.js";

export interface SqlList {
  /** Tells this list's cursors from those of others. */
  name: string;
  select: Sql;
  from: Sql;
  where: Sql;
  /** A total order. */
  keys: readonly SortKey[];
}

/** A connection over rows that are not records. `where` must already hold the viewer's scope. */
export function sqlConnection<Node>(
  db: Queryable,
  { name, select, from, where, keys }: SqlList,
  args: PageArgs,
  limits: RecordLimits,
): Connection<Node> {
  const window = new Window(name, keys, args, limits);
  const anyWhere = async (condition: Sql): Promise<boolean> =>
    (await db.query(sql`select from ${from} where ${where} and ${condition} limit 1`)).length > 0;
  return {
    page: once(async () => {
      const rows = await db.query<Node & KeyedRow>(sql`
        select ${select}, ${selectKeys(keys)} from ${from} where ${where} and ${window.condition}
        order by ${byKeys(window.fetchKeys)} limit ${window.fetchLimit}`);
      return window.page(rows, (row): Node => row, anyWhere);
    }),
    totalCount: once(async () => {
      const counted = db.query<{ count: number }>(sql`select count(*)::int from ${from} where ${where}`);
      return (await one(counted)).count;
    }),
  };
}
