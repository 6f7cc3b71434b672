import type { RolePermissions } from "../../../access/permissions.js";
import { Policy } from "../../../access/policy.js";
import { sql, uuid } from "../../../database/sql.js";
import { Role } from "../../directory/entities/role.js";
import { grantChanges, grantsOf } from "../../directory/role-permissions.js";
import { changedRole, type RoleInput } from "../../directory/roles.js";
import type { Catalog } from "../../../records/entities/catalog.js";
import { forbidden } from "../../../errors.js";
import type { Store } from "../../../records/store.js";
import type { Change } from "./change.js";
import { checkedInput } from "./input.js";
import { scopeChanges } from "./scope-changes.js";

/** What `updateRole` would do. */
export async function roleChange(store: Store, roleId: string, input: RoleInput): Promise<Change> {
  const { catalog } = store.viewer;
  const record = await store.require(roleId, Role, "roleId");
  const limit = (await checkedInput(record, input)).get("onlyInOrganization");
  const before = await grantsOf(record);
  if (before.isAdministrator) {
    throw forbidden("The Administrator role cannot be changed. Clone it, and change the copy.");
  }
  const old = before.onlyInOrganizationId;
  // If the asker may not view the role's organization, it reads as null, so sending null back must not clear it.
  const keepsLimit = limit === undefined || (limit === null && old !== null && !(await store.find(old)));
  const role = changedRole(before, input, keepsLimit ? {} : { onlyInOrganization: [old, limit] }, catalog);
  const holders = sql`(select user_id, organization_id from user_roles join memberships using (user_id)
    where role_id = ${uuid(roleId)})`;
  return { name: "role change", role, contexts: bearsOnRecords(before, role, catalog) ? holders : null };
}

/** Whether the change can affect access to records. A new name, a workflow level and most capabilities cannot. */
function bearsOnRecords(before: RolePermissions, after: RolePermissions, catalog: Catalog): boolean {
  return (
    "permissions" in grantChanges(before, after) ||
    before.onlyInOrganizationId !== after.onlyInOrganizationId ||
    scopeChanges(catalog, new Policy([before], false), new Policy([after], false), false).size > 0
  );
}
