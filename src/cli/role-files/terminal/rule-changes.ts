import { counted, indented } from "../../text.js";
import type { ServerRule } from "../client/load-rules.js";
import { type ChangedKey, changedKeys, type RulePlan, type RuleSave } from "../client/plan-rules.js";
import { type RuleSpec, ruleTitle } from "../rule-spec.js";

const SHOWN: Record<ChangedKey, (rule: RuleSpec) => string> = {
  filter: ({ filter }) => JSON.stringify(filter),
  to: ({ to }) => (to === "organization" ? to : `${to.kind} ${to.name}`),
  actions: ({ allowsEdit }) => (allowsEdit ? "view, edit" : "view"),
  expiresAt: ({ expiresAt }) => expiresAt ?? "(never)",
};

export function describeRuleSave(save: RuleSave): string[] {
  const { rule, before } = save;
  const lines = changedKeys(save).map(
    (key) => `${key}: ${before ? `${SHOWN[key](before)} -> ` : ""}${SHOWN[key](rule)}`,
  );
  return [before ? `~ ${ruleTitle(rule)}` : `+ ${ruleTitle(rule)} (new)`, ...indented(lines)];
}

export function describeRuleDeletion(rule: ServerRule): string[] {
  return [
    `- ${ruleTitle(rule)} (deleted)`,
    ...indented(Object.entries(SHOWN).map(([key, show]) => `${key}: ${show(rule)}`)),
  ];
}

/** Empty if no rule changes. */
export function describeRuleTotals({ saves, deletions }: RulePlan, isDone: boolean): string[] {
  if (saves.length + deletions.length === 0) return [];
  const created = saves.filter(({ before }) => !before).length;
  const [create, change, remove] = isDone ? ["created", "changed", "deleted"] : ["to create", "to change", "to delete"];
  return [
    `${counted(created, "sharing rule")} ${create}, ${saves.length - created} ${change}, ${deletions.length} ${remove}.`,
  ];
}
