import type { Capability } from "../../access/permissions.js";
import { endLogins, storePassword } from "./passwords.js";
import { requireCapability } from "../../records/capabilities.js";
import { conflict, forbidden } from "../../errors.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { applyCreates, type CreateInput, planCreate } from "../../records/writes/create.js";
import { applyDelete, planDelete } from "../../records/writes/delete.js";
import type { FieldInput } from "../../records/writes/field-input.js";
import { entryAbout } from "../../records/writes/history.js";
import { applyUpdates, planUpdate } from "../../records/writes/update.js";
import type { Writer } from "../../records/writes/writer.js";
import { dropSharesWith } from "../../records/writes/shares.js";
import { requireAnAdministrator, requireNoOwnGain, requireNotOutranked } from "./delegation.js";
import { User } from "./entities/user.js";
import { refuseIfOwning } from "./deletion.js";
import { noteLeavingTeams } from "./teams.js";
import { applyLinks, endedLinks, linkChanges, type LinkInput, planLinks } from "./user-links.js";

export type CreateUserInput = CreateInput & LinkInput & { password?: string | null };

export async function createUser(writer: Writer, { password, ...input }: CreateUserInput): Promise<string> {
  const plan = await planCreate(writer, User, input);
  const { organizationIds, businessUnitIds, roleIds } = input;
  const links = await planLinks(
    writer,
    plan.id,
    { organizationIds, businessUnitIds: businessUnitIds ?? undefined, roleIds: roleIds ?? undefined },
    organizationIds ? undefined : (plan.organizationId ?? undefined),
  );
  Object.assign(plan.changes, linkChanges(links));
  await applyCreates(writer, User, [plan]);
  await applyLinks(writer, plan.id, links);
  if (password != null) await storePassword(writer.db, plan.id, password, "password");
  return plan.id;
}

/** Whoever can change these can take over the user's access, or end it. */
const SENSITIVE_FIELDS = ["username", "email", "enabled"];

export async function updateUser(
  writer: Writer,
  id: string,
  input: FieldInput & LinkInput,
  expectedVersion?: number | null,
): Promise<void> {
  const plan = await planUpdate(await writer.store.lock(id, User), input, { expectedVersion });
  const sensitive = SENSITIVE_FIELDS.find((name) => name in plan.changes);
  if (sensitive) await requireNotOutranked(writer, id, sensitive);
  const links = await planLinks(writer, id, input);
  Object.assign(plan.changes, linkChanges(links));
  await applyUpdates(writer, User, [plan]);
  await applyLinks(writer, id, links);
  if (id === writer.viewer.userId && links.roles.removed.length > 0) await requireNoOwnGain(writer, "roleIds");
  if (input.enabled === false) await endLogins(writer.db, id);
  await requireAnAdministrator(writer.db);
}

export async function deleteUser(writer: Writer, id: string, expectedVersion?: number | null): Promise<void> {
  const user = await planDelete(writer, User, id, expectedVersion);
  if (id === writer.viewer.userId) throw conflict("You cannot delete yourself.");
  await requireNotOutranked(writer, id);
  await refuseIfOwning(user, "Hand them to another owner first, with transferRecords.");
  await dropSharesWith(writer, id);
  await noteLeavingTeams(writer, id);
  await applyDelete(writer, user, await endedLinks(writer, id));
  await requireAnAdministrator(writer.db);
}

/**
 * Locks a user before a change that gives a way to log in as them. The caller needs the capability, Edit on the user,
 * and at least the user's permissions.
 */
export async function lockForCredentials(writer: Writer, id: string, capability: Capability): Promise<VisibleRecord> {
  // The resolver's guard checked this before we waited for the directory lock, and roles may have changed since.
  requireCapability(writer.viewer, capability);
  const user = await writer.store.lock(id, User);
  // Otherwise an API key could set a password for its user, which would still work after the key is revoked.
  if (writer.viewer.isConfined && id === writer.viewer.userId) {
    throw forbidden("An API key cannot change the credentials of its own user. Log in to do this.");
  }
  if (!user.isWithin(writer.viewer.policy.byLevel(User, "EDIT"))) {
    throw forbidden("Your roles do not give you Edit on this User.");
  }
  await requireNotOutranked(writer, id);
  return user;
}

/** Also ends all of the user's logins except `keptLoginId`. */
export async function setPassword(
  writer: Writer,
  id: string,
  password: string,
  keptLoginId: string | null,
): Promise<void> {
  const user = await lockForCredentials(writer, id, "MANAGE_PASSWORDS");
  await storePassword(writer.db, id, password, "password");
  await endLogins(writer.db, id, keptLoginId);
  writer.changed(entryAbout(user, "PASSWORD_CHANGED"));
}
