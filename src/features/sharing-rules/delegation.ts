// Nobody hands out more than they hold, by a sharing rule either.

import { shareableScopes } from "../../access/delegation.js";
import { levelOf, type Scope } from "../../access/scope.js";
import { forbidden } from "../../errors.js";
import { editRule, rule as viewRule } from "../../records/grants/rule.js";
import type { SharingRule } from "../../records/sharing-rules/rule.js";
import { reachesAllIn } from "../../records/sharing-rules/visibility.js";
import type { Store } from "../../records/store.js";
import type { Viewer } from "../../records/viewer/viewer.js";
import { callerAndUser, policyAsGrantee } from "../sharing/own-gain.js";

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

/** Refuses a rule that could give the caller more of a record's fields, or of its children, than their levels do. */
export async function requireNoOwnGain(store: Store, rule: SharingRule): Promise<void> {
  for (const each of await callerAndUser(store)) await refuseGain(each, rule);
}

async function refuseGain(store: Store, rule: SharingRule): Promise<void> {
  const { viewer } = store;
  const policy = !viewer.policy.isAdministrator && (await policyAsGrantee(store, rule.organizationId, rule.granteeId));
  if (!policy) return;
  const given = rule.allowsEdit ? [viewRule.name, editRule.name] : [viewRule.name];
  const gains = (scope: Scope): boolean => scope.some(({ kinds }) => kinds.some((kind) => given.includes(kind)));
  const entities = [rule.entity, ...viewer.catalog.childrenOf(rule.entity)];
  if (!entities.some((entity) => shareableScopes(policy, entity).some(gains))) return;
  throw forbidden("This rule could give you more than your levels do. Ask someone else to save it.", "granteeId");
}
