import { inWords } from "../components/words.js";
import type { FieldType, RuleSubjectsQuery } from "../generated/graphql.js";
import { isObject } from "./filter-words.js";

// The rule editor's rows, and the filter that they stand for. A filter that does not fit into rows is edited as JSON.

/** Something about a record that a row can test. */
export interface Subject {
  /** Unique among an entity's subjects. */
  id: string;
  label: string;
  /** Its key in the filter. */
  key: string;
  type: FieldType | "STEP";
  options?: readonly string[] | null;
  /** The entity that a reference refers to. */
  target?: string | null;
  workflow?: string;
}

export interface Operator {
  label: string;
  comparison: string;
  isNegated?: boolean;
  /** Set where the operator needs no value from the user. */
  fixedValue?: boolean;
}

export interface Condition {
  subject: Subject;
  operator: Operator;
  value: string | string[];
}

export interface Conditions {
  joinedBy: "and" | "or";
  rows: Condition[];
}

const compare = (labels: Record<string, string>): Operator[] =>
  Object.entries(labels).map(([comparison, label]) => ({ label, comparison }));
const IS = [...compare({ eq: "is" }), { label: "is not", comparison: "eq", isNegated: true }];
const ONE_OF = [...compare({ in: "is one of" }), { label: "is none of", comparison: "in", isNegated: true }];
const EMPTY = [
  { label: "is empty", comparison: "isNull", fixedValue: true },
  { label: "is not empty", comparison: "isNull", fixedValue: false },
];
const TEXT = [...IS, ...compare({ contains: "contains", startsWith: "starts with" }), ...EMPTY];
const NUMBER = [
  ...compare({ gte: "is at least", gt: "is more than", lte: "is at most", lt: "is less than" }),
  ...IS,
  ...EMPTY,
];

export const OPERATORS: Record<Subject["type"], Operator[]> = {
  STRING: TEXT,
  TEXT,
  INTEGER: NUMBER,
  DECIMAL: NUMBER,
  DATE: [...compare({ gte: "is on or after", lte: "is on or before" }), ...IS, ...EMPTY],
  DATETIME: [...compare({ gte: "is at or after", lt: "is before" }), ...EMPTY],
  BOOLEAN: [
    { label: "is yes", comparison: "eq", fixedValue: true },
    { label: "is no", comparison: "eq", fixedValue: false },
    ...EMPTY,
  ],
  SELECT: [...ONE_OF, ...EMPTY],
  REFERENCE: [...IS, ...EMPTY],
  STEP: ONE_OF,
};

export function subjectsOf(entityName: string, { entities, workflows = [] }: RuleSubjectsQuery): Subject[] {
  const entity = entities.find(({ name }) => name === entityName);
  if (!entity) return [];
  const owner = { USER: "User", BUSINESS_UNIT: "BusinessUnit", ORGANIZATION: null, NONE: null }[entity.ownershipType];
  const subjects: Omit<Subject, "id">[] = [
    ...entity.fields
      .filter(({ isList }) => !isList)
      .map(({ name, type, options, target }) => ({
        ...{ type, options, target },
        label: inWords(name),
        key: type === "REFERENCE" ? `${name}Id` : name,
      })),
    ...(owner ? [{ label: "Owner", key: "ownerId", type: "REFERENCE" as const, target: owner }] : []),
    { label: "Created", key: "createdAt", type: "DATETIME" },
    ...workflows
      .filter((workflow) => workflow.entity === entityName)
      .map(({ name, steps }) => ({
        label: `Step in ${inWords(name).toLowerCase()}`,
        key: "workflowStep",
        type: "STEP" as const,
        options: steps,
        workflow: name,
      })),
  ];
  return subjects.map((subject) => ({ ...subject, id: [subject.key, subject.workflow].join(" ") }));
}

export function blankCondition(subject: Subject): Condition {
  const operator = OPERATORS[subject.type][0] as Operator;
  return { subject, operator, value: operator.comparison === "in" ? [] : "" };
}

/** Why a row cannot be saved as it is. */
export function faultOf({ subject, operator, value }: Condition): string | undefined {
  if (operator.fixedValue !== undefined) return undefined;
  if (value.length === 0) return "Give a value.";
  if (subject.type === "INTEGER" && !/^-?\d+$/.test(String(value))) return "Give a whole number.";
  if (subject.type === "DECIMAL" && !/^-?\d+(\.\d+)?$/.test(String(value))) return "Give a number, such as 1200.50.";
  return undefined;
}

export function filterOf({ joinedBy, rows }: Conditions): unknown {
  const parts = rows.map(({ subject: { key, type, workflow }, operator, value }) => {
    const compared = operator.fixedValue ?? (type === "INTEGER" ? Number(value) : value);
    const part = { [key]: { ...(workflow && { workflow }), [operator.comparison]: compared } };
    return operator.isNegated ? { not: part } : part;
  });
  return parts.length > 1 ? { [joinedBy]: parts } : (parts[0] ?? {});
}

/** Null unless the rows say exactly what the filter does. */
export function conditionsOf(filter: unknown, subjects: Subject[]): Conditions | null {
  if (!isObject(filter)) return null;
  const keys = Object.keys(filter);
  const joinedBy = keys.join() === "or" ? "or" : "and";
  const listed = filter[joinedBy];
  const parts: unknown[] =
    keys.length === 1 && Array.isArray(listed) && listed.length > 0
      ? listed
      : keys.map((key) => ({ [key]: filter[key] }));
  const rows = parts.flatMap((part) => conditionOf(part, subjects) ?? []);
  return rows.length === parts.length ? { joinedBy, rows } : null;
}

function onlyEntry(value: unknown): [string, unknown] | undefined {
  const entries = isObject(value) ? Object.entries(value) : [];
  return entries.length === 1 ? entries[0] : undefined;
}

function conditionOf(part: unknown, subjects: Subject[], isNegated = false): Condition | undefined {
  const [key, test] = onlyEntry(part) ?? [];
  if (key === "not" && !isNegated) return conditionOf(test, subjects, true);
  if (!isObject(test)) return undefined;
  const { workflow, ...rest } = test;
  const subject = subjects.find((each) => each.key === key && each.workflow === workflow);
  const [given, compared] = onlyEntry(rest) ?? [];
  if (!subject) return undefined;
  const comparison = subject.type === "SELECT" && given === "eq" ? "in" : given;
  const operator = OPERATORS[subject.type].find(
    (each) =>
      each.comparison === comparison &&
      Boolean(each.isNegated) === isNegated &&
      (each.fixedValue === undefined || each.fixedValue === compared),
  );
  if (!operator) return undefined;
  if (operator.fixedValue !== undefined) return { ...blankCondition(subject), operator };
  return { subject, operator, value: comparison === "in" ? [compared].flat().map(String) : String(compared) };
}
