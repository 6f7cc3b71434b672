import { blankRole, type Permissions, NO_PERMISSIONS, type RolePermissions } from "../../access/permissions.js";
import { firstGrantProblem } from "../../access/validation.js";
import { sql, uuid } from "../../database/sql.js";
import type { Catalog } from "../../records/entities/catalog.js";
import { badInput, conflict, forbidden } from "../../errors.js";
import { applyCreates, planCreate } from "../../records/writes/create.js";
import { applyDelete, planDelete } from "../../records/writes/delete.js";
import type { FieldInput } from "../../records/writes/field-input.js";
import type { Changes } from "../../records/writes/history.js";
import { applyUpdates, planUpdate } from "../../records/writes/update.js";
import type { Writer } from "../../records/writes/writer.js";
import { requireMaySaveRole, requireNoOwnGain } from "./delegation.js";
import { refuseIfAny } from "./deletion.js";
import { Role } from "./entities/role.js";
import { GRANT_LISTS, grantChanges, grantsOf, storePermissions } from "./role-permissions.js";

export type GrantsInput = { [List in keyof Permissions]?: Permissions[List] | null };
export type RoleInput = FieldInput & GrantsInput;

export async function createRole(writer: Writer, input: RoleInput): Promise<string> {
  const plan = await planCreate(writer, Role, fieldsOf(input));
  const blank = blankRole(plan.id);
  const role = changedRole(blank, input, plan.changes, writer.viewer.catalog);
  await requireMaySaveRole(writer, role);
  Object.assign(plan.changes, grantChanges(blank, role));
  await applyCreates(writer, Role, [plan]);
  await storePermissions(writer, plan.id, role);
  return plan.id;
}

export async function updateRole(
  writer: Writer,
  id: string,
  input: RoleInput,
  expectedVersion?: number | null,
): Promise<void> {
  const record = await writer.store.lock(id, Role);
  const plan = await planUpdate(record, fieldsOf(input), { expectedVersion });
  const before = await grantsOf(record);
  if (before.isAdministrator)
    throw forbidden("The Administrator role cannot be changed. Clone it, and change the copy.");
  const role = changedRole(before, input, plan.changes, writer.viewer.catalog);
  await requireMaySaveRole(writer, role);
  // The caller must also hold all that the role gave before. Otherwise they could take permissions away from users who
  // hold more than they do.
  await requireMaySaveRole(writer, before);
  const changes = grantChanges(before, role);
  Object.assign(plan.changes, changes);
  await applyUpdates(writer, Role, [plan]);
  if (Object.keys(changes).length > 0) await storePermissions(writer, id, role);
  if (writer.viewer.roles.some((held) => held.id === id)) await requireNoOwnGain(writer);
}

export async function cloneRole(writer: Writer, id: string, name: string): Promise<string> {
  const original = await writer.store.require(id, Role);
  const { permissions, workflowPermissions, capabilities, onlyInOrganizationId } = await grantsOf(original);
  return createRole(writer, {
    name,
    permissions,
    workflowPermissions,
    capabilities,
    description: original.value("description") ?? undefined,
    onlyInOrganizationId: onlyInOrganizationId ?? undefined,
  });
}

export async function deleteRole(writer: Writer, id: string, expectedVersion?: number | null): Promise<void> {
  const role = await planDelete(writer, Role, id, expectedVersion);
  const grants = await grantsOf(role);
  if (grants.isAdministrator) throw conflict("The Administrator role is built in and always in use.");
  await refuseIfAny(
    role,
    sql`user_roles where role_id = ${uuid(id)}`,
    "This Role is in use. Take it from its users first.",
  );
  await applyDelete(writer, role, grantChanges(grants, NO_PERMISSIONS));
}

function fieldsOf(input: RoleInput): FieldInput {
  return Object.fromEntries(Object.entries(input).filter(([name]) => !GRANT_LISTS.some((list) => list === name)));
}

/** Returns the role as it would be after the input is applied. `changes` are the planned changes to its fields. */
export function changedRole(
  before: RolePermissions,
  input: GrantsInput,
  changes: Changes,
  catalog: Catalog,
): RolePermissions {
  // The caller can neither see nor send a capability that is no longer declared, so the role keeps it whatever the
  // input lists.
  const undeclared = before.capabilities.filter((capability) => !catalog.capabilities.includes(capability));
  const given: Permissions = {
    permissions: listOr(input.permissions, before.permissions).map(({ entity, field = null, action, level }) => {
      return { entity, field, action, level };
    }),
    workflowPermissions: listOr(input.workflowPermissions, before.workflowPermissions).map(
      ({ workflow, transition = null, action, level }) => ({ workflow, transition, action, level }),
    ),
    capabilities: [...new Set([...listOr(input.capabilities, before.capabilities), ...undeclared])],
  };
  const problem = firstGrantProblem(given, catalog);
  if (problem) throw badInput(problem.list, problem.message);
  const limit = changes.onlyInOrganization;
  return {
    ...before,
    ...given,
    onlyInOrganizationId: limit ? (limit[1] as string | null) : before.onlyInOrganizationId,
  };
}

/** A list that is left out of the input stays as it was, and null clears it. */
function listOr<Entry>(given: readonly Entry[] | null | undefined, before: readonly Entry[]): readonly Entry[] {
  return given === undefined ? before : (given ?? []);
}
