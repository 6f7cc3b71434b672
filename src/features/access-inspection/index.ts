import { ID } from "type-graphql";
import { repeatWhileServing } from "../background.js";
import { PAGE_ARGS } from "../../graphql/connections.js";
import { type InputSpec, type OperationSpec, resolverFor } from "../../graphql/declare.js";
import { ActionEnum } from "../../graphql/enums.js";
import type { Feature } from "../../graphql/feature.js";
import type { PageArgs } from "../../records/paging/window.js";
import type { Records } from "../../records/records.js";
import { sumUpCounts } from "../../records/counts/sums.js";
import { explain } from "./explain/explain.js";
import type { AskedUserArgs } from "./explain/asked-user.js";
import { holders } from "./holders/holders.js";
import { previewOperations } from "./preview/operations.js";
import { type QuestionArgs, questionOf } from "./question.js";
import { AccessExplanation, AccessHolderConnection } from "./types.js";

const QUESTION_ARGS: InputSpec[] = [
  { name: "recordId", type: () => ID, description: "A record that the viewer may view." },
  {
    name: "action",
    type: () => ActionEnum,
    description: "CREATE asks about a new record with the same owner and organization.",
  },
  {
    name: "field",
    type: () => String,
    nullable: true,
    description: "Asks about this field of the record, with VIEW, CREATE or EDIT.",
  },
];

const explainAccess: OperationSpec = {
  kind: "query",
  rule: "signed in",
  name: "explainAccess",
  type: () => AccessExplanation,
  args: [
    ...QUESTION_ARGS,
    {
      name: "userId",
      type: () => ID,
      nullable: true,
      description: "Whom to ask about. Default: the viewer. Another user takes INSPECT_ACCESS, and View on that user.",
    },
    {
      name: "organizationId",
      type: () => ID,
      nullable: true,
      description: "The organization that the user is taken to be logged in to. Default: the viewer's.",
    },
  ],
  description: "Whether a user may do something with a record or one of its fields, and why.",
  resolve: ({ records, viewer }, args: QuestionArgs & AskedUserArgs) =>
    records.database.transaction((db) => explain(records.open(viewer, db), args), "snapshot"),
};

const whoCanAccess: OperationSpec = {
  kind: "query",
  rule: "INSPECT_ACCESS",
  name: "whoCanAccess",
  type: () => AccessHolderConnection,
  args: [...QUESTION_ARGS, ...PAGE_ARGS],
  description:
    "One entry for each user and each organization from which that user has the access, by username. Takes " +
    "INSPECT_ACCESS, and covers the users and organizations that the viewer may view.",
  resolve: async ({ records, store }, args: QuestionArgs & PageArgs) =>
    holders(records, await questionOf(store, args), args),
};

const SUM_UP_MS = 60_000;

export function inspection({ database }: Records): Feature {
  return {
    resolvers: [resolverFor("InspectionResolver", [explainAccess, whoCanAccess, ...previewOperations])],
    attach: ({ app }) => repeatWhileServing(app, "summing up the counts", SUM_UP_MS, () => sumUpCounts(database)),
  };
}
