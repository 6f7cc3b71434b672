import { LRUCache } from "lru-cache";
import { policyIn } from "../../access/delegation.js";
import type { RolePermissions } from "../../access/permissions.js";
import type { Policy } from "../../access/policy.js";
import type { Queryable } from "../../database/database.js";
import { type Sql, sql, uuid, uuids } from "../../database/sql.js";
import type { Catalog } from "../entities/catalog.js";
import { withCurrentNames } from "../entities/stored-grants.js";
import { HAS_NOT_ENDED, resolveRules, RULE_COLUMNS, type StoredRule } from "../sharing-rules/rule.js";
import type { Principal, Viewer } from "./viewer.js";

/** A JSON array of RolePermissions for the roles `r` that meet the condition. */
export function rolePermissionsSql(condition: Sql): Sql {
  return sql`(
    select coalesce(jsonb_agg(jsonb_build_object(
      'id', r.id, 'name', r.name, 'onlyInOrganizationId', r.only_in_organization_id,
      'isAdministrator', g.is_administrator, 'permissions', g.permissions,
      'workflowPermissions', g.workflow_permissions, 'capabilities', g.capabilities) order by r.id), '[]')
    from roles r join role_grants g on g.role_id = r.id where ${condition})`;
}

interface ViewerRow extends Pick<
  Viewer,
  "username" | "inGlobalOrganization" | "organizationIds" | "unitIds" | "teamIds" | "version"
> {
  roles: string;
  rules: StoredRule[];
  reachStamp: string;
}

/** Keyed by the catalog and the roles' whole content, so an entry cannot go stale. Many users hold the same roles. */
const policies = new LRUCache<string, { roles: RolePermissions[]; policy: Policy }>({
  maxSize: 2_000_000,
  sizeCalculation: (_, key) => key.length,
});

/** Null unless the user is an enabled member of that enabled organization. The result has no reach lists. */
export async function loadViewer(db: Queryable, principal: Principal, catalog: Catalog): Promise<Viewer | null> {
  const { userId, organizationId, roleIds = null, isConfined = false } = principal;
  const narrowedTo = roleIds === null ? sql`null::uuid[]` : uuids(roleIds);
  const held = sql`r.id in (select role_id from user_roles where user_id = u.id)
    and (${narrowedTo} is null or r.id = any(${narrowedTo}))`;
  const [row] = await db.query<ViewerRow>(
    sql`
      select u.username, o.is_global as "inGlobalOrganization", (select version from access_state),
        array(select organization_id from memberships where user_id = u.id) as "organizationIds",
        array(
          select team_id from ambit__team_members where user_id = u.id and organization_id = o.id order by 1) as "teamIds",
        units.*, ${rolePermissionsSql(held)}::text as roles,
        (select coalesce(jsonb_agg(named order by named.id), '[]') from (
          select ${RULE_COLUMNS} from ambit__sharing_rules r
          where r.organization_id = o.id and ${HAS_NOT_ENDED} and r.grantee_id = any(array[u.id, o.id] || units."unitIds"
            || array(select team_id from ambit__team_members where user_id = u.id and organization_id = o.id))
        ) named) as rules
      from memberships m
      join users u on u.id = m.user_id and u.enabled
      join organizations o on o.id = m.organization_id and o.enabled
      cross join lateral (
        select coalesce(array_agg(p.unit_id order by p.unit_id), '{}') as "unitIds",
          md5(coalesce(string_agg(p.unit_id || ':' || s.stamp, ',' order by p.unit_id), '')) as "reachStamp"
        from user_units a join unit_paths p on p.unit_id = a.unit_id join unit_paths s on s.unit_id = p.stamped_on
        where a.user_id = u.id and a.organization_id = o.id) units
      where m.user_id = ${uuid(userId)} and m.organization_id = ${uuid(organizationId)}`,
    { prepare: true },
  );
  if (!row) return null;
  const key = `${catalog.id} ${organizationId} ${row.inGlobalOrganization} ${row.roles}`;
  let rights = policies.get(key);
  if (!rights) {
    const roles = (JSON.parse(row.roles) as RolePermissions[]).map((role) => withCurrentNames(catalog, role));
    policies.set(key, (rights = { roles, policy: policyIn(roles, organizationId, row.inGlobalOrganization) }));
  }
  const rules = resolveRules(catalog, row.rules);
  return { ...row, ...rights, rules, userId, organizationId, roleIds, isConfined, catalog, lists: {} };
}
