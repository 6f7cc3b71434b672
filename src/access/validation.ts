import type { Permissions, Permission, Securables, SecuredEntity, WorkflowPermission } from "./permissions.js";
import { describe } from "./held-permissions.js";
import { type Level, LEVELS_BY_OWNERSHIP } from "./levels.js";

export interface GrantProblem {
  list: "permissions" | "workflowPermissions";
  index: number;
  message: string;
}

/** The first entry of a role that names something unknown, has a level that does not apply, or is listed twice. */
export function firstGrantProblem(grants: Permissions, securables: Securables): GrantProblem | undefined {
  for (const list of ["permissions", "workflowPermissions"] as const) {
    const seen = new Set<string>();
    for (const [index, entry] of grants[list].entries()) {
      const name = describe(entry);
      // The description alone is not a unique key, because a workflow's name may contain a dot.
      const key = "entity" in entry ? name : `${entry.workflow}\0${name}`;
      const problem = "entity" in entry ? permissionProblem(entry, securables) : workflowProblem(entry, securables);
      const message = problem ?? (seen.has(key) ? `${name} is listed twice. List it once.` : undefined);
      if (message) return { list, index, message };
      seen.add(key);
    }
  }
  return undefined;
}

function permissionProblem(permission: Permission, { entities }: Securables): string | undefined {
  const entity = entities.find(({ name }) => name === permission.entity);
  if (!entity) return unknown("entity", permission.entity, entities);
  if (permission.field == null) {
    if (entity.actions.includes(permission.action)) return levelProblem(permission.level, entity);
    return `${entity.name} has no action ${permission.action}. Use one of: ${entity.actions.join(", ")}.`;
  }
  const field = entity.securedFields.find(({ name }) => name === permission.field);
  if (!field) return unknown(`field of ${entity.name} with permissions`, permission.field, entity.securedFields);
  if (field.actions.some((action) => action === permission.action)) return levelProblem(permission.level, entity);
  const cause = permission.action === "VIEW" ? "cannot be hidden" : `takes no level for ${permission.action}`;
  return `${entity.name}.${field.name} ${cause}. It takes levels for: ${field.actions.join(", ")}.`;
}

function workflowProblem(permission: WorkflowPermission, { entities, workflows }: Securables): string | undefined {
  const workflow = workflows.find(({ name }) => name === permission.workflow);
  const entity = entities.find(({ name }) => name === workflow?.entity);
  if (!workflow || !entity) return unknown("workflow", permission.workflow, workflows);
  if (permission.transition != null) {
    if (!workflow.transitions.some(({ name }) => name === permission.transition)) {
      return unknown(`transition of ${workflow.name}`, permission.transition, workflow.transitions);
    }
    if (permission.action !== "PERFORM") return "A transition takes a level for PERFORM only.";
  }
  return levelProblem(permission.level, entity);
}

function levelProblem(level: Level, entity: SecuredEntity): string | undefined {
  const levels = LEVELS_BY_OWNERSHIP[entity.ownership];
  if (levels.includes(level)) return undefined;
  return `${entity.name} has ownership ${entity.ownership}, so ${level} does not apply. Use one of: ${levels.join(", ")}.`;
}

function unknown(kind: string, name: string, known: readonly { name: string }[]): string {
  const names = known.map((item) => item.name).join(", ");
  return `There is no ${kind} named ${JSON.stringify(name)}.${names && ` Use one of: ${names}.`}`;
}
