import { createUnionType, ID, Int } from "type-graphql";
import { OWNER } from "../../records/sql/projection.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import type { Payload } from "../context.js";
import { interfaceType, objectType, type OutputSpec } from "../declare.js";
import { ActionEnum } from "../enums.js";
import type { RecordField } from "../feature.js";
import { DateTimeScalar } from "../scalars.js";
import { wantedBy } from "../selected-fields.js";
import { typesOf } from "./registry.js";

const rule = "through the store";

const id: RecordField = {
  name: "id",
  type: () => ID,
  description: "Opaque, and unique across all entities.",
  needs: "id",
  read: (record) => record.id,
};

export const NodeInterface = interfaceType("Node", "Anything that `node` finds by its id.", [id]);

const Owner = createUnionType({
  name: "Owner",
  description: "What owns a record, by its entity's ownership type.",
  types: () => ["User", "BusinessUnit", "Organization"].map((name) => typesOf(name).record),
});

const RecordAccess = objectType(
  "RecordAccess",
  "What the viewer may do with one record: what a front end needs to draw its buttons and forms.",
  [
    { name: "actions", type: () => [ActionEnum], description: "The actions allowed on this record." },
    { name: "hiddenFields", type: () => [String], description: "The fields that read as null for this viewer." },
    { name: "readOnlyFields", type: () => [String], description: "Visible, but not editable." },
  ],
);

export const readOwner: RecordField["read"] = (record) => record.owner();

export const EntityRecordInterface = interfaceType<VisibleRecord>(
  "EntityRecord",
  "A record of any entity.",
  [
    id,
    {
      name: "entity",
      type: () => String,
      description: "The name of its entity.",
      needs: "id",
      read: ({ entity }) => entity.name,
    },
    {
      name: "ownerId",
      type: () => ID,
      nullable: true,
      description: "The id of the user, business unit or organization that owns it.",
      needs: "ownerId",
      read: (record) => record.ownerId,
    },
    {
      name: "ownerName",
      type: () => String,
      nullable: true,
      description: "Shown with the record, even where the owner's own record is not.",
      needs: "ownerName",
      read: (record) => record.ownerName,
    },
    {
      name: "owner",
      type: () => Owner,
      nullable: true,
      rule,
      description: "Null where the viewer may not view the owner's record.",
      needs: OWNER,
      read: readOwner,
    },
    {
      name: "organizationId",
      type: () => ID,
      nullable: true,
      description: "The id of the organization that it lives in. Null under ownership NONE.",
      needs: "organizationId",
      read: (record) => record.organizationId,
    },
    {
      name: "organization",
      type: () => typesOf("Organization").record,
      nullable: true,
      rule,
      description: "Null where the viewer may not view the organization's record.",
      needs: "organizationId",
      read: ({ store, organizationId }) => (organizationId === null ? null : store.find(organizationId)),
    },
    {
      name: "access",
      type: () => RecordAccess,
      description: "What the viewer may do with it.",
      read: (record) => record.access(),
    },
    {
      name: "createdAt",
      type: () => DateTimeScalar,
      description: "When it was created.",
      needs: "createdAt",
      read: (record) => record.createdAt,
    },
    {
      name: "updatedAt",
      type: () => DateTimeScalar,
      description: "When its fields, owner or step last changed.",
      needs: "updatedAt",
      read: (record) => record.updatedAt,
    },
    {
      name: "version",
      type: () => Int,
      description: "Rises with each such change. Pass it as `expectedVersion`, and nobody's change is overwritten.",
      needs: "version",
      read: (record) => record.version,
    },
  ],
  [NodeInterface],
);

export const RECORD_INTERFACES = [EntityRecordInterface, NodeInterface];

export function payloadFields(name: string, type: RecordField["type"]): OutputSpec<Payload>[] {
  return [
    { name: "id", type: () => ID, description: "The record's id." },
    {
      name,
      type,
      rule,
      nullable: true,
      description: "Null where the viewer may not view the record after the change.",
      read: (payload, _args, _context, info) => payload.record(wantedBy(info)),
    },
  ];
}

export const RecordPayload = objectType(
  "RecordPayload",
  "The result of a change to a record of any entity.",
  payloadFields("record", () => EntityRecordInterface),
);

export const DeletePayload = objectType("DeletePayload", "The result of a deletion.", [
  { name: "id", type: () => ID, description: "The id that the record had." },
]);
