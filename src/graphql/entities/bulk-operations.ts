import { ID, Int } from "type-graphql";
import type { Entity } from "../../records/entities/entity.js";
import { assignRecords, createRecords, deleteRecords, updateRecords } from "../../records/writes/bulk.js";
import type { CreateInput } from "../../records/writes/create.js";
import type { FieldInput } from "../../records/writes/field-input.js";
import type { Selection } from "../../records/writes/items.js";
import type { Writer } from "../../records/writes/writer.js";
import { type InputSpec, objectType, type OperationSpec } from "../declare.js";
import { baseName } from "./registry.js";

const BulkPayload = objectType("BulkPayload", "The result of a write of many records.", [
  { name: "ids", type: () => [ID], description: "The records' ids, in the order in which they were given." },
]);

export const AT_MOST = "1,000 at most, unless the server is set otherwise.";

export const BULK_MUTATION = { kind: "mutation", rule: "signed in", type: (): object => BulkPayload } as const;

export const IDS_ARG: InputSpec = { name: "ids", type: () => [ID], description: `The records' ids: ${AT_MOST}` };

export const VERSIONS_ARG: InputSpec = {
  name: "expectedVersions",
  type: () => [Int],
  nullable: true,
  description: "Gives CONFLICT unless the records are still at these versions, in the order of `ids`.",
};

/** `createAccounts` and `updateAccounts`. They take the inputs of the single writes. */
export function bulkOperationsOf(entity: Entity, inputs: Record<"create" | "update", InputSpec>): OperationSpec[] {
  if (entity.kind === "directory") return [];
  const plural = (entity.preferred ?? entity).plural.replace(/^[a-z]/, (initial) => initial.toUpperCase());
  const current = ({ viewer }: Writer): Entity => viewer.catalog.entity(entity.key);
  const createInput = inputs.create.type;
  return [
    {
      ...BULK_MUTATION,
      name: `create${plural}`,
      args: [{ name: "inputs", type: () => [createInput() as object], description: `The new records: ${AT_MOST}` }],
      description: `Creates many ${baseName(entity)} records, all or none. Takes Create.`,
      resolve: (context, args: { inputs: CreateInput[] }) =>
        context.changeMany((writer) => createRecords(writer, current(writer), args.inputs)),
    },
    {
      ...BULK_MUTATION,
      name: `update${plural}`,
      args: [IDS_ARG, inputs.update, VERSIONS_ARG],
      description: `Makes the same change to many ${baseName(entity)} records, all or none. Takes Edit on each.`,
      resolve: (context, args: Selection & { input: FieldInput }) =>
        context.changeMany((writer) => updateRecords(writer, current(writer), args, args.input)),
    },
  ];
}

/** Those that take CRM and custom records of any entities. */
export const bulkOperations: OperationSpec[] = [
  {
    ...BULK_MUTATION,
    name: "assignRecords",
    args: [
      IDS_ARG,
      { name: "ownerId", type: () => ID, nullable: true, description: "Their new owner, which they all need." },
      VERSIONS_ARG,
      {
        name: "keepShares",
        type: () => Boolean,
        nullable: true,
        description: "False also ends their shares, which takes Share. Default: true.",
      },
    ],
    description: "Gives many CRM or custom records one owner, all or none. Assign must reach each before and after.",
    resolve: (context, args: Selection & { ownerId?: string | null; keepShares?: boolean | null }) =>
      context.changeMany((writer) => assignRecords(writer, args, args.ownerId ?? null, args.keepShares ?? true)),
  },
  {
    ...BULK_MUTATION,
    name: "deleteRecords",
    args: [IDS_ARG, VERSIONS_ARG],
    description: "Deletes many CRM or custom records, all or none. Takes Delete on each.",
    resolve: (context, args: Selection) => context.changeMany((writer) => deleteRecords(writer, args)),
  },
];
