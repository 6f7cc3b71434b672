import { capabilityName } from "../../access/capabilities.js";
import type { Permissions, Securables } from "../../access/permissions.js";
import { describe } from "../../access/held-permissions.js";
import { inWords } from "../../access/levels.js";
import { firstGrantProblem } from "../../access/validation.js";
import { GRANT_LISTS } from "../directory/role-permissions.js";
import { createRole, deleteRole, type GrantsInput, updateRole } from "../directory/roles.js";
import { AmbitError, badInput } from "../../errors.js";
import { publicError } from "../../database/public-error.js";
import type { SharingRule } from "../../records/sharing-rules/rule.js";
import type { Writer } from "../../records/writes/writer.js";
import { createRule, deleteRule, type RuleChange, updateRule } from "../sharing-rules/rules.js";
import { warningsFor } from "../sharing-rules/warnings.js";

export interface RoleToSave extends GrantsInput {
  id?: string | null;
  expectedVersion?: number | null;
  name?: string | null;
  description?: string | null;
  onlyInOrganizationId?: string | null;
}

export interface RoleToDelete {
  id: string;
  expectedVersion?: number | null;
}

export interface RuleToSave extends RuleChange {
  id?: string | null;
  expectedVersion?: number | null;
  entity?: string | null;
  organizationId?: string | null;
}

export interface RoleBatch {
  save?: readonly RoleToSave[] | null;
  delete?: readonly RoleToDelete[] | null;
  saveSharingRules?: readonly RuleToSave[] | null;
  deleteSharingRules?: readonly RoleToDelete[] | null;
}

export interface AppliedRoles {
  savedIds: string[];
  deletedIds: string[];
  savedSharingRuleIds: string[];
  warnings: string[];
}

/**
 * Every step is checked against the permissions that the caller had when the transaction began, so one step cannot give
 * them the permission for a later one.
 */
export async function applyRoles(writer: Writer, batch: RoleBatch): Promise<AppliedRoles> {
  const applied: AppliedRoles = { savedIds: [], deletedIds: [], savedSharingRuleIds: [], warnings: [] };
  for (const [index, { id, expectedVersion }] of (batch.delete ?? []).entries()) {
    await deleteRole(writer, id, expectedVersion).catch((error: unknown) => rethrowAt(`delete.${index}`, error));
    applied.deletedIds.push(id);
  }
  for (const [index, role] of (batch.save ?? []).entries()) {
    const id = await saveRole(writer, role).catch((error: unknown) =>
      rethrowAt(`save.${index}`, error, (refusal) => entryAtFault(role, refusal, writer.viewer.catalog)),
    );
    applied.savedIds.push(id);
  }
  for (const [index, { id, expectedVersion }] of (batch.deleteSharingRules ?? []).entries()) {
    await deleteRule(writer, id, expectedVersion).catch((error: unknown) =>
      rethrowAt(`deleteSharingRules.${index}`, error),
    );
  }
  for (const [index, given] of (batch.saveSharingRules ?? []).entries()) {
    const rule = await saveRule(writer, given).catch((error: unknown) => rethrowAt(`saveSharingRules.${index}`, error));
    applied.savedSharingRuleIds.push(rule.id);
    applied.warnings.push(...(await warningsFor(writer.store, rule)).map((warning) => `${rule.name}: ${warning}`));
  }
  return applied;
}

async function saveRule(writer: Writer, { id, expectedVersion, entity, ...input }: RuleToSave): Promise<SharingRule> {
  if (id == null) {
    if (entity != null && expectedVersion == null) return createRule(writer, { ...input, entity });
    throw badInput(entity == null ? "entity" : "expectedVersion", "A new rule needs an entity, and has no version.");
  }
  if (entity == null && input.organizationId == null) return updateRule(writer, id, input, expectedVersion);
  throw badInput(entity == null ? "organizationId" : "entity", "A rule's entity and organization cannot be changed.");
}

async function saveRole(writer: Writer, { id, expectedVersion, ...input }: RoleToSave): Promise<string> {
  if (id == null) {
    if (expectedVersion == null) return createRole(writer, input);
    throw badInput("expectedVersion", "A new role has no version. Give the role's id, or leave expectedVersion out.");
  }
  await updateRole(writer, id, input, expectedVersion);
  return id;
}

function rethrowAt(path: string, error: unknown, findEntry?: (refusal: AmbitError) => string | undefined): never {
  const refusal = publicError(error);
  if (!refusal) throw error;
  const within = findEntry?.(refusal) ?? refusal.field;
  throw new AmbitError(refusal.code, refusal.message, within ? `${path}.${within}` : path);
}

/** Finds the path of the list entry that caused the error, such as `permissions.5`. */
function entryAtFault(role: GrantsInput, refusal: AmbitError, securables: Securables): string | undefined {
  const grants: Permissions = {
    permissions: role.permissions ?? [],
    workflowPermissions: role.workflowPermissions ?? [],
    capabilities: role.capabilities ?? [],
  };
  const problem = firstGrantProblem(grants, securables);
  if (problem?.message === refusal.message) return `${problem.list}.${problem.index}`;
  for (const list of GRANT_LISTS) {
    const index = grants[list].findIndex((entry) =>
      refusal.message.includes(
        typeof entry === "string"
          ? `the capability ${capabilityName(entry)}`
          : `${describe(entry)} at ${inWords(entry.level)} level`,
      ),
    );
    if (index >= 0) return `${list}.${index}`;
  }
  return undefined;
}
