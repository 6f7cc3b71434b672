import { type Api, refusalOf } from "../api.js";
import { applyPlan, ruleProblem } from "./client/apply.js";
import { loadRules } from "./client/load-rules.js";
import { type Caller, loadCaller, loadEntities, loadOrganizations, loadRoles, loadVocabulary } from "./client/load.js";
import { changesAnything, type Plan, planChanges, planCode, type Save } from "./client/plan.js";
import { NO_RULE_CHANGES, planRules, type RulePlan } from "./client/plan-rules.js";
import {
  canAffectRecords,
  type Effect,
  loadEffects,
  loadRuleDeletionEffects,
  loadRuleEffects,
} from "./client/preview.js";
import { problemAt } from "./format/problems.js";
import { readRoleFile } from "./format/read.js";
import { writeRoleFile } from "./format/write.js";
import { compareNames, findNamed, HIDDEN, HIDEABLE } from "./role-spec.js";
import {
  describeDeletion,
  describeEffects,
  describeLeftAlone,
  describeSave,
  describeTotals,
} from "./terminal/changes.js";
import { describeRole } from "./terminal/matrix.js";
import { describeRuleDeletion, describeRuleSave, describeRuleTotals } from "./terminal/rule-changes.js";
import { indented } from "../text.js";

// The lines that these functions return contain users' text unescaped. Callers must print them through `printable`.

const NO_CHANGES = "No changes: the server agrees with the file.";

export async function exportRoles(api: Api): Promise<{ text: string; notes: string[] }> {
  const caller = await requireViewOfAllRoles(api);
  const rules = managesRules(caller) ? await loadRules(api, await loadOrganizations(api)) : [];
  const roles = (await loadRoles(api)).filter(({ isAdministrator }) => !isAdministrator);
  const isPartial = roles.some((role) => HIDEABLE.some((key) => role[key] === HIDDEN));
  const note = "You may not view some descriptions or organizations. The file lists those under `hidden`.";
  return { text: writeRoleFile(roles, rules), notes: isPartial ? [note] : [] };
}

export async function showRole(api: Api, name: string): Promise<string[]> {
  const roles = await loadRoles(api);
  const role = findNamed(roles, name);
  if (role) return describeRole(role, await loadEntities(api));
  const names = roles.map((known) => known.name).sort(compareNames);
  const advice = names.length > 0 ? ` You may view: ${names.join(", ")}.` : "";
  throw new Error(`There is no role named ${JSON.stringify(name)}, or you may not view it.${advice}`);
}

export async function diffRoles(
  api: Api,
  file: Buffer,
  { prune = false, preview = true }: { prune?: boolean; preview?: boolean },
): Promise<{ lines: string[]; differs: boolean }> {
  const { plan, caller } = await compare(api, file, prune);
  if (!changesAnything(plan)) return { lines: [NO_CHANGES, ...describeLeftAlone(plan)], differs: false };
  const mayInspect = caller.capabilities.includes("INSPECT_ACCESS");
  const blocks: string[][] = [];
  for (const save of plan.saves) {
    blocks.push(describeSave(save));
    if (preview && mayInspect && canAffectRecords(save)) blocks.push(indented(await previewOf(api, save)));
  }
  const ruleBlocks = await diffRules(api, plan.rules, preview && mayInspect);
  const lines = [...blocks, ...plan.deletions.map(describeDeletion), ...ruleBlocks].flatMap((block) => [...block, ""]);
  if (preview && !mayInspect && (ruleBlocks.length > 0 || plan.saves.some(canAffectRecords))) {
    lines.push("Who would gain or lose records is not shown: that takes the capability INSPECT_ACCESS.");
  }
  if (!caller.capabilities.includes("MANAGE_WORKFLOWS") && plan.saves.some(({ input }) => input.workflowPermissions)) {
    lines.push("Workflow entries are not checked until you apply: listing workflows takes MANAGE_WORKFLOWS.");
  }
  lines.push(
    ...describeLeftAlone(plan),
    ...describeRuleTotals(plan.rules, false),
    `${describeTotals(plan, false)} Plan: ${planCode(plan)}`,
  );
  return { lines, differs: true };
}

