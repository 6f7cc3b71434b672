import { isDeepStrictEqual } from "node:util";
import type { Api } from "../../api.js";
import { type Problem, RoleFileError } from "../format/problems.js";
import type { FileRule } from "../format/read-rules.js";
import { findNamed } from "../role-spec.js";
import { compareRules } from "../rule-spec.js";
import { findGrantees, loadRules, type ServerRule } from "./load-rules.js";
import type { NamedOrganization } from "./load.js";

export interface RuleInput {
  name: string;
  filter: unknown;
  granteeId: string;
  actions: string[];
  /** Left out where it does not change, since the server refuses an end in the past. */
  expiresAt?: string | null;
  /** These two are only for a new rule. */
  entity?: string;
  organizationId?: string;
}

export interface RuleSave {
  rule: FileRule;
  /** Undefined for a new rule. */
  before?: ServerRule;
  input: RuleInput;
}

export interface RulePlan {
  saves: RuleSave[];
  deletions: ServerRule[];
  /** On the server and not in the file. */
  leftAlone: ServerRule[];
}

export const NO_RULE_CHANGES: RulePlan = { saves: [], deletions: [], leftAlone: [] };

/** The changes that would make the server's sharing rules match the file. Throws a RoleFileError if there can be none. */
export async function planRules(
  api: Api,
  file: readonly FileRule[],
  organizations: readonly NamedOrganization[],
  prune: boolean,
): Promise<RulePlan> {
  const unmatched = await loadRules(api, organizations);
  const problems: Problem[] = [];
  const saves: RuleSave[] = [];
  for (const rule of file) {
    const { name, entity, filter, expiresAt, lines } = rule;
    const organizationId = findNamed(organizations, rule.organization)?.id;
    if (organizationId === undefined) {
      const message = `There is no organization named ${JSON.stringify(rule.organization)}, or you may not view it.`;
      problems.push({ line: lines.get("organization"), message });
      continue;
    }
    // Rules may share a name. Those are matched in order, and an export writes them oldest first.
    const index = unmatched.findIndex(
      (old) => old.organizationId === organizationId && old.entity === entity && old.name === name,
    );
    const [before] = index < 0 ? [] : unmatched.splice(index, 1);
    if (!before && expiresAt !== null && Date.parse(expiresAt) <= Date.now()) continue;
    const [granteeId, another] = await findGrantees(api, rule.to, organizationId);
    if (granteeId === undefined || another !== undefined) {
      const message = another
        ? "Several grantees have this name. Give one's id, as in `to: { id: … }`."
        : "There is no such grantee in this organization, or you may not view it.";
      problems.push({ line: lines.get("to"), message });
      continue;
    }
    const input: RuleInput = { name, filter, granteeId, actions: rule.allowsEdit ? ["VIEW", "EDIT"] : ["VIEW"] };
    if (expiresAt !== (before?.expiresAt ?? null)) input.expiresAt = expiresAt;
    const save = { rule, before, input: before ? input : { ...input, entity, organizationId } };
    if (changedKeys(save).length > 0) saves.push(save);
  }
  if (problems.length > 0) throw new RoleFileError(problems);
  unmatched.sort(compareRules);
  return { saves, deletions: prune ? unmatched : [], leftAlone: prune ? [] : unmatched };
}

export type ChangedKey = "filter" | "to" | "actions" | "expiresAt";

export function changedKeys({ rule, before, input }: RuleSave): ChangedKey[] {
  const differs: Record<ChangedKey, boolean> = {
    filter: !isDeepStrictEqual(rule.filter, before?.filter),
    to: input.granteeId !== before?.granteeId,
    actions: rule.allowsEdit !== before?.allowsEdit,
    expiresAt: input.expiresAt !== undefined,
  };
  return (Object.keys(differs) as ChangedKey[]).filter((key) => differs[key]);
}
