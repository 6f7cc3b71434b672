import { type Delegator, excessAnywhere, excessIn, type Place, policyIn } from "../../access/delegation.js";
import type { RolePermissions } from "../../access/permissions.js";
import { gainByNarrowing } from "../../access/narrowing.js";
import { one, type Queryable } from "../../database/database.js";
import { type Sql, sql, uuid, uuids } from "../../database/sql.js";
import { withCurrentNames } from "../../records/entities/stored-grants.js";
import { conflict, forbidden } from "../../errors.js";
import { rolePermissionsSql } from "../../records/viewer/load-viewer.js";
import type { Viewer } from "../../records/viewer/viewer.js";

// These checks prevent privilege escalation: nobody may give out more permissions than they hold. They read roles and
// memberships that the caller may not view, so their error messages mention only what the caller sent.

interface Caller {
  db: Queryable;
  viewer: Viewer;
}

function delegator({ roles, isConfined, organizationId, organizationIds }: Viewer): Delegator {
  return { roles, organizationIds: isConfined ? [organizationId] : organizationIds };
}

export async function loadRoles({ db, viewer }: Caller, condition: Sql): Promise<RolePermissions[]> {
  const { roles } = await one(
    db.query<{ roles: RolePermissions[] }>(sql`select ${rolePermissionsSql(condition)} as roles`),
  );
  return roles.map((role) => withCurrentNames(viewer.catalog, role));
}

const rolesOfUser = (caller: Caller, userId: string): Promise<RolePermissions[]> =>
  loadRoles(caller, sql`r.id in (select role_id from user_roles where user_id = ${uuid(userId)})`);

const placesWhere = (db: Queryable, where: Sql): Promise<Place[]> =>
  db.query(sql`select id, is_global as "isGlobal" from organizations o where ${where}`);

/**
 * Describes a permission that the roles give and the caller lacks, if there is one. It looks at the organizations `o`
 * that meet `where`, and at those that any of the roles is limited to.
 */
async function excessWhere(
  { db, viewer }: Caller,
  roles: readonly RolePermissions[],
  where: Sql,
): Promise<string | undefined> {
  const limits = uuids(roles.map((role) => role.onlyInOrganizationId));
  const places = await placesWhere(db, sql`o.id = any(${limits}) or ${where}`);
  return excessIn(places, roles, delegator(viewer), viewer.catalog);
}

async function refuseExcess(
  caller: Caller,
  roles: readonly RolePermissions[],
  where: Sql,
  field?: string,
): Promise<void> {
  const { viewer } = caller;
  if (viewer.policy.isAdministrator) return;
  const excess = excessAnywhere(roles, delegator(viewer), viewer.catalog) ?? (await excessWhere(caller, roles, where));
  if (excess) throw forbidden(`You cannot hand out ${excess}: you do not hold it wherever it would count.`, field);
}

export function requireMaySaveRole(caller: Caller, role: RolePermissions): Promise<void> {
  const hasHolder = sql`exists (select from user_roles h join memberships m using (user_id)
    where h.role_id = ${uuid(role.id)} and m.organization_id = o.id)`;
  return refuseExcess(caller, [role], hasHolder);
}

export async function requireMayGiveRoles(
  caller: Caller,
  roleIds: readonly string[],
  organizationIds: readonly string[],
): Promise<void> {
  if (roleIds.length === 0) return;
  const roles = await loadRoles(caller, sql`r.id = any(${uuids(roleIds)})`);
  await refuseExcess(caller, roles, sql`o.id = any(${uuids(organizationIds)})`, "roleIds");
}

/** A new membership makes the user's roles apply in one more organization, so the caller must hold as much there. */
export async function requireMayAdmit(
  { db, viewer }: Caller,
  roleIds: readonly string[],
  organizationIds: readonly string[],
): Promise<void> {
  if (viewer.policy.isAdministrator || roleIds.length === 0 || organizationIds.length === 0) return;
  const roles = await loadRoles({ db, viewer }, sql`r.id = any(${uuids(roleIds)})`);
  const places = await placesWhere(db, sql`o.id = any(${uuids(organizationIds)})`);
  if (excessIn(places, roles, delegator(viewer), viewer.catalog)) {
    throw forbidden("In that organization, this user would hold more than you do.", "organizationIds");
  }
}

/**
 * Refuses if the user holds more than the caller. Call it before a change that would let the caller act as the user, or
 * lock the user out.
 */
export async function requireNotOutranked(caller: Caller, userId: string, field?: string): Promise<void> {
  const { viewer } = caller;
  if (viewer.policy.isAdministrator || (userId === viewer.userId && !viewer.isConfined)) return;
  const memberships = sql`select organization_id from memberships where user_id = ${uuid(userId)}`;
  // A user with no memberships may be admitted again later, so we compare in the organization of their user record.
  const home = sql`select organization_id from users where id = ${uuid(userId)} and not exists (${memberships})`;
  if (await excessWhere(caller, await rolesOfUser(caller, userId), sql`o.id in (${memberships} union ${home})`)) {
    throw forbidden("This user holds more than you do. Ask someone who holds at least as much.", field);
  }
}

/**
 * Refuses a change to the caller's own roles that gives them more access. Even removing something can do that, by
 * lifting a field restriction. Call it after the change, inside its transaction.
 */
export async function requireNoOwnGain({ db, viewer }: Caller, field?: string): Promise<void> {
  if (viewer.policy.isAdministrator) return;
  const now = (await rolesOfUser({ db, viewer }, viewer.userId)).filter(
    ({ id }) => viewer.roleIds?.includes(id) ?? true,
  );
  for (const { id, isGlobal } of await placesWhere(db, sql`o.id = any(${uuids(delegator(viewer).organizationIds)})`)) {
    const gain = gainByNarrowing(policyIn(now, id, isGlobal), policyIn(viewer.roles, id, isGlobal), viewer.catalog);
    if (gain) throw forbidden(`This would lift your own restriction of ${gain}. Ask someone else to do it.`, field);
  }
}

/** Refuses a change that leaves no administrator who can log in. Call it after the change, inside its transaction. */
export async function requireAnAdministrator(db: Queryable): Promise<void> {
  const administrators = await db.query(
    sql`
    select from role_grants g
    join user_roles h on h.role_id = g.role_id
    join users u on u.id = h.user_id and u.enabled
    join memberships m on m.user_id = u.id
    join organizations o on o.id = m.organization_id and o.enabled
    where g.is_administrator limit 1`,
    { prepare: true },
  );
  if (administrators.length > 0) return;
  throw conflict("This would leave no administrator who can log in. Make another user an administrator first.");
}
