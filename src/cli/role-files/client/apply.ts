import { problemAt, type RoleFileError } from "../format/problems.js";
import type { FileRole } from "../format/read.js";
import { type Api, type Refusal, refusalOf } from "../../api.js";
import type { RuleKey } from "../format/read-rules.js";
import { ruleTitle } from "../rule-spec.js";
import type { RuleSave } from "./plan-rules.js";
import type { Plan } from "./plan.js";

const APPLY = `mutation ($save: [SaveRoleInput!], $delete: [DeleteRoleInput!]) {
  applyRoles(save: $save, delete: $delete) { savedIds }
}`;

// A server of the first release knows no sharing rules, so they are named only where some change.
const APPLY_WITH_RULES = `mutation (
  $save: [SaveRoleInput!], $delete: [DeleteRoleInput!],
  $saveRules: [SaveSharingRuleInput!], $deleteRules: [DeleteSharingRuleInput!]
) {
  applyRoles(save: $save, delete: $delete, saveSharingRules: $saveRules, deleteSharingRules: $deleteRules) { warnings }
}`;

interface Versioned {
  id: string;
  version: number;
}

const toDelete = ({ id, version }: Versioned): object => ({ id, expectedVersion: version });
const toSave = ({ before, input }: { before?: Versioned; input: object }): object => ({
  id: before?.id,
  expectedVersion: before?.version,
  ...input,
});

/** Gives the server's warnings. Throws a RoleFileError where the server refuses one of the roles or rules. */
export async function applyPlan(api: Api, plan: Plan): Promise<string[]> {
  const { saves, deletions, rules } = plan;
  const operation = rules.saves.length + rules.deletions.length > 0 ? APPLY_WITH_RULES : APPLY;
  try {
    const { applyRoles } = await api.graphql<{ applyRoles: { warnings?: string[] } }>(operation, {
      save: saves.map(toSave),
      delete: deletions.map(toDelete),
      saveRules: rules.saves.map(toSave),
      deleteRules: rules.deletions.map(toDelete),
    });
    return applyRoles.warnings ?? [];
  } catch (error) {
    const refusal = refusalOf(error);
    throw (refusal && (located(refusal, plan) ?? locatedRule(refusal, plan))) ?? error;
  }
}

function locatedRule({ field = "", message }: Refusal, { rules }: Plan): RoleFileError | undefined {
  const [list, index, key] = field.split(".");
  const cause = key === "expectedVersion" ? "Someone changed this rule meanwhile. Look at the diff again." : message;
  const save = list === "saveSharingRules" ? rules.saves[Number(index)] : undefined;
  if (save) return ruleProblem(save, key, cause);
  const deleted = list === "deleteSharingRules" ? rules.deletions[Number(index)] : undefined;
  return deleted && problemAt(undefined, `--prune cannot delete the ${ruleTitle(deleted)}: ${cause}`);
}

/** `field` is the input field that the server named. */
export function ruleProblem({ rule }: RuleSave, field: string | undefined, cause: string): RoleFileError {
  const key = (field === "granteeId" ? "to" : field) as RuleKey;
  return problemAt(rule.lines.get(key) ?? rule.line, `${rule.name}: ${cause}`);
}

function located({ field = "", message }: Refusal, { saves, deletions }: Plan): RoleFileError | undefined {
  const [list, index, key, position] = field.split(".");
  const cause = key === "expectedVersion" ? "Someone changed this role meanwhile. Look at the diff again." : message;
  const saved = list === "save" ? saves[Number(index)]?.role : undefined;
  if (saved) return problemAt(lineOf(saved, key, Number(position)) ?? saved.line, `${saved.name}: ${cause}`);
  const deleted = list === "delete" ? deletions[Number(index)] : undefined;
  return deleted && problemAt(undefined, `${deleted.name} is not in the file, and --prune cannot delete it: ${cause}`);
}

function lineOf(role: FileRole, key: string | undefined, position: number): number | undefined {
  if (key === "description") return role.lines.get(key);
  if (key === "onlyInOrganizationId") return role.lines.get("onlyInOrganization");
  if (key !== "permissions" && key !== "workflowPermissions" && key !== "capabilities") return undefined;
  const entry = role[key][position];
  return entry && role.lines.get(entry);
}