export async function applyRoleFile(
  api: Api,
  file: Buffer,
  { prune = false, plan: reviewed }: { prune?: boolean; plan?: string },
): Promise<string[]> {
  const { plan } = await compare(api, file, prune);
  if (!changesAnything(plan)) return [NO_CHANGES, ...describeLeftAlone(plan)];
  if (reviewed !== undefined && reviewed.trim().toLowerCase() !== planCode(plan)) {
    const cause = "the file, --prune or a role or rule on the server differs from that diff";
    throw problemAt(
      undefined,
      `The changes are no longer those of plan ${reviewed}: ${cause}. Look at the diff again.`,
    );
  }
  const warnings = await applyPlan(api, plan);
  const blocks = [
    ...plan.saves.map(describeSave),
    ...plan.deletions.map(describeDeletion),
    ...plan.rules.saves.map(describeRuleSave),
    ...plan.rules.deletions.map(describeRuleDeletion),
  ];
  return [
    ...blocks.flatMap((block) => [...block, ""]),
    ...warnings,
    ...describeLeftAlone(plan),
    ...describeRuleTotals(plan.rules, true),
    describeTotals(plan, true),
  ];
}

async function compare(api: Api, file: Buffer, prune: boolean): Promise<{ plan: Plan; caller: Caller }> {
  const caller = await requireViewOfAllRoles(api);
  const { roles: wanted, sharingRules } = readRoleFile(file, await loadVocabulary(api, caller));
  if (sharingRules && !managesRules(caller)) {
    throw problemAt(
      sharingRules.line,
      "Sharing rules take the capability MANAGE_SHARING_RULES, which your roles lack.",
    );
  }
  const namesOne = sharingRules || wanted.some(({ onlyInOrganization }) => typeof onlyInOrganization === "string");
  const [roles, organizations] = await Promise.all([loadRoles(api), namesOne ? loadOrganizations(api) : []]);
  const plan = planChanges(wanted, { roles, organizations }, prune);
  const rules = sharingRules ? await planRules(api, sharingRules.rules, organizations, prune) : NO_RULE_CHANGES;
  return { plan: { ...plan, rules }, caller };
}

const managesRules = ({ capabilities }: Caller): boolean => capabilities.includes("MANAGE_SHARING_RULES");

/** A preview also checks the rule, so a faulty filter is reported here and not only by `apply`. */
async function diffRules(api: Api, { saves, deletions }: RulePlan, preview: boolean): Promise<string[][]> {
  const blocks: string[][] = [];
  for (const save of saves) {
    blocks.push(describeRuleSave(save));
    if (!preview) continue;
    const effects = await effectsOrWhyNot(loadRuleEffects(api, save)).catch((error: unknown) => {
      const refusal = refusalOf(error);
      throw refusal?.field ? ruleProblem(save, refusal.field, refusal.message) : error;
    });
    blocks.push(indented(effects));
  }
  for (const rule of deletions) {
    blocks.push(describeRuleDeletion(rule));
    if (preview) blocks.push(indented(await effectsOrWhyNot(loadRuleDeletionEffects(api, rule))));
  }
  return blocks;
}

/**
 * Without View on Role, the server lists only the caller's own roles. An export would then look complete when it is
 * not, and every other role in a file would look new.
 */
async function requireViewOfAllRoles(api: Api): Promise<Caller> {
  const caller = await loadCaller(api);
  if (!caller.viewsAllRoles) throw new Error("This takes View on Role, which your roles lack.");
  return caller;
}

function previewOf(api: Api, save: Save): Promise<string[]> {
  const changesCreate = save.differences.permissions.some(({ entry }) => entry.action === "CREATE");
  const note = changesCreate ? ["Create is not counted: it concerns records that do not exist yet."] : [];
  return effectsOrWhyNot(loadEffects(api, save), note);
}

async function effectsOrWhyNot(effects: Promise<Effect[]>, note: string[] = []): Promise<string[]> {
  try {
    return [...describeEffects(await effects), ...note];
  } catch (error) {
    const refusal = refusalOf(error);
    if (refusal?.code !== "FORBIDDEN" && refusal?.code !== "LIMIT_EXCEEDED") throw error;
    return [`Who would gain or lose records is not shown: ${refusal.message}`];
  }
}
