import { and, FALSE, not, opaqueValue, or, raw, type Sql, sql } from "../../database/sql.js";
import type { FieldType } from "../entities/entity.js";
import { COLUMN_TYPES } from "../entities/table.js";
import { badInput } from "../../errors.js";
import { isId } from "../ids.js";
import { parseTyped } from "../values.js";
import { containing, foldCase, startingWith } from "./folding.js";
import type { MaskedColumn } from "./access-sql.js";

const EQUALITY = ["eq", "in", "isNull"] as const;
const TEXTUAL = [...EQUALITY, "eqIgnoreCase", "contains", "startsWith"] as const;
export const RANGE_OPERATORS = ["gt", "gte", "lt", "lte"] as const;
const ORDERED = [...EQUALITY, ...RANGE_OPERATORS] as const;
export type Operator = (typeof TEXTUAL | typeof ORDERED)[number];

export const OPERATORS: Record<FieldType, readonly Operator[]> = {
  STRING: TEXTUAL,
  TEXT: TEXTUAL,
  SELECT: TEXTUAL,
  INTEGER: ORDERED,
  DECIMAL: ORDERED,
  DATE: ORDERED,
  DATETIME: ORDERED,
  BOOLEAN: ["eq", "isNull"],
  REFERENCE: EQUALITY,
};

const SIGNS = { eq: raw("="), gt: raw(">"), gte: raw(">="), lt: raw("<"), lte: raw("<=") };

/** One operator of a filter. Where the value is hidden it behaves as null. */
export function comparisonSql(
  seen: MaskedColumn,
  type: FieldType,
  operator: string,
  operand: unknown,
  name: string,
): Sql {
  const known = OPERATORS[type].find((candidate) => candidate === operator);
  if (!known) throw badInput(name, `${name} has no operator ${operator}. Use one of: ${OPERATORS[type].join(", ")}.`);
  // Ignoring it would match every record, which a caller with an unset variable does not expect.
  if (operand === null) throw badInput(name, `${name}.${known} cannot be null. Leave it out, or use isNull.`);
  if (known !== "isNull") return and(test(seen.value, type, known, operand, name), seen.visible);
  if (parseTyped("BOOLEAN", operand, name)) return or(sql`${seen.value} is null`, not(seen.visible));
  return and(sql`${seen.value} is not null`, seen.visible);
}

/** One end of a range, in a form whose plan serves every operand. Undefined if the operator is of another kind. */
export function rangeEndSql(
  value: Sql,
  type: FieldType,
  operator: string,
  operand: unknown,
  name: string,
): Sql | undefined {
  const known = RANGE_OPERATORS.find((candidate) => candidate === operator);
  if (!known) return undefined;
  const end = sql`${parseTyped(type, operand, name)}::${raw(COLUMN_TYPES[type])}`;
  return sql`${value} ${SIGNS[known]} ${opaqueValue(end)}`;
}

function test(value: Sql, type: FieldType, operator: Exclude<Operator, "isNull">, operand: unknown, name: string): Sql {
  const cast = raw(COLUMN_TYPES[type]);
  const canMatch = (parsed: unknown): boolean => type !== "REFERENCE" || isId(parsed);
  if (operator === "in") {
    if (!Array.isArray(operand)) throw badInput(name, `${name}.in must be a list.`);
    const values = operand.map((item) => parseTyped(type, item, name)).filter(canMatch);
    return values.length > 0 ? sql`${value} = any(${values}::${cast}[])` : FALSE;
  }
  const parsed = parseTyped(type, operand, name);
  if (operator === "eqIgnoreCase") return sql`${foldCase(value)} = ${foldCase(sql`${parsed}::text`)}`;
  if (operator === "contains" || operator === "startsWith") {
    const pattern = operator === "contains" ? containing : startingWith;
    return sql`${foldCase(value)} like ${pattern(foldCase(sql`${parsed}::text`))}`;
  }
  return canMatch(parsed) ? sql`${value} ${SIGNS[operator]} ${parsed}::${cast}` : FALSE;
}
