import { ACTIONS, type SecuredEntity, WORKFLOW_ACTIONS } from "../../../access/permissions.js";
import { inWords } from "../../../access/levels.js";
import type { ServerRole } from "../client/load.js";
import { compareNames, type Entry, HIDDEN, partOf, entityOrWorkflowOf } from "../role-spec.js";
import { indented, table } from "../../text.js";

const FIELD_ACTIONS = ["VIEW", "CREATE", "EDIT"] as const;

/** The entity-by-action matrix, then fields, workflows and capabilities. */
export function describeRole(role: ServerRole, entities: readonly SecuredEntity[]): string[] {
  const capabilities = role.capabilities.length > 0 ? ["Capabilities", ...indented(role.capabilities)] : [];
  return [
    ...heading(role),
    "",
    ...entityMatrix(role, entities),
    "",
    ...orElse(fieldMatrix(role, entities), "Fields: all follow their entity."),
    "",
    ...orElse(workflowMatrix(role), "Workflows: none."),
    "",
    ...orElse(capabilities, "Capabilities: none."),
  ];
}

const orElse = (lines: string[], otherwise: string): string[] => (lines.length > 1 ? lines : [otherwise]);

function heading({ name, description, onlyInOrganization: limit, isAdministrator }: ServerRole): string[] {
  const about = description === HIDDEN ? ["(You may not view its description.)"] : (description?.split(/\r?\n/) ?? []);
  const place = limit === HIDDEN ? "an organization that you may not view" : limit;
  return [
    name,
    ...indented(about),
    ...(isAdministrator ? ["Built in: it holds everything, and cannot be changed."] : []),
    place === null ? "Counts in every organization." : `Counts only in ${place}.`,
  ];
}

function levelIn(entries: readonly Entry[], subject: string, part: string | null, action: string): string | undefined {
  const entry = entries.find(
    (one) => entityOrWorkflowOf(one) === subject && partOf(one) === part && one.action === action,
  );
  return entry && inWords(entry.level);
}

function entityMatrix({ permissions }: ServerRole, entities: readonly SecuredEntity[]): string[] {
  const rows = entities
    .toSorted((a, b) => compareNames(a.name, b.name))
    .map(({ name, actions }) => [
      name,
      ...ACTIONS.map((action) =>
        actions.includes(action) ? (levelIn(permissions, name, null, action) ?? "None") : "-",
      ),
    ]);
  return table(["Entity", ...ACTIONS.map(inWords)], rows);
}

function fieldMatrix({ permissions }: ServerRole, entities: readonly SecuredEntity[]): string[] {
  const rows = new Map<string, string[]>();
  for (const { entity, field } of permissions) {
    if (field == null) continue;
    const secured = entities.find(({ name }) => name === entity)?.securedFields.find(({ name }) => name === field);
    const cells = FIELD_ACTIONS.map(
      (action) =>
        levelIn(permissions, entity, field, action) ?? (secured?.actions.includes(action) ? "(as entity)" : "-"),
    );
    rows.set(`${entity}.${field}`, [`${entity}.${field}`, ...cells]);
  }
  return table(["Field", ...FIELD_ACTIONS.map(inWords)], [...rows.values()]);
}

function workflowMatrix({ workflowPermissions: entries }: ServerRole): string[] {
  const rows = [...new Set(entries.map(entityOrWorkflowOf))].flatMap((workflow) => [
    [workflow, "", ...WORKFLOW_ACTIONS.map((action) => levelIn(entries, workflow, null, action) ?? "None")],
    ...entries.flatMap(({ workflow: owner, transition, level }) =>
      owner === workflow && transition != null ? [[workflow, transition, "-", inWords(level)]] : [],
    ),
  ]);
  return table(["Workflow", "Transition", ...WORKFLOW_ACTIONS.map(inWords)], rows);
}
