import { and, FALSE, or, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import { isSearched } from "../entities/entity.js";
import { searchText } from "../entities/table.js";
import { limitExceeded } from "../errors.js";
import { MAX_STRING_LENGTH } from "../limits.js";
import { refuseUnstorable } from "../values.js";
import { escapeLike } from "./comparison.js";
import type { Lens } from "./lens.js";
import type { TableRow } from "./row.js";

/** One ILIKE pattern for each word. */
export function searchPatterns(search: string | null | undefined): Sql[] {
  if (!search) return [];
  refuseUnstorable(search, "search");
  if (search.length > MAX_STRING_LENGTH) {
    throw limitExceeded(`search may hold at most ${MAX_STRING_LENGTH} characters.`, "search");
  }
  const words = new Set(search.split(/\s+/).filter(Boolean));
  return [...words].map((word) => sql`${`%${escapeLike(word)}%`}::text`);
}

/** Every word stands in some text field that the viewer may see on that row. */
export function searchSql(lens: Lens, row: TableRow, search: string | null | undefined): Sql {
  const patterns = searchPatterns(search);
  if (patterns.length === 0) return TRUE;
  const text = searchText(row.entity, `${row.alias}.`);
  if (!text) return FALSE;
  const fields = row.entity.fields.filter(isSearched).map((field) => lens.field(row, field, "scan"));
  const allVisible = fields.every(({ visible }) => visible === TRUE);
  return and(
    ...patterns.flatMap((pattern) => [
      // The index covers hidden fields too, so it only narrows the candidates. ILIKE would lower the pattern for each row.
      sql`${raw(text)} like lower(${pattern})`,
      allVisible ? TRUE : or(...fields.map(({ value, visible }) => and(sql`${value} ilike ${pattern}`, visible))),
    ]),
  );
}
