import type { Context } from "../../graphql/context.js";
import { type InputSpec, inputType, type OperationSpec } from "../../graphql/declare.js";
import { ORGANIZATION_INPUT, OWNER_INPUT } from "../../graphql/entities/inputs.js";
import { listArgs } from "../../graphql/entities/lists.js";
import { ID_ARG, type RecordArgs, VERSION_ARG } from "../../graphql/entities/operations.js";
import { DeletePayload } from "../../graphql/entities/record-interface.js";
import { CUSTOM_RECORD, typesOf } from "../../graphql/entities/registry.js";
import { JsonScalar } from "../../graphql/scalars.js";
import type { Entity } from "../../records/entities/entity.js";
import { badInput, notFound } from "../../errors.js";
import type { ListArgs } from "../../records/lists/listing.js";
import { createRecord } from "../../records/writes/create.js";
import { deleteRecord } from "../../records/writes/delete.js";
import type { Placement } from "../../records/writes/placement.js";
import { updateRecord } from "../../records/writes/update.js";
import { inputFromValues, withValueNames } from "../../records/writes/values-input.js";
import { type CustomRecordFilter, plainFilter } from "./record-types.js";

export const ENTITY_ARG: InputSpec = { name: "entity", type: () => String, description: "The custom entity's name." };
export const VALUES: InputSpec = {
  name: "values",
  type: () => JsonScalar,
  description: "An object of values by field name.",
};

const CreateInput = inputType("CreateCustomRecordInput", "A new record of a custom entity.", [
  ENTITY_ARG,
  VALUES,
  OWNER_INPUT,
  ORGANIZATION_INPUT,
]);
export const UpdateInput = inputType("UpdateCustomRecordInput", "A field left out stays as it is; null clears it.", [
  VALUES,
]);

type CustomInput = Partial<Placement> & { entity: string; values: unknown };

export function named({ viewer }: Context, name: string): Entity {
  const entity = viewer.catalog.entity(name);
  if (entity.kind !== "custom") throw badInput("entity", `${name} is built in, and has operations of its own.`);
  return entity;
}

function entityOf({ viewer }: Context, id: string): Entity {
  const entity = viewer.catalog.entityOf(id);
  if (entity?.kind !== "custom") throw notFound("custom record", "id");
  return entity;
}

const rule = "signed in";
const payload = (): object => typesOf(CUSTOM_RECORD).payload;

export const customRecordOperations: OperationSpec[] = [
  {
    kind: "query",
    rule,
    name: "customRecord",
    type: () => typesOf(CUSTOM_RECORD).record,
    nullable: true,
    args: [ID_ARG],
    description: "One record of a custom entity. Null where there is none, and where the viewer may not view it.",
    resolve: ({ store }, { id }: RecordArgs) =>
      store.viewer.catalog.entityOf(id)?.kind === "custom" ? store.find(id) : null,
  },
  {
    kind: "query",
    rule,
    name: "customRecords",
    type: () => typesOf(CUSTOM_RECORD).connection,
    args: [ENTITY_ARG, ...listArgs(CUSTOM_RECORD)],
    description:
      "The records of a custom entity that the viewer may view. `orderBy` and `groups` take field names, `owner`, `createdAt` and `updatedAt`.",
    resolve: (context, args: ListArgs & { entity: string; filter?: CustomRecordFilter | null }) => {
      const entity = named(context, args.entity);
      return context.store.list(entity, { ...args, filter: args.filter && plainFilter(entity, args.filter) });
    },
  },
  {
    kind: "mutation",
    rule,
    name: "createCustomRecord",
    type: payload,
    args: [{ name: "input", type: () => CreateInput, description: "The new record." }],
    description: "Creates a record of a custom entity. Takes Create.",
    resolve: (context, { input: { entity: name, values, ...placement } }: RecordArgs<CustomInput>) => {
      const entity = named(context, name);
      return context.change(entity, (writer) =>
        withValueNames(entity, () =>
          createRecord(writer, entity, { ...inputFromValues(entity, values), ...placement }),
        ),
      );
    },
  },
  {
    kind: "mutation",
    rule,
    name: "updateCustomRecord",
    type: payload,
    args: [ID_ARG, { name: "input", type: () => UpdateInput, description: "What to change." }, VERSION_ARG],
    description: "Changes a custom record. Takes Edit on it, and on each field that the input names.",
    resolve: (context, { id, input, expectedVersion }: RecordArgs<CustomInput>) =>
      context.changeRecord(id, async (writer) => {
        const entity = entityOf(context, id);
        await withValueNames(entity, () =>
          updateRecord(writer, entity, id, inputFromValues(entity, input.values), { expectedVersion }),
        );
      }),
  },
  {
    kind: "mutation",
    rule,
    name: "deleteCustomRecord",
    type: () => DeletePayload,
    args: [ID_ARG, VERSION_ARG],
    description: "Deletes a custom record. Takes Delete.",
    resolve: (context, { id, expectedVersion }: RecordArgs) =>
      context.changeRecord(id, (writer) => deleteRecord(writer, entityOf(context, id), id, expectedVersion)),
  },
];
