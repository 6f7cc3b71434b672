import { AmbitError } from "../../errors.js";
import { DEFAULT_RECORD_LIMITS } from "../limits.js";
import { parseField } from "../values.js";
import { defineEntity, RESERVED_IN_DECLARED } from "./define.js";
import type { EntityDeclaration, Field, FieldDeclaration, FieldType } from "./entity.js";

/** Something in a declaration that cannot be what its author meant, but that a server can run with. */
export interface Mistake {
  /** The table of the entity. */
  table: string;
  message: string;
}

const ENTITY_SETTINGS: Record<keyof EntityDeclaration, true> = {
  name: true,
  plural: true,
  description: true,
  ownership: true,
  fields: true,
  title: true,
  connections: true,
  parent: true,
};

/** The types of field that each setting has an effect on. `checkDeclared` judges options, targets and facets. */
const FIELD_SETTINGS: Record<keyof FieldDeclaration, readonly FieldType[] | "any"> = {
  type: "any",
  description: "any",
  required: "any",
  default: "any",
  options: "any",
  target: "any",
  onDelete: ["REFERENCE"],
  facet: "any",
  indexed: ["STRING", "INTEGER", "DECIMAL", "BOOLEAN", "DATE", "DATETIME", "SELECT", "REFERENCE"],
  hideable: "any",
  changedBy: "any",
  format: ["STRING", "TEXT"],
  unique: ["STRING", "TEXT", "SELECT"],
  min: ["INTEGER"],
  max: ["INTEGER"],
};

export function mistakesIn(declaration: EntityDeclaration): Mistake[] {
  const { name, table, fields } = defineEntity(declaration);
  const found = [
    ...entityMistakes(declaration),
    ...fields.flatMap((field) =>
      [...fieldMistakes(declaration.fields[field.name] ?? field, field)].map(
        (mistake) => `the field ${field.name} ${mistake}`,
      ),
    ),
  ];
  return found.map((mistake) => ({ table, message: `The entity ${name}: ${mistake}` }));
}

function* entityMistakes(declaration: EntityDeclaration): Generator<string> {
  const { fields, title = [], connections = {} } = declaration;
  for (const key of Object.keys(declaration)) {
    if (!Object.hasOwn(ENTITY_SETTINGS, key)) yield `there is no setting ${key}.`;
  }
  for (const name of title) {
    if (!Object.hasOwn(fields, name)) yield `its title names ${name}, which is none of its fields.`;
  }
  for (const name of Object.keys(connections)) {
    if (Object.hasOwn(fields, name) || RESERVED_IN_DECLARED.includes(name)) {
      yield `the connection ${name} has the name of a field.`;
    }
  }
}

function* fieldMistakes(declaration: FieldDeclaration, field: Field): Generator<string> {
  for (const [key, value] of Object.entries(declaration)) {
    if (!Object.hasOwn(FIELD_SETTINGS, key)) {
      yield `has the setting ${key}, which does not exist.`;
      continue;
    }
    const types = FIELD_SETTINGS[key as keyof FieldDeclaration];
    const isSet = value !== undefined && value !== false;
    if (isSet && types !== "any" && !types.includes(field.type))
      yield `is of type ${field.type}, which takes no ${key}.`;
  }
  const { min = -Infinity, max = Infinity, options = [] } = field;
  if (min > max) yield "has a min above its max.";
  if (new Set(options).size < options.length) yield "lists an option twice.";
  if (options.includes("")) yield "has an empty option, which is stored as null.";
  if (field.default === undefined) return;
  try {
    parseField(field, field.default, DEFAULT_RECORD_LIMITS);
  } catch (error) {
    if (!(error instanceof AmbitError)) throw error;
    yield `has a default that it would refuse: ${error.message}`;
  }
}
