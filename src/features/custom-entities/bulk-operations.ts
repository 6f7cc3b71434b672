import { inputType, type OperationSpec } from "../../graphql/declare.js";
import { AT_MOST, BULK_MUTATION, IDS_ARG, VERSIONS_ARG } from "../../graphql/entities/bulk-operations.js";
import { ORGANIZATION_INPUT, OWNER_INPUT } from "../../graphql/entities/inputs.js";
import { createRecords, updateRecords } from "../../records/writes/bulk.js";
import { planItems, type Selection } from "../../records/writes/items.js";
import type { Placement } from "../../records/writes/placement.js";
import { inputFromValues, withValueNames } from "../../records/writes/values-input.js";
import { ENTITY_ARG, named, UpdateInput, VALUES } from "./record-operations.js";

const ItemInput = inputType("NewCustomRecordInput", "One of many new records of a custom entity.", [
  VALUES,
  OWNER_INPUT,
  ORGANIZATION_INPUT,
]);

export const customBulkOperations: OperationSpec[] = [
  {
    ...BULK_MUTATION,
    name: "createCustomRecords",
    args: [ENTITY_ARG, { name: "inputs", type: () => [ItemInput], description: `The new records: ${AT_MOST}` }],
    description: "Creates many records of a custom entity, all or none. Takes Create.",
    async resolve(context, args: { entity: string; inputs: (Partial<Placement> & { values: unknown })[] }) {
      const entity = named(context, args.entity);
      const inputs = await planItems("inputs", args.inputs, ({ values, ...placement }) => ({
        ...inputFromValues(entity, values),
        ...placement,
      }));
      return context.changeMany((writer) => withValueNames(entity, () => createRecords(writer, entity, inputs)));
    },
  },
  {
    ...BULK_MUTATION,
    name: "updateCustomRecords",
    args: [
      ENTITY_ARG,
      IDS_ARG,
      { name: "input", type: () => UpdateInput, description: "What to change." },
      VERSIONS_ARG,
    ],
    description: "Makes the same change to many records of a custom entity, all or none. Takes Edit on each.",
    resolve(context, args: Selection & { entity: string; input: { values: unknown } }) {
      const entity = named(context, args.entity);
      const input = inputFromValues(entity, args.input.values);
      return context.changeMany((writer) => withValueNames(entity, () => updateRecords(writer, entity, args, input)));
    },
  },
];
