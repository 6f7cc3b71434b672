import { identifier, sql, uuid, uuids } from "../../database/sql.js";
import { badInput, forbidden } from "../../errors.js";
import type { Changes } from "../../records/writes/history.js";
import { requireAction, type Writer } from "../../records/writes/writer.js";
import { requireMayAdmit, requireMayGiveRoles, requireNotOutranked } from "./delegation.js";
import { ASSIGNMENTS, HELD_ROLES, MEMBERSHIPS } from "./entities/user.js";
import { after, difference, type LinkChange, touched } from "./links.js";
import { noteLeavingTeams } from "./teams.js";

export type LinkInput = Partial<Record<"organizationIds" | "businessUnitIds" | "roleIds", readonly string[] | null>>;

export interface LinkPlan {
  memberships: LinkChange;
  assignments: LinkChange;
  roles: LinkChange;
}

/**
 * Checks a change to a user's memberships, units and roles. The caller has checked Edit, or Create, on the user.
 * `firstMembership` is for a new user whose input names none.
 */
export async function planLinks(
  writer: Writer,
  userId: string,
  input: LinkInput,
  firstMembership?: string,
): Promise<LinkPlan> {
  const { store, viewer } = writer;
  const memberships = firstMembership
    ? { link: MEMBERSHIPS, before: [], added: [firstMembership], removed: [] }
    : await difference(store, userId, MEMBERSHIPS, input.organizationIds);
  const assignments = await difference(store, userId, ASSIGNMENTS, input.businessUnitIds);
  const roles = await difference(store, userId, HELD_ROLES, input.roleIds);

  for (const id of touched(memberships)) {
    if (id === viewer.organizationId || (await store.find(id))?.can("EDIT")) continue;
    throw forbidden("Changing who is a member of another organization takes Edit on it.", "organizationIds");
  }
  const organizationIds = after(memberships);
  for (const id of input.businessUnitIds ?? []) {
    const unit = await store.require(id);
    if (assignments.added.includes(id)) requireAction(unit, "EDIT", "businessUnitIds");
    if (organizationIds.includes(unit.organizationId ?? "")) continue;
    throw badInput("businessUnitIds", "A user's units must be in organizations that the user is a member of.");
  }
  for (const id of assignments.removed) {
    const unit = await store.require(id);
    if (organizationIds.includes(unit.organizationId ?? "")) requireAction(unit, "EDIT", "businessUnitIds");
  }
  if (memberships.removed.length > 0)
    assignments.removed = await withUnitsLeft(writer, userId, assignments, memberships);

  if (touched(roles).length > 0) await requireNotOutranked(writer, userId, "roleIds");
  if (memberships.removed.length > 0) await requireNotOutranked(writer, userId, "organizationIds");
  const keptRoleIds = roles.before.filter((id) => !roles.removed.includes(id));
  await requireMayAdmit(writer, keptRoleIds, memberships.added);
  await requireMayGiveRoles(writer, roles.added, organizationIds);
  return { memberships, assignments, roles };
}

/** Leaving an organization ends the assignments in it. */
async function withUnitsLeft({ db }: Writer, userId: string, units: LinkChange, left: LinkChange): Promise<string[]> {
  const rows = await db.query<{ id: string }>(sql`
    select unit_id as id from user_units
    where user_id = ${uuid(userId)} and organization_id = any(${uuids(left.removed)})`);
  return [...new Set([...units.removed, ...rows.map(({ id }) => id)])];
}

export function linkChanges({ memberships, assignments, roles }: LinkPlan): Changes {
  const changed = [memberships, assignments, roles].filter((change) => touched(change).length > 0);
  return Object.fromEntries(changed.map((change) => [change.link.name, [change.before, after(change)]]));
}

/** Describes the removal of all of a user's links, for the history entry of the user's deletion. */
export async function endedLinks(writer: Writer, userId: string): Promise<Changes> {
  const plan = await planLinks(writer, userId, {});
  for (const change of [plan.memberships, plan.assignments, plan.roles]) change.removed = change.before;
  return linkChanges(plan);
}

export async function applyLinks(writer: Writer, userId: string, plan: LinkPlan): Promise<void> {
  const { db } = writer;
  if (plan.memberships.removed.length > 0) await noteLeavingTeams(writer, userId, plan.memberships.removed);
  const user = uuid(userId);
  for (const { link, removed } of [plan.assignments, plan.memberships, plan.roles]) {
    if (removed.length === 0) continue;
    await db.query(
      sql`delete from ${identifier(link.table)} where user_id = ${user} and ${identifier(link.to)} = any(${uuids(removed)})`,
    );
  }
  for (const { link, added } of [plan.memberships, plan.roles]) {
    if (added.length === 0) continue;
    await db.query(
      sql`insert into ${identifier(link.table)} (user_id, ${identifier(link.to)}) select ${user}, unnest(${uuids(added)})`,
    );
  }
  if (plan.assignments.added.length === 0) return;
  await db.query(sql`
    insert into user_units (user_id, unit_id, organization_id)
    select ${user}, id, organization_id from business_units where id = any(${uuids(plan.assignments.added)})`);
}
