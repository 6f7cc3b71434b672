import type { DefinedEntityFragment, FieldType, OwnershipType } from "../generated/graphql.js";

export const FIELD_TYPES: Record<FieldType, string> = {
  STRING: "Text",
  TEXT: "Long text",
  INTEGER: "Whole number",
  DECIMAL: "Decimal number",
  BOOLEAN: "Yes or no",
  DATE: "Date",
  DATETIME: "Date and time",
  SELECT: "Choice",
  REFERENCE: "Reference",
};

export const OWNERS: Record<OwnershipType, string> = {
  USER: "A user",
  BUSINESS_UNIT: "A business unit",
  ORGANIZATION: "An organization",
  NONE: "Nobody",
};

export const asOptions = (labels: Record<string, string>): { value: string; label: string }[] =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

export function ownerInWords({ parent, fields, ownershipType }: DefinedEntityFragment): string {
  const target = fields.find(({ name }) => name === parent)?.target;
  return target ? `The owner of its ${target}` : OWNERS[ownershipType];
}

/** Gives the fault, as a form's `validate` does. */
export const checkName = (name: string): string | null =>
  /^[A-Za-z]\w*$/.test(name) ? null : "Start with a letter, and use only letters, digits and underscores.";
