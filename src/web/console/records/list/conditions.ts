import { inWords } from "../../components/words.js";
import type { FieldType } from "../../generated/graphql.js";
import { type Entity, stepLabel } from "../data/entity.js";
import { fieldFilter, type Value } from "../data/operations.js";
import type { InputField } from "../fields/field-input.js";

/** Something that a list can be filtered by. */
export interface Subject extends InputField {
  key: string;
  label: string;
  /** With the words for each. */
  operators: Record<string, string>;
  filter(comparison: Record<string, Value>): object;
}

export interface Condition {
  subject: Subject;
  operator: string;
  value: Value;
}

const PRESENCE = { empty: "is empty", set: "is not empty" };
const TEXTS = { contains: "contains", eqIgnoreCase: "is", startsWith: "starts with" };
const NUMBERS = { gte: "is at least", lte: "is at most", eq: "is" };
const CHOICES = { eq: "is", not: "is not" };

const OPERATORS: Record<FieldType, Record<string, string>> = {
  STRING: TEXTS,
  TEXT: TEXTS,
  INTEGER: NUMBERS,
  DECIMAL: NUMBERS,
  DATE: { gte: "is on or after", lte: "is on or before", eq: "is on" },
  DATETIME: { gte: "is at or after", lt: "is before" },
  BOOLEAN: CHOICES,
  SELECT: CHOICES,
  REFERENCE: CHOICES,
};

export const takesValue = (operator: string): boolean => !(operator in PRESENCE);

export function subjectsOf(entity: Entity): Subject[] {
  const common = (key: string, label: string, type: FieldType): Subject => ({
    key,
    label,
    type,
    operators: OPERATORS[type],
    filter: (comparison) => ({ [key]: comparison }),
  });
  return [
    ...entity.workflows.map((workflow): Subject => ({
      ...common(`step:${workflow.name}`, stepLabel(entity, workflow), "SELECT"),
      options: workflow.steps,
      optionLabel: inWords,
      filter: ({ eq }) => ({ workflowStep: { workflow: workflow.name, in: [eq] } }),
    })),
    ...entity.fields.map((field): Subject => ({
      ...field,
      key: field.name,
      label: inWords(field.name),
      operators: { ...OPERATORS[field.type], ...PRESENCE },
      filter: (comparison) => fieldFilter(entity, field, comparison),
    })),
    ...(entity.ownershipType === "NONE" ? [] : [common("ownerName", "Owner", "STRING")]),
    common("createdAt", "Created", "DATETIME"),
    common("updatedAt", "Updated", "DATETIME"),
  ];
}

export function filterOf({ subject, operator, value }: Condition): object {
  if (!takesValue(operator)) return subject.filter({ isNull: operator === "empty" });
  return operator === "not" ? { not: subject.filter({ eq: value }) } : subject.filter({ [operator]: value });
}

// In the URL, conditions are JSON such as [["amount","gte","5000"]].

export type StoredCondition = [key: string, operator: string, value: Value];

export const writeConditions = (conditions: StoredCondition[]): string | null =>
  conditions.length > 0 ? JSON.stringify(conditions) : null;

export const stored = ({ subject, operator, value }: Condition): StoredCondition => [subject.key, operator, value];

/** Undefined if any of it cannot be used, as when a field has been removed since the link was made. */
export function readConditions(subjects: Subject[], text: string | null): Condition[] | undefined {
  try {
    const conditions = (JSON.parse(text ?? "[]") as StoredCondition[]).map(([key, operator, value]) => {
      const subject = subjects.find((candidate) => candidate.key === key);
      const isValue = ["string", "number", "boolean"].includes(typeof value);
      const fits = subject && Object.hasOwn(subject.operators, operator) && isValue === takesValue(operator);
      return fits ? { subject, operator, value } : undefined;
    });
    return conditions.every((condition) => condition !== undefined) ? conditions : undefined;
  } catch {
    return undefined;
  }
}
