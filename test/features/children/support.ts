import * as op from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";

export const NOTE = {
  name: "Note",
  ownershipType: "USER",
  parent: "account",
  fields: [
    { name: "name", type: "STRING" },
    { name: "hours", type: "INTEGER" },
    { name: "account", type: "REFERENCE", target: "Account", required: true, connection: "notes" },
  ],
} satisfies op.CreateEntityInput;

export const sendNote = (client: Client, account: string, rest = {}) =>
  client.send(op.CreateCustomRecordDocument, {
    input: { entity: "Note", values: { account, name: "A note" }, ...rest },
  });

export const addNote = async (client: Client, account: string) =>
  (await client.run(op.CreateCustomRecordDocument, { input: { entity: "Note", values: { account } } }))
    .createCustomRecord.id;

export const editNote = (client: Client, id: string, values: object) =>
  client.send(op.UpdateCustomRecordDocument, { id, input: { values } });

export const noteIds = async (client: Client) =>
  (await client.run(op.CustomRecordsDocument, { entity: "Note" })).customRecords.nodes.map(({ id }) => id);

export const ownerOf = async (client: Client, id: string) =>
  (await client.run(op.NoteOwnerDocument, { id })).customRecord.ownerId;
