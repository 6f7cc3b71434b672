import { connectionType } from "../../graphql/connections.js";
import { inputType, objectType, type OutputSpec } from "../../graphql/declare.js";
import { filterType, operatorFields } from "../../graphql/entities/filters.js";
import { groupsField } from "../../graphql/entities/groups.js";
import { DecimalAggregate, orderType, readTotals, type Totals } from "../../graphql/entities/lists.js";
import { payloadFields, RECORD_INTERFACES } from "../../graphql/entities/record-interface.js";
import { CUSTOM_RECORD, type EntityTypes } from "../../graphql/entities/registry.js";
import type { RecordField } from "../../graphql/feature.js";
import { JsonScalar } from "../../graphql/scalars.js";
import { type Entity, fieldOf } from "../../records/entities/entity.js";
import { nameOn } from "../../records/entities/newcomers.js";
import { badInput } from "../../errors.js";
import { OPERATORS } from "../../records/sql/comparison.js";
import { valuesByName } from "../../records/values-by-name.js";

const CustomFieldFilter = inputType("CustomFieldFilter", "Conditions on one field. Its type decides which apply.", [
  { name: "name", type: () => String, description: "The field's name." },
  ...operatorFields([...new Set([...OPERATORS.STRING, ...OPERATORS.DECIMAL])], JsonScalar),
  {
    name: "matches",
    type: () => JsonScalar,
    nullable: true,
    description: 'For a reference: its target is viewable and matches this filter, such as `{name: {eq: "Acme"}}`.',
  },
]);

const aggregateField = (description: string): OutputSpec<Totals> => ({
  name: "aggregate",
  type: () => DecimalAggregate,
  description,
  args: [{ name: "field", type: () => String, description: "The name of an INTEGER or DECIMAL field." }],
  read: (totals, { field }: { field: string }, _context, info) => readTotals(totals, field, info),
});

export function declareCustomRecordTypes(added: readonly RecordField[]): EntityTypes {
  const values: RecordField = {
    name: "values",
    type: () => JsonScalar,
    read: valuesByName,
    description:
      "Every field by name. A reference is an id. A hidden field, and a reference to a hidden record, is null.",
  };
  const record = objectType(CUSTOM_RECORD, "A record of any custom entity.", [values, ...added], RECORD_INTERFACES);
  return {
    record,
    connection: connectionType(CUSTOM_RECORD, () => record, [
      aggregateField("Totals of a field over all pages together."),
      groupsField(CUSTOM_RECORD, () => String, [aggregateField("Totals of a field over the group's records.")]),
    ]),
    filter: filterType(undefined, [
      { name: "fields", type: () => [CustomFieldFilter], description: "By the entity's own fields." },
    ]),
    order: orderType(CUSTOM_RECORD, () => String),
    payload: objectType(
      "CustomRecordPayload",
      "The result of a change to a custom record.",
      payloadFields("customRecord", () => record),
    ),
  };
}

export interface CustomRecordFilter {
  and?: CustomRecordFilter[] | null;
  or?: CustomRecordFilter[] | null;
  not?: CustomRecordFilter | null;
  fields?: { name: string; matches?: unknown }[] | null;
}

/** Converts a custom record filter to the form that built-in entities use, with each field under its own name. */
export function plainFilter(entity: Entity, { and, or, not, fields, ...common }: CustomRecordFilter): object {
  const plain = (filter: CustomRecordFilter): object => plainFilter(entity, filter);
  const byField = (fields ?? []).map(({ name, matches, ...operators }) => {
    const field = fieldOf(entity, name);
    if (!field) throw badInput("filter", `${entity.name} has no field ${JSON.stringify(name)}.`);
    return field.type === "REFERENCE"
      ? { [`${name}Id`]: operators, [name]: matches }
      : { [name]: { ...operators, matches } };
  });
  const shared = Object.fromEntries(Object.entries(common).map(([name, part]) => [nameOn(entity, name), part]));
  return { ...shared, and: [...(and ?? []).map(plain), ...byField], or: or?.map(plain), not: not && plain(not) };
}
