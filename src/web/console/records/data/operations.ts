import { type Operation, operation } from "../../api/client.js";
import type { Entity, Field } from "./entity.js";

// An entity that is declared in code has operations of its own. A custom entity usually has too, but only
// `customRecords` and its kin serve every one of them. This file hides that difference from the pages.
//
// Only names from `entities` go into an operation's text. Whatever a user types travels as a variable.

/** Decimals, dates, moments and references are strings. */
export type Value = string | number | boolean | null;
export type Values = Record<string, Value>;

export const typeName = (entity: Entity): string => (entity.isCustom ? "CustomRecord" : entity.name);

/** The list's query field, with these arguments. */
export const listField = (entity: Entity, args: string): string =>
  entity.isCustom ? `customRecords(entity: "${entity.name}", ${args})` : `${entity.plural}(${args})`;

export function valuesSelection(entity: Entity, fields: readonly Field[]): string {
  if (entity.isCustom) return "values";
  return fields.map(({ name, type }) => (type === "REFERENCE" ? `${name} { id }` : name)).join(" ");
}

export function valuesOf(entity: Entity, fields: readonly Field[], node: object): Values {
  const found = node as Record<string, unknown>;
  if (entity.isCustom) return found.values as Values;
  return Object.fromEntries(
    fields.map(({ name, type }) => [
      name,
      type === "REFERENCE" ? ((found[name] as { id: string } | null)?.id ?? null) : (found[name] as Value),
    ]),
  );
}

/** What `orderBy` and `groups` call a field, a timestamp or the owner. */
export const keyName = (entity: Entity, name: string): string =>
  entity.isCustom ? name : name.replace(/(?<=[a-z0-9])[A-Z]/g, "_$&").toUpperCase();

const inputName = ({ name, type }: Field): string => (type === "REFERENCE" ? `${name}Id` : name);

export const fieldFilter = (entity: Entity, field: Field, comparison: object): object =>
  entity.isCustom ? { fields: [{ name: field.name, ...comparison }] } : { [inputName(field)]: comparison };

export const sumSelection = (entity: Entity, field: string): string =>
  entity.isCustom ? `aggregate(field: "${field}") { sum }` : `aggregates { aggregate: ${field} { sum } }`;

/** The field that an error names. */
export const fieldAtFault = (entity: Entity, name: string | undefined): Field | undefined =>
  entity.fields.find((field) => field.name === name || inputName(field) === name);

export function inputOf(entity: Entity, values: Values): object {
  if (entity.isCustom) return { values };
  const given = entity.fields.filter(({ name }) => Object.hasOwn(values, name));
  return Object.fromEntries(given.map((field) => [inputName(field), values[field.name]]));
}

export const createInputOf = (entity: Entity, values: Values, placement: object): object => ({
  ...inputOf(entity, values),
  ...placement,
  ...(entity.isCustom && { entity: entity.name }),
});

export function createOperation(entity: Entity): Operation<{ saved: { id: string } }, { input: object }> {
  const type = typeName(entity);
  return operation(`mutation CreateRecord($input: Create${type}Input!) { saved: create${type}(input: $input) { id } }`);
}

export function updateOperation(entity: Entity): Operation<unknown, { id: string; input: object; version: number }> {
  const type = typeName(entity);
  return operation(`mutation UpdateRecord($id: ID!, $input: Update${type}Input!, $version: Int) {
    update${type}(id: $id, input: $input, expectedVersion: $version) { id }
  }`);
}

export function updateManyOperation(entity: Entity): Operation<unknown, { ids: string[]; input: object }> {
  const plural = entity.plural.charAt(0).toUpperCase() + entity.plural.slice(1);
  const call = entity.isCustom ? `updateCustomRecords(entity: "${entity.name}", ` : `update${plural}(`;
  return operation(`mutation UpdateRecords($ids: [ID!]!, $input: Update${typeName(entity)}Input!) {
    ${call}ids: $ids, input: $input) { ids }
  }`);
}

/**
 * For a mutation that has no bulk form: calls it for each id, all or none. `more` are further arguments of type String.
 * Gives the operation and its variables.
 */
export function forEachRecord(
  mutation: string,
  ids: string[],
  more: Record<string, string> = {},
): [Operation<unknown, Record<string, string>>, Record<string, string>] {
  const names = Object.keys(more);
  const declared = [...ids.map((_, index) => `$id${index}: ID!`), ...names.map((name) => `$${name}: String!`)];
  const passed = names.map((name) => `${name}: $${name}`).join(", ");
  const calls = ids.map((_, index) => `record${index}: ${mutation}(id: $id${index} ${passed}) { id }`);
  return [
    operation(`mutation ForEachRecord(${declared.join(", ")}) @atomic { ${calls.join("\n")} }`),
    { ...Object.fromEntries(ids.map((id, index) => [`id${index}`, id])), ...more },
  ];
}
