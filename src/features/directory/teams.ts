import { gainsByGrants } from "../../access/delegation.js";
import { sql, TRUE, uuid, uuids } from "../../database/sql.js";
import { badInput, forbidden } from "../../errors.js";
import type { Entity } from "../../records/entities/entity.js";
import type { Viewer } from "../../records/viewer/viewer.js";
import { applyCreates, type CreateInput, planCreate } from "../../records/writes/create.js";
import { applyDelete, planDelete } from "../../records/writes/delete.js";
import type { FieldInput } from "../../records/writes/field-input.js";
import type { Changes } from "../../records/writes/history.js";
import { dropSharesWith } from "../../records/writes/shares.js";
import { updateAll } from "../../records/writes/update-all.js";
import { applyUpdates, planUpdate, TOUCH } from "../../records/writes/update.js";
import type { Writer } from "../../records/writes/writer.js";
import { Team, TEAM_MEMBERS } from "./entities/team.js";
import { after, difference, type LinkChange, touched } from "./links.js";

export interface MembersInput {
  memberIds?: readonly string[] | null;
}

const teamEntity = ({ viewer }: Writer): Entity => viewer.catalog.entity(Team.key);

export async function createTeam(writer: Writer, input: CreateInput & MembersInput): Promise<string> {
  const entity = teamEntity(writer);
  const plan = await planCreate(writer, entity, input);
  const members = await planMembers(writer, plan, input.memberIds ?? undefined);
  Object.assign(plan.changes, memberChanges(members));
  await applyCreates(writer, entity, [plan]);
  await applyMembers(writer, plan, members);
  return plan.id;
}

export async function updateTeam(
  writer: Writer,
  id: string,
  input: FieldInput & MembersInput,
  expectedVersion?: number | null,
): Promise<void> {
  const team = await writer.store.lock(id, teamEntity(writer));
  const plan = await planUpdate(team, input, { expectedVersion });
  const members = await planMembers(writer, team, input.memberIds);
  if (members.added.includes(writer.viewer.userId)) requireMayJoin(writer.viewer, team);
  Object.assign(plan.changes, memberChanges(members));
  await applyUpdates(writer, team.entity, [plan]);
  await applyMembers(writer, team, members);
}

export async function deleteTeam(writer: Writer, id: string, expectedVersion?: number | null): Promise<void> {
  const team = await planDelete(writer, teamEntity(writer), id, expectedVersion);
  const members = await difference(writer.store, id, TEAM_MEMBERS, undefined);
  await dropSharesWith(writer, id);
  await applyDelete(writer, team, memberChanges({ ...members, removed: members.before }));
}

/**
 * Notes in the history of each team that the user leaves it. Call this before the user's memberships of these
 * organizations, or of all, end, since the database then takes the user out of the teams by itself.
 */
export async function noteLeavingTeams(
  writer: Writer,
  userId: string,
  organizationIds?: readonly string[],
): Promise<void> {
  const isLeft = organizationIds ? sql`organization_id = any(${uuids(organizationIds)})` : TRUE;
  const teams = await writer.db.query<{ id: string }>(
    sql`select team_id as id from ambit__team_members where user_id = ${uuid(userId)} and ${isLeft} order by 1`,
  );
  for (const { id } of teams) {
    const members = await difference(writer.store, id, TEAM_MEMBERS, undefined);
    const changes = memberChanges({ ...members, removed: [userId] });
    await updateAll(writer, teamEntity(writer), {
      set: TOUCH,
      where: sql`t.id = ${uuid(id)}`,
      kind: "UPDATED",
      changes,
    });
  }
}

interface PlacedTeam {
  id: string;
  organizationId: string | null;
}

/**
 * Joining a team would give the caller whatever has been shared with it. The check looks at the caller's roles alone,
 * because a refusal that depended on the team's shares would tell of hidden records.
 */
function requireMayJoin(viewer: Viewer, team: PlacedTeam): void {
  if (viewer.policy.isAdministrator) return;
  // The user of an API key may hold other roles than the key does, and other roles count in another organization.
  const knowsAllRoles = !viewer.roleIds && team.organizationId === viewer.organizationId;
  if (knowsAllRoles && !gainsByGrants(viewer.policy, viewer.catalog)) return;
  const message = "Joining this team could give you records beyond your levels. Ask someone else to add you.";
  throw forbidden(message, TEAM_MEMBERS.inputName);
}

async function planMembers(writer: Writer, team: PlacedTeam, wanted: MembersInput["memberIds"]): Promise<LinkChange> {
  const members = await difference(writer.store, team.id, TEAM_MEMBERS, wanted);
  if (members.added.length === 0) return members;
  const belonging = await writer.db.query(sql`
    select from memberships
    where user_id = any(${uuids(members.added)}) and organization_id = ${uuid(team.organizationId)}`);
  if (belonging.length === members.added.length) return members;
  throw badInput(TEAM_MEMBERS.inputName, "Everyone in a team must be a member of the team's organization.");
}

function memberChanges(members: LinkChange): Changes {
  return touched(members).length > 0 ? { [TEAM_MEMBERS.name]: [members.before, after(members)] } : {};
}

async function applyMembers({ db }: Writer, team: PlacedTeam, { added, removed }: LinkChange): Promise<void> {
  const id = uuid(team.id);
  if (removed.length > 0) {
    await db.query(sql`delete from ambit__team_members where team_id = ${id} and user_id = any(${uuids(removed)})`);
  }
  if (added.length > 0) {
    await db.query(sql`
      insert into ambit__team_members (team_id, user_id, organization_id)
      select ${id}, unnest(${uuids(added)}), ${uuid(team.organizationId)}`);
  }
}
