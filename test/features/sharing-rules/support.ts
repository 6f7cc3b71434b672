import * as op from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";

export const EDIT: op.Action[] = ["VIEW", "EDIT"];
export const MANAGES = { capabilities: ["MANAGE_SHARING_RULES" as const] };

export const ruleInput = (granteeId: string, filter: unknown, rest: Partial<op.CreateSharingRuleInput> = {}) => ({
  input: { name: "A rule", entity: "Account", granteeId, filter, ...rest },
});

export async function createRule(client: Client, ...input: Parameters<typeof ruleInput>) {
  return (await client.run(op.CreateSharingRuleDocument, ruleInput(...input))).createSharingRule.id;
}

export const accountIds = async (client: Client, filter?: op.AccountFilter) =>
  (await client.run(op.AccountsDocument, { filter })).accounts.nodes.map(({ id }) => id);
