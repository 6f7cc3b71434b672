import { ACTIONS, type Permissions, type Permission, type WorkflowPermission } from "../../access/permissions.js";

/** Stands for a value that the user who read the role may not view. */
export const HIDDEN = Symbol("hidden");
export const HIDEABLE = ["description", "onlyInOrganization"] as const;

/** A role without ids, as a file holds it. */
export interface RoleSpec extends Permissions {
  name: string;
  description: string | null | typeof HIDDEN;
  /** The organization's name. */
  onlyInOrganization: string | null | typeof HIDDEN;
}

export type Entry = Permission | WorkflowPermission;

/** What an entry gives a level for. */
type Target = Omit<Permission, "level"> | Omit<WorkflowPermission, "level">;

/** The entity or workflow. */
export const entityOrWorkflowOf = (entry: Target): string => ("entity" in entry ? entry.entity : entry.workflow);

/** The field or transition, or null for an entry on a whole entity or workflow. */
export const partOf = (entry: Target): string | null => ("entity" in entry ? entry.field : entry.transition) ?? null;

/** Role and organization names are unique in any letter case. */
export const nameKey = (name: string): string => name.normalize("NFC").toLowerCase();

/** The item of exactly that name, or else one whose name differs only as `nameKey` allows. */
export function findNamed<Item extends { name: string }>(items: readonly Item[], name: string): Item | undefined {
  const key = nameKey(name);
  return items.find((item) => item.name === name) ?? items.find((item) => nameKey(item.name) === key);
}

/** Compares names without a locale, so that every machine writes the same file. */
export function compareNames(a: string, b: string): number {
  const compare = (x: string, y: string): number => Number(x > y) - Number(x < y);
  return compare(nameKey(a), nameKey(b)) || compare(a, b);
}

const ACTION_ORDER = [...ACTIONS, "PERFORM"];

export function compareEntries(a: Target, b: Target): number {
  return (
    compareNames(entityOrWorkflowOf(a), entityOrWorkflowOf(b)) ||
    compareNames(partOf(a) ?? "", partOf(b) ?? "") ||
    ACTION_ORDER.indexOf(a.action) - ACTION_ORDER.indexOf(b.action)
  );
}

/** Sorts the permissions, and drops None on a whole entity or workflow, which means the same as no entry. */
export function canonicalPermissions({ permissions, workflowPermissions, capabilities }: Permissions): Permissions {
  const saysSomething = (entry: Entry): boolean => entry.level !== "NONE" || partOf(entry) !== null;
  return {
    permissions: permissions.filter(saysSomething).sort(compareEntries),
    workflowPermissions: workflowPermissions.filter(saysSomething).sort(compareEntries),
    capabilities: [...new Set(capabilities)].sort(),
  };
}
