import { ID, Int } from "type-graphql";
import { type Entity, type Field, isAssignable, livesInOrganization } from "../../records/entities/entity.js";
import { camelCase } from "../../records/entities/graphql-names.js";
import type { ListArgs } from "../../records/lists/listing.js";
import type { Viewer } from "../../records/viewer/viewer.js";
import { type CreateInput, createRecord } from "../../records/writes/create.js";
import { deleteRecord } from "../../records/writes/delete.js";
import type { FieldInput } from "../../records/writes/field-input.js";
import { updateRecord } from "../../records/writes/update.js";
import { type InputSpec, inputType, type OperationSpec } from "../declare.js";
import type { EntityApi } from "../feature.js";
import { withFreeNames, SCALARS } from "./filters.js";
import { listArgs } from "./lists.js";
import { DeletePayload } from "./record-interface.js";
import { describeField } from "./record-type.js";
import { baseName, typesOf } from "./registry.js";

export const ID_ARG: InputSpec = { name: "id", type: () => ID, description: "The record's id." };

export const VERSION_ARG: InputSpec = {
  name: "expectedVersion",
  type: () => Int,
  nullable: true,
  description: "Gives CONFLICT unless the record is still at this version.",
};

export const OWNER_INPUT: InputSpec = {
  name: "ownerId",
  type: () => ID,
  nullable: true,
  description:
    "The owner. Default: the viewer, or the viewer's only unit in that organization. Users and units have no default.",
};

export const ORGANIZATION_INPUT: InputSpec = {
  name: "organizationId",
  type: () => ID,
  nullable: true,
  description: "The organization that it will live in. Default: the viewer's, unless that is the global one.",
};

export interface RecordArgs<Input = never> {
  id: string;
  input: Input;
  expectedVersion?: number | null;
}

/** Lookup, list, create, update and delete. */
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
      args: [createInput(api)],
      description: `Creates one ${name}. Takes Create.`,
      resolve: (context, { input }: RecordArgs) => context.change(entity, (writer) => create(writer, input)),
    },
    {
      kind: "mutation",
      rule,
      name: `update${name}`,
      type: () => payload,
      args: [ID_ARG, updateInput(api), VERSION_ARG],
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
  ];
}

function createInput({ entity, createInput: extra = [] }: EntityApi): InputSpec {
  const fields = entity.fields.filter(({ changedBy }) => changedBy !== "configure");
  const type = inputType(`Create${baseName(entity)}Input`, `A new ${baseName(entity)}.`, [
    ...fields.map((field) => inputField(field, !field.required || field.default !== undefined)),
    ...(isAssignable(entity) ? [OWNER_INPUT] : []),
    ...(livesInOrganization(entity) && !entity.isChild ? [ORGANIZATION_INPUT] : []),
    ...linkInputs(entity, ""),
    ...withFreeNames(entity, extra),
  ]);
  return { name: "input", type: () => type, description: "The new record." };
}

function updateInput({ entity, updateInput: extra = [] }: EntityApi): InputSpec {
  const fields = entity.fields.filter(({ actions }) => actions.includes("EDIT"));
  const type = inputType(`Update${baseName(entity)}Input`, "A field left out stays as it is; null clears it.", [
    ...fields.map((field) => inputField(field, true)),
    ...linkInputs(entity, " Replaces the entries that the viewer can see, and keeps the others."),
    ...withFreeNames(entity, extra),
  ]);
  return { name: "input", type: () => type, description: "What to change." };
}

function inputField(field: Field, nullable: boolean): InputSpec {
  return { name: field.inputName, type: () => SCALARS[field.type], description: describeField(field), nullable };
}

function linkInputs({ links }: Entity, note: string): InputSpec[] {
  return links.map((link) => ({
    name: link.inputName,
    type: () => [ID],
    nullable: true,
    description: link.description + note,
  }));
}
