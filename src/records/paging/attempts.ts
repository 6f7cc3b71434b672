import type { Queryable } from "../../database/database.js";
import { type Sql, sql } from "../../database/sql.js";
import { literal, type PageRequest, pageRows } from "./page-request.js";

// An attempt is a statement that either selects the page or gives up, so that another form of SQL is tried. Whether it
// gives up can depend on records that are hidden from the viewer. Rows count towards the limit on an answer's size, so
// an attempt that gives up must send none: the viewer could otherwise tell by finding out where that limit is passed.

/**
 * An attempt that gives up unless the condition holds, and then does not run `page`. For an empty page it gives one row
 * of nulls. The parentheses keep the marker from clashing with a field's column, and from being counted.
 */
export const onlyIf = (condition: Sql, page: Sql): Sql => sql`
  select page.* from (select where ${condition} offset 0) fits
  left join (select *, true as "(found)" from (${page}) page) page on true`;

/** Runs a statement made with `onlyIf`. Undefined if it gave up. */
export async function attempt<Row>(
  db: Queryable,
  request: PageRequest,
  statement: Sql,
  prepare: boolean,
): Promise<Row[] | undefined> {
  const rows = await pageRows<Row & { "(found)": true | null }>(db, request, statement, prepare);
  if (!rows[0]) return undefined;
  return rows[0]["(found)"] ? rows : [];
}

/** Runs a statement that may stop before the page's end, and so is right only if it fills the page. Undefined if not. */
export async function attemptToFill<Row>(
  db: Queryable,
  request: PageRequest,
  page: Sql,
  prepare: boolean,
): Promise<Row[] | undefined> {
  const statement = sql`with ambit__page as materialized (${page})
    select * from ambit__page where (select count(*) from ambit__page) = ${literal(request.limit)}`;
  const rows = await pageRows<Row>(db, request, statement, prepare);
  return rows.length > 0 ? rows : undefined;
}
