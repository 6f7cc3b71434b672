import { type Delegator, excessAnywhere, excessIn, type Place } from "../access/delegation.js";
import type { RoleGrants } from "../access/grants.js";
import { one, type Queryable } from "../database/database.js";
import { type Sql, sql, uuid, uuids } from "../database/sql.js";
import { conflict, forbidden } from "../records/errors.js";
import { roleGrantsSql } from "../records/viewer/load-viewer.js";
import type { Viewer } from "../records/viewer/viewer.js";

// Nobody hands out more than they hold. These read roles and memberships that the caller may not view, so their
// messages name only what the caller sent.

interface Caller {
  db: Queryable;
  viewer: Viewer;
}

function delegator({ roles, isConfined, organizationId, organizationIds }: Viewer): Delegator {
  return { roles, organizationIds: isConfined ? [organizationId] : organizationIds };
}

export async function loadRoles(db: Queryable, condition: Sql): Promise<RoleGrants[]> {
  return (await one(db.query<{ roles: RoleGrants[] }>(sql`select ${roleGrantsSql(condition)} as roles`))).roles;
}

export const rolesOfUser = (db: Queryable, userId: string): Promise<RoleGrants[]> =>
  loadRoles(db, sql`r.id in (select role_id from user_roles where user_id = ${uuid(userId)})`);

/** What the roles hold beyond the caller in the organizations `o` that meet `where`, or that a role is limited to. */
async function excessWhere(
  { db, viewer }: Caller,
  roles: readonly RoleGrants[],
  where: Sql,
): Promise<string | undefined> {
  const limits = uuids(roles.map((role) => role.onlyInOrganizationId));
  const places = await db.query<Place>(
    sql`select id, is_global as "isGlobal" from organizations o where o.id = any(${limits}) or ${where}`,
  );
  return excessIn(places, roles, delegator(viewer), viewer.catalog);
}

async function refuseExcess(caller: Caller, roles: readonly RoleGrants[], where: Sql, field?: string): Promise<void> {
  const { viewer } = caller;
  if (viewer.policy.isAdministrator) return;
  const excess = excessAnywhere(roles, delegator(viewer), viewer.catalog) ?? (await excessWhere(caller, roles, where));
  if (excess) throw forbidden(`You cannot hand out ${excess}: you do not hold it wherever it would count.`, field);
}

export function requireMaySaveRole(caller: Caller, role: RoleGrants): Promise<void> {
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
  const roles = await loadRoles(caller.db, sql`r.id = any(${uuids(roleIds)})`);
  await refuseExcess(caller, roles, sql`o.id = any(${uuids(organizationIds)})`, "roleIds");
}

/** A new membership makes the user's roles count in one more place. */
export async function requireMayAdmit(
  caller: Caller,
  userId: string,
  organizationIds: readonly string[],
): Promise<void> {
  if (caller.viewer.policy.isAdministrator || organizationIds.length === 0) return;
  const roles = await rolesOfUser(caller.db, userId);
  if (await excessWhere(caller, roles, sql`o.id = any(${uuids(organizationIds)})`)) {
    throw forbidden("In that organization, this user would hold more than you do.", "organizationIds");
  }
}

/** For whatever would let the caller act as the user, or lock the user out. */
export async function requireNotOutranked(caller: Caller, userId: string, field?: string): Promise<void> {
  if (caller.viewer.policy.isAdministrator) return;
  const memberships = sql`select organization_id from memberships where user_id = ${uuid(userId)}`;
  // Someone who is a member nowhere may be admitted again.
  const where = sql`(o.id in (${memberships}) or not exists (${memberships}))`;
  if (await excessWhere(caller, await rolesOfUser(caller.db, userId), where)) {
    throw forbidden("This user holds more than you do. Ask someone who holds at least as much.", field);
  }
}

/** Call after a change, inside its transaction. */
export async function requireAnAdministrator(db: Queryable): Promise<void> {
  const administrators = await db.query(sql`
    select from role_grants g
    join user_roles h on h.role_id = g.role_id
    join users u on u.id = h.user_id and u.enabled
    join memberships m on m.user_id = u.id
    join organizations o on o.id = m.organization_id and o.enabled
    where g.is_administrator limit 1`);
  if (administrators.length > 0) return;
  throw conflict("This would leave no administrator who can log in. Make another user an administrator first.");
}
