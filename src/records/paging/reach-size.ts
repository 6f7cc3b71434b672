import { one, type Queryable } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import { hasStoredCounts } from "../counts/triggers.js";
import { storedCountSql } from "../counts/viewable-count.js";
import type { AccessSql } from "../sql/access-sql.js";
import type { TableRow } from "../sql/row.js";
import type { Hints } from "./hints.js";

/** About how many records the viewer's level reaches, as of up to a minute ago. Undefined if no counts are stored. */
export async function reachSize(
  db: Queryable,
  { viewer, prepared }: AccessSql,
  row: TableRow,
  { reachSizes }: Hints,
): Promise<number | undefined> {
  const key = [viewer.userId, viewer.organizationId, row.entity.key].join(" ");
  const known = reachSizes.get(key);
  if (known !== undefined) return known;
  const count = hasStoredCounts(row.entity) && storedCountSql(prepared, row);
  if (!count) return undefined;
  // Only some requests send this statement, so the parentheses keep it from counting towards the answer's size.
  const found = db.query<{ "(size)": number }>(sql`select (${count})::float8 as "(size)"`, { prepare: true });
  const { "(size)": size } = await one(found);
  reachSizes.set(key, size);
  return size;
}
