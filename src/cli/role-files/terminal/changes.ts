import { NO_PERMISSIONS } from "../../../access/permissions.js";
import { inWords, type Level } from "../../../access/levels.js";
import { permissionDifferences, type PermissionDifferences, type LevelChange } from "../client/differences.js";
import type { ServerRole } from "../client/load.js";
import type { Plan, Save } from "../client/plan.js";
import type { Effect } from "../client/preview.js";
import { compareEntries, compareNames, HIDDEN, partOf, type RoleSpec, entityOrWorkflowOf } from "../role-spec.js";
import { ruleTitle } from "../rule-spec.js";
import { counted, indented, table } from "../../text.js";

export function describeSave({ role, before, input, differences }: Save): string[] {
  const changed = (key: "name" | "description" | "onlyInOrganization"): string =>
    `${key}: ${before ? `${shown(before[key])} -> ` : ""}${shown(role[key])}`;
  const lines = [
    ...(before && input.name !== undefined ? [changed("name")] : []),
    ...(input.description !== undefined ? [changed("description")] : []),
    ...(input.onlyInOrganizationId !== undefined ? [changed("onlyInOrganization")] : []),
    ...describePermissions(differences),
  ];
  return [before ? `~ ${role.name}` : `+ ${role.name} (new)`, ...indented(lines)];
}

export function describeDeletion(role: ServerRole): string[] {
  return [`- ${role.name} (deleted)`, ...indented(describePermissions(permissionDifferences(role, NO_PERMISSIONS)))];
}

export function describeEffects(effects: readonly Effect[]): string[] {
  if (effects.length === 0) return ["Of the users and records that you may view, nobody gains or loses any."];
  const rows = effects
    .toSorted((a, b) => compareNames(a.organizationName, b.organizationName) || compareEntries(a, b))
    .map(({ organizationName, entity, field, action, users, gained, lost }) => {
      return [organizationName, entity, field ?? "", inWords(action), users, gained, lost];
    });
  return table(["Organization", "Entity", "Field", "Action", "Users", "Gained", "Lost"], rows);
}

export function describeTotals({ saves, deletions }: Plan, isDone: boolean): string {
  const created = saves.filter(({ before }) => !before).length;
  const [create, change, remove] = isDone ? ["created", "changed", "deleted"] : ["to create", "to change", "to delete"];
  return `${counted(created, "role")} ${create}, ${saves.length - created} ${change}, ${deletions.length} ${remove}.`;
}

export function describeLeftAlone({ leftAlone, rules }: Plan): string[] {
  const names = [...leftAlone.map(({ name }) => name), ...rules.leftAlone.map(ruleTitle)];
  if (names.length === 0) return [];
  return [`Not in the file, and left alone (--prune deletes): ${names.join(", ")}`];
}

function shown(value: RoleSpec["description"]): string {
  return value === HIDDEN ? "(hidden)" : value === null ? "(none)" : JSON.stringify(value);
}

function describePermissions({ permissions, workflowPermissions, capabilities }: PermissionDifferences): string[] {
  return [
    ...[...permissions, ...workflowPermissions].map(describeLevel),
    ...capabilities.map(
      ({ capability, isAdded }) => `capability ${capability}: ${isAdded ? "off -> on" : "on -> off"}`,
    ),
  ];
}

function describeLevel({ entry, before, after }: LevelChange): string {
  const part = partOf(entry);
  const [prefix, parent] = "entity" in entry ? ["", "entity"] : ["workflow ", "workflow"];
  const words = (level: Level | undefined): string =>
    level || !part ? inWords(level ?? "NONE") : `(as its ${parent})`;
  const subject = entityOrWorkflowOf(entry) + (part ? `.${part}` : "");
  return `${prefix}${subject} ${entry.action.toLowerCase()}: ${words(before)} -> ${words(after)}`;
}
