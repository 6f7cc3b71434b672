import { type Api, refusalOf } from "../api.js";
import { applyPlan } from "./client/apply.js";
import { type Caller, loadCaller, loadEntities, loadOrganizations, loadRoles, loadVocabulary } from "./client/load.js";
import { changesAnything, type Plan, planChanges, planCode, type Save } from "./client/plan.js";
import { canAffectRecords, loadEffects } from "./client/preview.js";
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
import { indented } from "../text.js";

// The lines that these functions return contain users' text unescaped. Callers must print them through `printable`.

const NO_CHANGES = "No changes: the server agrees with the file.";

export async function exportRoles(api: Api): Promise<{ text: string; notes: string[] }> {
  await requireViewOfAllRoles(api);
  const roles = (await loadRoles(api)).filter(({ isAdministrator }) => !isAdministrator);
  const isPartial = roles.some((role) => HIDEABLE.some((key) => role[key] === HIDDEN));
  const note = "You may not view some descriptions or organizations. The file lists those under `hidden`.";
  return { text: writeRoleFile(roles), notes: isPartial ? [note] : [] };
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
  const lines = [...blocks, ...plan.deletions.map(describeDeletion)].flatMap((block) => [...block, ""]);
  if (preview && !mayInspect && plan.saves.some(canAffectRecords)) {
    lines.push("Who would gain or lose records is not shown: that takes the capability INSPECT_ACCESS.");
  }
  if (!caller.capabilities.includes("MANAGE_WORKFLOWS") && plan.saves.some(({ input }) => input.workflowPermissions)) {
    lines.push("Workflow entries are not checked until you apply: listing workflows takes MANAGE_WORKFLOWS.");
  }
  lines.push(...describeLeftAlone(plan), `${describeTotals(plan, false)} Plan: ${planCode(plan)}`);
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
    const cause = "the file, --prune or a role on the server differs from that diff";
    throw problemAt(
      undefined,
      `The changes are no longer those of plan ${reviewed}: ${cause}. Look at the diff again.`,
    );
  }
  await applyPlan(api, plan);
  const blocks = [...plan.saves.map(describeSave), ...plan.deletions.map(describeDeletion)];
  return [...blocks.flatMap((block) => [...block, ""]), ...describeLeftAlone(plan), describeTotals(plan, true)];
}

async function compare(api: Api, file: Buffer, prune: boolean): Promise<{ plan: Plan; caller: Caller }> {
  const caller = await requireViewOfAllRoles(api);
  const wanted = readRoleFile(file, await loadVocabulary(api, caller));
  const namesOne = wanted.some(({ onlyInOrganization }) => typeof onlyInOrganization === "string");
  const [roles, organizations] = await Promise.all([loadRoles(api), namesOne ? loadOrganizations(api) : []]);
  return { plan: planChanges(wanted, { roles, organizations }, prune), caller };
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

async function previewOf(api: Api, save: Save): Promise<string[]> {
  try {
    const changesCreate = save.differences.permissions.some(({ entry }) => entry.action === "CREATE");
    const note = changesCreate ? ["Create is not counted: it concerns records that do not exist yet."] : [];
    return [...describeEffects(await loadEffects(api, save)), ...note];
  } catch (error) {
    const refusal = refusalOf(error);
    if (refusal?.code !== "FORBIDDEN" && refusal?.code !== "LIMIT_EXCEEDED") throw error;
    return [`Who would gain or lose records is not shown: ${refusal.message}`];
  }
}
