import { type ClassType, getMetadataStorage, ID } from "type-graphql";
import type { RoleInput } from "../../directory/roles.js";
import type { LinkInput } from "../../directory/user-links.js";
import { PAGE_ARGS } from "../../../graphql/connections.js";
import type { InputSpec, OperationSpec } from "../../../graphql/declare.js";
import type { PageArgs } from "../../../records/paging/window.js";
import type { Store } from "../../../records/store.js";
import type { FieldInput } from "../../../records/writes/field-input.js";
import { type NewRule, planChange, planNewRule, requireRule, type RuleChange } from "../../sharing-rules/rules.js";
import { CreateSharingRuleInput, UpdateSharingRuleInput } from "../../sharing-rules/types.js";
import { AccessChangeConnection } from "../types.js";
import type { Change } from "./change.js";
import { preview } from "./preview.js";
import { roleChange } from "./role-change.js";
import { ruleChange } from "./rule-change.js";
import { unitMove } from "./unit-move.js";
import { userChange } from "./user-change.js";

/**
 * Reuses the input type of an entity's update mutation. Every schema build declares that type again, so the last
 * declaration belongs to the schema being built.
 */
function updateInput(entity: string): InputSpec {
  const type = (): ClassType => {
    const declared = getMetadataStorage().inputTypes.filter(({ name }) => name === `Update${entity}Input`);
    // TypeGraphQL also calls this on each request, after the build. `Object` makes it pass the value on unchanged.
    return (declared.at(-1)?.target ?? Object) as ClassType;
  };
  return { name: "input", type, description: `The change, as \`update${entity}\` takes it.` };
}

function previewOperation<Args>(
  name: string,
  mutation: string,
  args: readonly InputSpec[],
  plan: (store: Store, args: Args) => Promise<Change>,
): OperationSpec {
  return {
    kind: "query",
    rule: "INSPECT_ACCESS",
    name,
    type: () => AccessChangeConnection,
    args: [...args, ...PAGE_ARGS.filter((arg) => arg.name === "first" || arg.name === "after")],
    description:
      `Who would gain and lose how many records by ${mutation}, by username. Saves nothing. Takes INSPECT_ACCESS, and ` +
      "covers the users, organizations and records that the viewer may view.",
    resolve: async ({ records, store, viewer }, given: Args & PageArgs) =>
      preview(records, viewer, await plan(store, given), given),
  };
}

const RULE_ID: InputSpec = { name: "id", type: () => ID, description: "The rule's id." };

export const previewOperations = [
  previewOperation<{ roleId: string; input: RoleInput }>(
    "previewRoleChange",
    "`updateRole`",
    [{ name: "roleId", type: () => ID, description: "The role to change." }, updateInput("Role")],
    (store, { roleId, input }) => roleChange(store, roleId, input),
  ),
  previewOperation<{ businessUnitId: string; parentId?: string | null }>(
    "previewUnitMove",
    "moving a business unit",
    [
      { name: "businessUnitId", type: () => ID, description: "The unit to move." },
      { name: "parentId", type: () => ID, nullable: true, description: "Its new parent. Null moves it to the top." },
    ],
    (store, { businessUnitId, parentId }) => unitMove(store, businessUnitId, parentId ?? null),
  ),
  previewOperation<{ userId: string; input: FieldInput & LinkInput }>(
    "previewUserChange",
    "changing a user's units, roles, organizations or enabled flag",
    [{ name: "userId", type: () => ID, description: "The user to change." }, updateInput("User")],
    (store, { userId, input }) => userChange(store, userId, input),
  ),
  // A rule's counts reveal something about the values that it tests, so only someone who may save it may preview it.
  previewOperation<{ input: NewRule }>(
    "previewSharingRule",
    "a `createSharingRule` that the viewer may make",
    [{ name: "input", type: () => CreateSharingRuleInput, description: "The new rule." }],
    async (store, { input }) => ruleChange(null, await planNewRule(store, input)),
  ),
  previewOperation<{ id: string; input: RuleChange }>(
    "previewSharingRuleChange",
    "an `updateSharingRule` that the viewer may make",
    [RULE_ID, { name: "input", type: () => UpdateSharingRuleInput, description: "The change." }],
    async (store, { id, input }) => {
      const rule = await requireRule(store, id);
      return ruleChange(rule, await planChange(store, rule, input));
    },
  ),
  previewOperation<{ id: string }>(
    "previewSharingRuleDeletion",
    "a `deleteSharingRule` that the viewer may make",
    [RULE_ID],
    async (store, { id }) => ruleChange(await requireRule(store, id), null),
  ),
];
