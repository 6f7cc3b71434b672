import type { Entity, Field } from "../entities/entity.js";
import { isIndexed } from "../entities/table.js";
import { TIMESTAMPS } from "./order.js";
import { RANGE_OPERATORS } from "./comparison.js";

/**
 * What indexes can do for a filter or a search, from the most to the least. This is a guess from the form of the
 * request. It changes how a statement runs, and never its answer.
 *
 * - `lookup` finds a few records, such as those with one email address.
 * - `match` finds those with a word or a prefix, which are usually a small part of all.
 * - `range` finds any number of records without reading the others.
 * - `step` finds those at a workflow's step, which are often a large part of all.
 * - With `none`, every record in reach may have to be read.
 */
export type IndexUse = (typeof BEST_FIRST)[number];

const BEST_FIRST = ["lookup", "match", "range", "step", "none"] as const;
const EXACT_OPERATORS = ["eq", "in", "eqIgnoreCase"];
/** A trigram index needs three letters or digits in a row. */
const TRIGRAM = /[\p{L}\p{N}]{3}/u;

/** The parts of a filter, or the operators of one part, without those that are left unset. */
export const givenEntries = (value: unknown): [string, unknown][] =>
  typeof value === "object" && value !== null ? Object.entries(value).filter(([, entry]) => entry != null) : [];

const bestOf = (uses: IndexUse[]): IndexUse => BEST_FIRST.find((use) => uses.includes(use)) ?? "none";
const worstOf = (uses: IndexUse[]): IndexUse => BEST_FIRST.findLast((use) => uses.includes(use)) ?? "none";

/** The filter must have been checked. */
export function indexUseOf(entity: Entity, filter: unknown, search?: string | null): IndexUse {
  const uses = givenEntries(filter).map(([key, part]) => useOfPart(entity, key, part));
  return bestOf([...uses, TRIGRAM.test(search ?? "") ? "match" : "none"]);
}

/** The filter's one comparison, such as `{ email: { eq: "a@example.com" } }`, if it has nothing else. */
export function soleComparison(filter: unknown): { key: string; operator: string; operand: unknown } | undefined {
  const [part, ...otherParts] = givenEntries(filter);
  const [comparison, ...others] = givenEntries(part?.[1]);
  if (!part || !comparison || otherParts.length + others.length > 0) return undefined;
  const [operator, operand] = comparison;
  return typeof operand === "object" ? undefined : { key: part[0], operator, operand };
}

/** Whether the filter is one comparison, one step of a workflow, or `some` or `none` with no filter of its own. */
export function isOneCondition(filter: unknown): boolean {
  const [[key, part] = [], ...otherParts] = givenEntries(filter);
  if (otherParts.length > 0) return false;
  if (key === "workflowStep") return (part as { in: unknown[] }).in.length === 1;
  const [[operator, operand] = [], ...others] = givenEntries(part);
  const isBareQuantifier = (operator === "some" || operator === "none") && givenEntries(operand).length === 0;
  return isBareQuantifier ? others.length === 0 : soleComparison(filter) !== undefined;
}

/** Whether the filter requires the field of that name to start with some text. */
export function asksForPrefix(filter: unknown, name: string): boolean {
  return givenEntries(filter).some(([key, part]) =>
    key === "and"
      ? (part as unknown[]).some((item) => asksForPrefix(item, name))
      : key === name && givenEntries(part).some(([operator, text]) => operator === "startsWith" && text !== ""),
  );
}

function useOfPart(entity: Entity, key: string, part: unknown): IndexUse {
  if (key === "and" || key === "or") {
    return (key === "and" ? bestOf : worstOf)((part as unknown[]).map((item) => indexUseOf(entity, item)));
  }
  if (key === "workflowStep") return "step";
  const field = entity.fields.find(({ inputName }) => inputName === key);
  const operators = givenEntries(part).map(([operator]) => operator);
  // The unique index of such a field, which is `externalId`, starts with the plain value.
  if (field?.newcomer?.isCaseSensitive && (operators.includes("eq") || operators.includes("in"))) return "lookup";
  if (!(field ? isIndexed(entity, field) || field.facet : key === "id" || key === "ownerId" || TIMESTAMPS.has(key))) {
    return "none";
  }
  if (operators.some((operator) => EXACT_OPERATORS.includes(operator))) return hasFewValues(field) ? "range" : "lookup";
  if (operators.includes("startsWith")) return "match";
  return RANGE_OPERATORS.some((operator) => operators.includes(operator)) ? "range" : "none";
}

const hasFewValues = (field?: Field): boolean =>
  field?.facet === true || field?.type === "SELECT" || field?.type === "BOOLEAN";
