import { one, type Queryable } from "../../../database/database.js";
import { and, raw, type Sql, sql, TRUE } from "../../../database/sql.js";
import { decodeCursor } from "../../../records/paging/cursor.js";
import { type Connection, type KeyedRow, once, type PageArgs, Window } from "../../../records/paging/window.js";
import type { Records } from "../../../records/records.js";
import { byKeys, selectKeys } from "../../../records/sql/keyset.js";
import { CONTEXT_COLUMNS, CONTEXT_KEYS, type NamedContext } from "../contexts.js";
import type { Question } from "../question.js";
import { listSql } from "./list.js";
import { roleSets } from "./role-sets.js";

const LIST = "holders";

/** Lists the contexts that have the access, ordered by username. list.ts explains how they are found. */
export function holders(records: Records, question: Question, args: PageArgs): Connection<NamedContext> {
  const { viewer, limits } = question.record.store;
  const window = new Window(LIST, CONTEXT_KEYS, args, limits);
  // The window's condition spans two tables. These bounds let the index on usernames start at the cursor.
  const bound = (argument: "after" | "before", operator: string): Sql => {
    const cursor = args[argument];
    if (cursor == null) return TRUE;
    return sql`u.username ${raw(operator)} ${decodeCursor(LIST, CONTEXT_KEYS, cursor, argument)[0]}`;
  };
  const between = and(window.condition, bound("after", ">="), bound("before", "<="));
  // Reading the role sets and the users from one snapshot ensures that every user's role set is among those loaded.
  const inSnapshot = <T>(read: (db: Queryable, list: Sql) => Promise<T>): Promise<T> =>
    records.database.transaction(async (db) => {
      const snapshot = records.open(viewer, db);
      return read(db, await listSql(snapshot, await roleSets(records, snapshot), question));
    }, "snapshot");
  return {
    page: once(() =>
      inSnapshot(async (db, list) => {
        const rows = await db.query<NamedContext & KeyedRow>(sql`
          select ${CONTEXT_COLUMNS}, ${selectKeys(CONTEXT_KEYS)} ${list} and ${between}
          order by ${byKeys(window.fetchKeys)} limit ${window.fetchLimit}`);
        const anyWhere = (condition: Sql): Promise<boolean> =>
          inSnapshot(async (later, all) => (await later.query(sql`select ${all} and ${condition} limit 1`)).length > 0);
        return window.page(rows, (row): NamedContext => row, anyWhere);
      }),
    ),
    totalCount: once(() =>
      inSnapshot(async (db, list) => (await one(db.query<{ count: number }>(sql`select count(*)::int ${list}`))).count),
    ),
  };
}
