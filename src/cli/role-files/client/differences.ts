import type { Capability, Permissions } from "../../../access/permissions.js";
import type { Level } from "../../../access/levels.js";
import { compareEntries, type Entry, partOf, entityOrWorkflowOf } from "../role-spec.js";

/** A level is undefined where the role does not list the entry. */
export interface LevelChange {
  entry: Entry;
  before?: Level;
  after?: Level;
}

export interface PermissionDifferences {
  permissions: LevelChange[];
  workflowPermissions: LevelChange[];
  capabilities: { capability: Capability; isAdded: boolean }[];
}

/** Both arguments must come from `canonicalPermissions`. */
export function permissionDifferences(before: Permissions, after: Permissions): PermissionDifferences {
  return {
    permissions: levelChanges(before.permissions, after.permissions),
    workflowPermissions: levelChanges(before.workflowPermissions, after.workflowPermissions),
    capabilities: [...before.capabilities, ...after.capabilities]
      .filter((capability) => before.capabilities.includes(capability) !== after.capabilities.includes(capability))
      .sort()
      .map((capability) => ({ capability, isAdded: after.capabilities.includes(capability) })),
  };
}

function levelChanges(before: readonly Entry[], after: readonly Entry[]): LevelChange[] {
  const keyOf = (entry: Entry): string => JSON.stringify([entityOrWorkflowOf(entry), partOf(entry), entry.action]);
  const changes = new Map<string, LevelChange>(before.map((entry) => [keyOf(entry), { entry, before: entry.level }]));
  for (const entry of after) changes.set(keyOf(entry), { ...changes.get(keyOf(entry)), entry, after: entry.level });
  return [...changes.values()]
    .filter((change) => change.before !== change.after)
    .sort((a, b) => compareEntries(a.entry, b.entry));
}
