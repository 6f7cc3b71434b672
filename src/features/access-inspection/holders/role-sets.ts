import type { RolePermissions } from "../../../access/permissions.js";
import { one } from "../../../database/database.js";
import { sql, TRUE } from "../../../database/sql.js";
import { loadRoles } from "../../directory/delegation.js";
import type { Records } from "../../../records/records.js";
import type { Store } from "../../../records/store.js";
import { CONTEXT } from "../contexts.js";

/** The members of one organization who hold the same roles, and so have the same policy. */
export interface RoleSet {
  /** The value of the SQL expression `ROLE_SET_KEY` for these members. */
  key: string;
  organizationId: string;
  isGlobal: boolean;
  roles: RolePermissions[];
  members: number;
}

export const ROLE_SET_KEY = sql`(${CONTEXT.organizationId}::text || ${CONTEXT.roleIds}::text)`;

const latest = new WeakMap<Records, { version: string; sets: RoleSet[] }>();

/**
 * Returns all role sets. They are cached until a change to roles or memberships raises the version in `access_state`.
 * `store` must read from one snapshot.
 */
export async function roleSets(records: Records, store: Store): Promise<RoleSet[]> {
  const state = await one(store.db.query<{ version: string }>(sql`select version from access_state`));
  const version = `${state.version} ${store.viewer.catalog.id}`;
  const known = latest.get(records);
  if (known?.version === version) return known.sets;
  const sets = await loadRoleSets(store);
  latest.set(records, { version, sets });
  return sets;
}

async function loadRoleSets(store: Store): Promise<RoleSet[]> {
  const sets = await store.db.query<Omit<RoleSet, "roles" | "key"> & { roleIds: string[] }>(sql`
    select o.id as "organizationId", o.is_global as "isGlobal", coalesce(held.ids, '{}') as "roleIds",
      count(*)::int as members
    from memberships m join organizations o on o.id = m.organization_id
    left join (select user_id, array_agg(role_id order by role_id) as ids from user_roles group by 1) held using (user_id)
    group by o.id, held.ids`);
  const roles = new Map((await loadRoles(store, TRUE)).map((role) => [role.id, role]));
  return sets.map(({ roleIds, ...set }) => ({
    ...set,
    key: `${set.organizationId}{${roleIds.join()}}`,
    roles: roleIds.flatMap((id) => roles.get(id) ?? []),
  }));
}
