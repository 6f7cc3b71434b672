import { identifier, sql, TRUE, uuid } from "../../database/sql.js";
import { livesInOrganization } from "../../records/entities/entity.js";
import { conflict } from "../../errors.js";
import { dropRulesOf } from "../../records/sharing-rules/storage.js";
import type { Store } from "../../records/store.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { applyCreates, planCreate } from "../../records/writes/create.js";
import { applyDelete, planDelete } from "../../records/writes/delete.js";
import type { FieldInput } from "../../records/writes/field-input.js";
import { updateAll } from "../../records/writes/update-all.js";
import { TOUCH, updateRecord } from "../../records/writes/update.js";
import type { Writer } from "../../records/writes/writer.js";
import { loadRoles, requireAnAdministrator } from "./delegation.js";
import { refuseIfAny } from "./deletion.js";
import { Organization } from "./entities/organization.js";
import { MEMBERSHIPS, User } from "./entities/user.js";

/** Whoever creates an organization becomes its member. */
export async function createOrganization(writer: Writer, input: FieldInput): Promise<string> {
  const { db, viewer } = writer;
  const plan = await planCreate(writer, Organization, input);
  if (input.isGlobal && (await db.query(sql`select from organizations where is_global`)).length > 0) {
    throw conflict("There is a global organization already, and there can be only one.", "isGlobal");
  }
  await applyCreates(writer, Organization, [plan]);
  await db.query(sql`insert into memberships (user_id, organization_id) values (${viewer.userId}, ${plan.id})`);
  await noteOwnMemberships(writer, [...viewer.organizationIds, plan.id]);
  return plan.id;
}

export async function updateOrganization(
  writer: Writer,
  id: string,
  input: FieldInput,
  expectedVersion?: number | null,
): Promise<void> {
  await updateRecord(writer, Organization, id, input, { expectedVersion });
  await requireAnAdministrator(writer.db);
}

/** The caller's own membership does not block the deletion, because creating an organization adds it automatically. */
export async function deleteOrganization(writer: Writer, id: string, expectedVersion?: number | null): Promise<void> {
  const { catalog, userId, organizationIds } = writer.viewer;
  const organization = await planDelete(writer, Organization, id, expectedVersion);
  for (const { name, table } of catalog.entities.filter(livesInOrganization)) {
    const held = sql`${identifier(table)} where organization_id = ${uuid(id)}`;
    await refuseIfAny(organization, held, `This Organization holds ${name} records. Delete them first.`);
  }
  const members = sql`memberships where organization_id = ${uuid(id)} and user_id <> ${uuid(userId)}`;
  await refuseIfAny(organization, members, "This Organization has other members. End their memberships first.");
  const roles = sql`roles where only_in_organization_id = ${uuid(id)}`;
  await refuseIfAny(organization, roles, "A role is limited to this Organization. Change or delete that role first.");
  await dropRulesOf(writer, id);
  await applyDelete(writer, organization);
  if (organizationIds.includes(id))
    await noteOwnMemberships(
      writer,
      organizationIds.filter((other) => other !== id),
    );
  await requireAnAdministrator(writer.db);
}

async function noteOwnMemberships(writer: Writer, now: readonly string[]): Promise<void> {
  const { userId, organizationIds } = writer.viewer;
  const changes = { [MEMBERSHIPS.name]: [organizationIds, now] as [unknown, unknown] };
  await updateAll(writer, User, { set: TOUCH, where: sql`t.id = ${uuid(userId)}`, kind: "UPDATED", changes });
}

/** The viewable roles that have a Global level on an entity whose records belong to organizations. */
export async function rolesWithGlobalReach(store: Store): Promise<VisibleRecord[]> {
  const reached = new Set(store.viewer.catalog.entities.filter(livesInOrganization).map(({ name }) => name));
  const roles = (await loadRoles(store, TRUE)).filter(
    ({ isAdministrator, permissions }) =>
      isAdministrator ||
      permissions.some(({ entity, field, level }) => level === "GLOBAL" && !field && reached.has(entity)),
  );
  const records = await Promise.all(roles.sort((a, b) => a.name.localeCompare(b.name)).map(({ id }) => store.find(id)));
  return records.filter((record) => record !== null);
}
