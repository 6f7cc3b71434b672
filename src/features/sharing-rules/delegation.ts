// Nobody hands out more than they hold, by a sharing rule either.

import { policyIn } from "../../access/delegation.js";
import { levelOf, type Scope } from "../../access/scope.js";
import { one } from "../../database/database.js";
import { sql, uuid } from "../../database/sql.js";
import { forbidden } from "../../errors.js";
import { editRule, rule as viewRule } from "../../records/grants/rule.js";
import type { SharingRule } from "../../records/sharing-rules/rule.js";
import { reachesAllIn } from "../../records/sharing-rules/visibility.js";
import type { Store } from "../../records/store.js";
import type { Viewer } from "../../records/viewer/viewer.js";

export function requireReach(viewer: Viewer, organizationId: string, scope: Scope, what: string, field: string): void {
  if (reachesAllIn(viewer, scope, organizationId)) return;
  const isHere = organizationId === viewer.organizationId && !viewer.inGlobalOrganization;
  throw forbidden(`This rule takes ${what} at ${isHere ? "Organization level or more" : "Global level"}.`, field);
}

/** The caller must be able to do what the rule gives, and to read what it tests, on every record that it could share. */
export function requireHoldsAll(viewer: Viewer, { entity, organizationId, allowsEdit, condition }: SharingRule): void {
  const { policy, catalog } = viewer;
  const require = (scope: Scope, what: string, field = "filter"): void =>
    requireReach(viewer, organizationId, scope, what, field);
  if (allowsEdit) require(policy.record(entity, "EDIT"), `Edit on ${entity.name}`, "actions");
  for (const field of condition?.fields.keys() ?? []) {
    require(policy.field(entity, field, "VIEW"), `View on ${entity.name}.${field.name}`);
    if (field.type !== "REFERENCE") continue;
    // A reference to a hidden record reads as null, so reading the field takes View on its targets too.
    const target = catalog.targetOf(field);
    require(policy.record(target, "VIEW"), `View on ${target.name}`);
    if (target.own === "user" && levelOf(policy.record(target, "VIEW")) !== "GLOBAL") {
      // A member's user record can live in another organization.
      throw forbidden(`This rule takes View on ${target.name} at Global level.`, "filter");
    }
  }
  for (const { name } of condition?.workflows.keys() ?? []) {
    require(policy.workflow(entity, name, "VIEW"), `View on the workflow ${name}`);
  }
}

/**
 * Refuses a rule that would give the caller more. They reach all the records already, but a second role that is silent
 * on a field would open that field on each record that is shared with them.
 */
export async function requireNoOwnGain({ db, viewer }: Store, rule: SharingRule): Promise<void> {
  const { entity, organizationId } = rule;
  if (viewer.policy.isAdministrator) return;
  const [user, grantee] = [uuid(viewer.userId), uuid(rule.granteeId)];
  const { isGlobal, isGrantee } = await one(
    db.query<{ isGlobal: boolean; isGrantee: boolean }>(sql`
      select o.is_global as "isGlobal", exists (
        select from memberships where user_id = ${user} and organization_id = o.id and ${grantee} in (user_id, o.id)
        union all select from user_units where user_id = ${user} and unit_id = ${grantee}
        union all select from ambit__team_members where user_id = ${user} and team_id = ${grantee}) as "isGrantee"
      from organizations o where o.id = ${uuid(organizationId)}`),
  );
  if (!isGrantee) return;
  const policy = policyIn(viewer.roles, organizationId, isGlobal);
  const given = rule.allowsEdit ? [viewRule.name, editRule.name] : [viewRule.name];
  const gains = (scope: Scope): boolean => scope.some(({ kinds }) => kinds.some((kind) => given.includes(kind)));
  const scopes = (["VIEW", "EDIT"] as const).flatMap((action) => [
    policy.record(entity, action),
    ...entity.securedFields.map((field) => policy.field(entity, field, action)),
  ]);
  if (!scopes.some(gains)) return;
  throw forbidden("This rule could give you more than your levels do. Ask someone else to save it.", "granteeId");
}
