import type { Operator } from "./questions.js";
import type { Field, Value } from "./world.js";

export const isNumeric = ({ type }: Pick<Field, "type">) => type === "INTEGER" || type === "DECIMAL";

const lower = (text: unknown) => String(text).toLowerCase();
const caseless = (text: unknown) =>
  lower(lower(text).toUpperCase()).normalize().replaceAll("ς", "σ").replaceAll("i\u0307", "i");
const PLAIN = { ø: "o", ł: "l", "’": "'" };
export const plain = (text: unknown) =>
  caseless(text)
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .replace(/./gu, (letter) => PLAIN[letter] ?? letter);
export const unpunctuated = (text: string) => text.replace(/[ ()./+-]/g, "");

/** Ascending, with nulls last. */
export function compare(field: Pick<Field, "type">, a: Value, b: Value) {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (isNumeric(field)) return Number(a) - Number(b);
  return Number(lower(a) > lower(b)) - Number(lower(a) < lower(b));
}

export function holds(field: Pick<Field, "type">, value: Value, operator: Operator, operand) {
  if (operator === "isNull") return (value === null) === operand;
  if (value === null) return false;
  if (operator === "in") return operand.some((choice) => holds(field, value, "eq", choice));
  if (operator === "eqIgnoreCase") return caseless(value) === caseless(operand);
  if (operator === "contains") return caseless(value).includes(caseless(operand));
  if (operator === "startsWith") return caseless(value).startsWith(caseless(operand));
  const order = compare(field, value, operand);
  return { eq: order === 0, gt: order > 0, gte: order >= 0, lt: order < 0, lte: order <= 0 }[operator];
}
