import {
  CreateSharingRuleDocument,
  type CreateSharingRuleInput,
  UpdateSharingRuleDocument,
} from "../generated/graphql.js";
import type { Client } from "../support/client.js";
import { LATER } from "../support/shares.js";
import { filterInput } from "./lists.js";
import { type Filter, RandomQuestions } from "./questions.js";
import type { Random } from "./random.js";
import { actionsOf, type Rule, type World } from "./world.js";

export type NewRule = Omit<Rule, "id"> & { id?: string };

function fitsRule(filter: Filter): boolean {
  if ("parts" in filter) return filter.parts.length > 0 && filter.parts.every(fitsRule);
  if (filter.kind === "not") return fitsRule(filter.part);
  if (filter.kind === "column") return filter.column !== "organizationId";
  return filter.kind === "value" || filter.kind === "step";
}

export function randomRule(world: World, random: Random, organizationId: string, entity?: string): NewRule {
  const shareable = world.entities.filter((each) => actionsOf(each).includes("SHARE"));
  entity ??= random.pick(shareable).name;
  let filter: Filter;
  do filter = new RandomQuestions(world, random).filter(entity, 2);
  while (!fitsRule(filter));
  const grantees = world.possibleGrantees(organizationId);
  const granteeId = random.chance(0.25) ? organizationId : random.pick(grantees).id;
  return {
    entity,
    organizationId,
    filter,
    granteeId,
    allowsEdit: random.chance(0.5),
    expiresAt: random.pick([null, null, LATER]),
  };
}

export function ruleInput(world: World, rule: NewRule): CreateSharingRuleInput {
  const { entity, organizationId, granteeId, expiresAt } = rule;
  const filter = filterInput(world, entity, rule.filter, true);
  return {
    name: "Rule",
    entity,
    organizationId,
    granteeId,
    expiresAt,
    filter,
    actions: rule.allowsEdit ? ["VIEW", "EDIT"] : ["VIEW"],
  };
}

/** Creates the rule or, if it has an id, changes it: on the server and in the model. */
export async function saveRule(client: Client, world: World, rule: NewRule) {
  const input = ruleInput(world, rule);
  const id = rule.id ?? (await client.run(CreateSharingRuleDocument, { input })).createSharingRule.id;
  const change = { ...input, entity: undefined, organizationId: undefined };
  if (rule.id) await client.run(UpdateSharingRuleDocument, { id, input: change });
  world.rules = [...world.rules.filter((other) => other.id !== id), { ...rule, id }];
}
