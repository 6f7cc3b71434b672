import { ID, Int } from "type-graphql";
import type { Entity } from "../../records/entities/entity.js";
import { camelCase } from "../../records/entities/graphql-names.js";
import type { ListArgs } from "../../records/lists/listing.js";
import type { Viewer } from "../../records/viewer/viewer.js";
import { type CreateInput, createRecord } from "../../records/writes/create.js";
import { deleteRecord } from "../../records/writes/delete.js";
import type { FieldInput } from "../../records/writes/field-input.js";
import { updateRecord } from "../../records/writes/update.js";
import type { InputSpec, OperationSpec } from "../declare.js";
import type { EntityApi } from "../feature.js";
import { bulkOperationsOf } from "./bulk-operations.js";
import { createInput, updateInput } from "./inputs.js";
import { listArgs } from "./lists.js";
import { DeletePayload } from "./record-interface.js";
import { baseName, typesOf } from "./registry.js";
import { upsertOperations } from "./upsert-operation.js";

export const ID_ARG: InputSpec = { name: "id", type: () => ID, description: "The record's id." };

export const VERSION_ARG: InputSpec = {
  name: "expectedVersion",
  type: () => Int,
  nullable: true,
  description: "Gives CONFLICT unless the record is still at this version.",
};

export interface RecordArgs<Input = never> {
  id: string;
  input: Input;
  expectedVersion?: number | null;
}

/** Lookup, list, create, update, delete and upsert, and the writes of many records. */
export function entityOperations(api: EntityApi): OperationSpec[] {
  const { entity } = api;
  const name = baseName(entity);
  const { record, connection, payload } = typesOf(entity.key);
  // The entity is looked up for each request, because a built-in entity is renamed if a custom entity takes its name,
  // and the schema is not rebuilt then.
  const current = ({ viewer }: { viewer: Viewer }): Entity => viewer.catalog.entity(entity.key);
  const {
    create = (writer, input: CreateInput) => createRecord(writer, current(writer), input),
    update = (writer, id, input: FieldInput, expectedVersion) =>
      updateRecord(writer, current(writer), id, input, { expectedVersion }),
    remove = (writer, id, expectedVersion) => deleteRecord(writer, current(writer), id, expectedVersion),
  } = api;
  const rule = "signed in";
  const inputs = { create: createInput(api), update: updateInput(api) };
  return [
    {
      kind: "query",
      rule,
      name: camelCase(name),
      type: () => record,
      nullable: true,
      args: [ID_ARG],
      description: `One ${name}. Null where there is none, and where the viewer may not view it.`,
      resolve: (context, { id }: RecordArgs, info) => context.storeFor(info).find(id, current(context)),
    },
    {
      kind: "query",
      rule,
      name: entity.plural,
      type: () => connection,
      args: listArgs(entity.key),
      description: `The ${name} records that the viewer may view.`,
      resolve: (context, args: ListArgs, info) => context.storeFor(info).list(current(context), args),
    },
    {
      kind: "mutation",
      rule,
      name: `create${name}`,
      type: () => payload,
      args: [inputs.create],
      description: `Creates one ${name}. Takes Create.`,
      resolve: (context, { input }: RecordArgs) => context.change(entity, (writer) => create(writer, input)),
    },
    {
      kind: "mutation",
      rule,
      name: `update${name}`,
      type: () => payload,
      args: [ID_ARG, inputs.update, VERSION_ARG],
      description: `Changes one ${name}. Takes Edit on it, and on each field that the input names.`,
      resolve: (context, { id, input, expectedVersion }: RecordArgs) =>
        context.changeRecord(id, (writer) => update(writer, id, input, expectedVersion)),
    },
    {
      kind: "mutation",
      rule,
      name: `delete${name}`,
      type: () => DeletePayload,
      args: [ID_ARG, VERSION_ARG],
      description: `Deletes one ${name}. Takes Delete.`,
      resolve: (context, { id, expectedVersion }: RecordArgs) =>
        context.changeRecord(id, (writer) => remove(writer, id, expectedVersion)),
    },
    ...upsertOperations(entity),
    ...bulkOperationsOf(entity, inputs),
  ];
}
