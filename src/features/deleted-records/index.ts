import { ID } from "type-graphql";
import { PAGE_ARGS } from "../../graphql/connections.js";
import { type InputSpec, type OperationSpec, resolverFor } from "../../graphql/declare.js";
import { DeletePayload, RecordPayload } from "../../graphql/entities/record-interface.js";
import type { Feature } from "../../graphql/feature.js";
import type { PageArgs } from "../../records/paging/window.js";
import type { Records } from "../../records/records.js";
import type { DeletedConfig } from "./config.js";
import { listDeleted, lockDeleted } from "./find.js";
import { purgeRecord, purgeWhileServing } from "./purge.js";
import { restoreRecord } from "./restore.js";
import { DeletedRecordConnection } from "./types.js";

const ID_ARG: InputSpec = { name: "id", type: () => ID, description: "The deleted record's id." };

function operations(days: number): OperationSpec[] {
  const rule = "signed in";
  return [
    {
      kind: "query",
      rule,
      name: "deletedRecords",
      type: () => DeletedRecordConnection,
      args: [
        { name: "entity", type: () => String, description: "The name of a CRM or custom entity." },
        { name: "search", type: () => String, nullable: true, description: "Words that must all be in the title." },
        ...PAGE_ARGS,
      ],
      description: "The deleted records that the viewer's Delete reaches, the latest deletion first.",
      resolve: ({ store, viewer }, args: PageArgs & { entity: string; search?: string | null }) =>
        listDeleted(store, viewer.catalog.entity(args.entity), args, days),
    },
    {
      kind: "mutation",
      rule,
      name: "restoreRecord",
      type: () => RecordPayload,
      args: [
        ID_ARG,
        {
          name: "ownerId",
          type: () => ID,
          nullable: true,
          description: "Another owner for it, which takes Assign. Needed if its own has been deleted.",
        },
      ],
      description: "Brings back a deleted record with its children, shares and the references to it. Takes Delete.",
      resolve: (context, { id, ownerId }: { id: string; ownerId?: string | null }) =>
        context.changeRecord(id, async (writer) =>
          restoreRecord(writer, await lockDeleted(writer.store, id, days), ownerId),
        ),
    },
    {
      kind: "mutation",
      rule,
      name: "purgeRecord",
      type: () => DeletePayload,
      args: [ID_ARG],
      description: "Erases a deleted record and its children, so that they cannot be restored. Takes Delete.",
      resolve: (context, { id }: { id: string }) =>
        context.changeRecord(id, async (writer) => purgeRecord(writer, await lockDeleted(writer.store, id, days))),
    },
  ];
}

export function deletedRecords({ database }: Records, { AMBIT_DELETED_DAYS: days }: DeletedConfig): Feature {
  return {
    resolvers: [resolverFor("DeletedRecordResolver", operations(days))],
    attach: ({ app }) => purgeWhileServing(app, database, days),
  };
}
