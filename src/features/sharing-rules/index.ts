import { ID } from "type-graphql";
import { PAGE_ARGS } from "../../graphql/connections.js";
import type { Context } from "../../graphql/context.js";
import { type OperationSpec, resolverFor } from "../../graphql/declare.js";
import { VERSION_ARG } from "../../graphql/entities/operations.js";
import type { Feature } from "../../graphql/feature.js";
import type { SharingRule } from "../../records/sharing-rules/rule.js";
import type { Work } from "../../records/records.js";
import { listRules, type RuleListArgs } from "./list.js";
import { createRule, deleteRule, findRule, type NewRule, type RuleChange, updateRule } from "./rules.js";
import {
  CreateSharingRuleInput,
  type RulePayload,
  SharingRuleConnection,
  SharingRulePayload,
  SharingRuleType,
  UpdateSharingRuleInput,
} from "./types.js";
import { warningsFor } from "./warnings.js";

interface RuleArgs {
  id: string;
  expectedVersion?: number | null;
}

const rule = "MANAGE_SHARING_RULES";
const ID_ARG = { name: "id", type: () => ID, description: "The rule's id." };
const TO_SEE = "Takes MANAGE_SHARING_RULES, and Share on all of the entity's records in the rule's organization";
const TO_SAVE = `${TO_SEE}. On all of those, it also takes each action that the rule gives, and View of what its filter names.`;

function save(context: Context, work: Work<SharingRule>): Promise<RulePayload> {
  const store = context.open(context.viewer);
  return context.administer(async (writer) => {
    const saved = await work(writer);
    return { id: saved.id, sharingRule: { ...saved, store }, warnings: await warningsFor(writer.store, saved) };
  });
}

const operations: OperationSpec[] = [
  {
    kind: "query",
    rule,
    name: "sharingRules",
    type: () => SharingRuleConnection,
    args: [
      { name: "entity", type: () => String, nullable: true, description: "Only the rules on this entity." },
      { name: "organizationId", type: () => ID, nullable: true, description: "Only those in this organization." },
      { name: "granteeId", type: () => ID, nullable: true, description: "Only those with exactly this grantee." },
      ...PAGE_ARGS,
    ],
    description: `The sharing rules, oldest first, including those that have ended. ${TO_SEE}.`,
    resolve: ({ store }, args: RuleListArgs) => listRules(store, args),
  },
  {
    kind: "query",
    rule,
    name: "sharingRule",
    type: () => SharingRuleType,
    nullable: true,
    args: [ID_ARG],
    description: "One of `sharingRules`, or null.",
    resolve: ({ store }, { id }: RuleArgs) => findRule(store, id).then((found) => found && { ...found, store }),
  },
  {
    kind: "mutation",
    rule,
    name: "createSharingRule",
    type: () => SharingRulePayload,
    args: [{ name: "input", type: () => CreateSharingRuleInput, description: "The rule." }],
    description: `Shares all records that meet a filter, from the next request on. ${TO_SAVE}`,
    resolve: (context, { input }: { input: NewRule }) => save(context, (writer) => createRule(writer, input)),
  },
  {
    kind: "mutation",
    rule,
    name: "updateSharingRule",
    type: () => SharingRulePayload,
    args: [ID_ARG, { name: "input", type: () => UpdateSharingRuleInput, description: "The change." }, VERSION_ARG],
    description: "Changes a sharing rule. Takes what creating the changed rule would.",
    resolve: (context, { id, input, expectedVersion }: RuleArgs & { input: RuleChange }) =>
      save(context, (writer) => updateRule(writer, id, input, expectedVersion)),
  },
  {
    kind: "mutation",
    rule,
    name: "deleteSharingRule",
    type: () => SharingRulePayload,
    args: [ID_ARG, VERSION_ARG],
    description: `Deletes a sharing rule. ${TO_SEE}.`,
    async resolve(context, { id, expectedVersion }: RuleArgs): Promise<RulePayload> {
      await context.administer((writer) => deleteRule(writer, id, expectedVersion));
      return { id, sharingRule: null, warnings: [] };
    },
  },
];

export const sharingRules: Feature = { resolvers: [resolverFor("SharingRuleResolver", operations)] };
