import { leading, opaqueValue, raw, type Sql, sql } from "../../database/sql.js";
import { COLUMN_TYPES } from "../entities/table.js";
import { MAX_STRING_LENGTH } from "../limits.js";
import { parseTyped } from "../values.js";
import { foldCase } from "./folding.js";
import { indexUseOf, soleComparison } from "./index-use.js";
import type { TableRow } from "./row.js";

/**
 * One stretch of one index that holds all matches of a filter. It takes no account of what the viewer may see, so the
 * filter itself must still be tested on each row.
 */
export interface Lookup {
  where: Sql;
  /** The order of that index. Asking for it keeps PostgreSQL from reading the table in some other way. */
  order: Sql;
}

/** Sorts after everything that can follow a prefix in a field. */
const AFTER_ANY_TEXT = raw(`repeat(chr(1114111), ${MAX_STRING_LENGTH + 1})`);

/** Undefined unless the filter asks for nothing but one value, or one prefix, of an indexed field. It must have been checked. */
export function lookupOf(row: TableRow, filter: unknown): Lookup | undefined {
  const { key, operator, operand } = soleComparison(filter) ?? {};
  const field = row.entity.fields.find(({ inputName }) => inputName === key);
  if (!field || !["lookup", "match"].includes(indexUseOf(row.entity, filter))) return undefined;
  const column = row.column(field.column);
  const value = (): Sql => sql`${parseTyped(field.type, operand, field.name)}::${raw(COLUMN_TYPES[field.type])}`;
  if (operator === "eq") return { where: leading(column, value()), order: column };
  if (field.type !== "STRING") return undefined;

  const folded = foldCase(column);
  const order = sql`${folded} using ~<~`;
  const between = (start: Sql, rest: Sql): Sql =>
    sql`${folded} ~>=~ ${opaqueValue(start)} and ${folded} ~<=~ ${opaqueValue(sql`${start} || ${rest}`)}`;
  if (operator === "eqIgnoreCase") return { where: between(foldCase(value()), raw("''")), order };
  return operator === "startsWith" ? { where: between(foldCase(value()), AFTER_ANY_TEXT), order } : undefined;
}
