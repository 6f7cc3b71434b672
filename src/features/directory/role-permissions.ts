import { capabilityName } from "../../access/capabilities.js";
import { blankRole, type Permissions, type RolePermissions } from "../../access/permissions.js";
import { mergedPermissions } from "../../access/held-permissions.js";
import { Policy } from "../../access/policy.js";
import { jsonb, sql, TRUE, uuid, uuids } from "../../database/sql.js";
import { storedPermissions } from "../../records/entities/stored-grants.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import type { Changes } from "../../records/writes/history.js";
import { updateAll } from "../../records/writes/update-all.js";
import { TOUCH } from "../../records/writes/update.js";
import type { Writer } from "../../records/writes/writer.js";
import { loadRoles } from "./delegation.js";
import { Role } from "./entities/role.js";

export const GRANT_LISTS = ["permissions", "workflowPermissions", "capabilities"] as const;

/** Loads the permissions of a viewable role. The Administrator role's are implicit, so they are listed in full here. */
export function grantsOf({ store, id }: VisibleRecord): Promise<RolePermissions> {
  return store.batched(Role, "grants", id, async (ids) => {
    const roles = await loadRoles(store, sql`r.id = any(${uuids(ids)})`);
    return ids.map((wanted) => {
      // It may have been deleted since its record was read.
      const role = roles.find((candidate) => candidate.id === wanted) ?? blankRole(wanted);
      return role.isAdministrator
        ? { ...role, ...mergedPermissions(new Policy([role], false), store.viewer.catalog) }
        : role;
    });
  });
}

export async function storePermissions({ db, viewer }: Writer, roleId: string, grants: Permissions): Promise<void> {
  const permissions = storedPermissions(viewer.catalog, grants.permissions);
  const lists = sql`${jsonb(permissions)}, ${jsonb(grants.workflowPermissions)}, ${jsonb(grants.capabilities)}`;
  await db.query(sql`
    insert into role_grants (role_id, permissions, workflow_permissions, capabilities) values (${uuid(roleId)}, ${lists})
    on conflict (role_id) do update set (permissions, workflow_permissions, capabilities) = (${lists})`);
}

/** Returns the old and new value of each list that changed. A different order alone is not a change. */
export function grantChanges(before: Permissions, after: Permissions): Changes {
  const canonical = (list: Permissions[keyof Permissions]): string =>
    list
      .map((entry) => (typeof entry === "string" ? entry : JSON.stringify(entry, Object.keys(entry).sort())))
      .sort()
      .join();
  const changed = GRANT_LISTS.filter((list) => canonical(before[list]) !== canonical(after[list]));
  const shown = (list: Permissions[keyof Permissions]): unknown[] =>
    list.map((entry) => (typeof entry === "string" ? capabilityName(entry) : entry));
  return Object.fromEntries(changed.map((list) => [list, [shown(before[list]), shown(after[list])]]));
}

/**
 * Removes from all roles the permissions on an entity, field, workflow or transition that is being deleted. Otherwise
 * they would apply to a later one of the same name.
 */
export async function dropPermissions(
  writer: Writer,
  isGone: (permission: Partial<Record<"entity" | "field" | "workflow" | "transition", string | null>>) => boolean,
): Promise<void> {
  for (const role of await loadRoles(writer, TRUE)) {
    const kept = {
      permissions: role.permissions.filter((permission) => !isGone(permission)),
      workflowPermissions: role.workflowPermissions.filter((permission) => !isGone(permission)),
      capabilities: role.capabilities,
    };
    const changes = grantChanges(role, kept);
    if (Object.keys(changes).length === 0) continue;
    await storePermissions(writer, role.id, kept);
    await updateAll(writer, Role, { set: TOUCH, where: sql`t.id = ${uuid(role.id)}`, kind: "UPDATED", changes });
  }
}
