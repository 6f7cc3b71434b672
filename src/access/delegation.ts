import {
  countsIn,
  type FieldAction,
  type RolePermissions,
  type Securables,
  type SecuredEntity,
} from "./permissions.js";
import { firstExcess } from "./held-permissions.js";
import { Policy } from "./policy.js";
import type { Scope } from "./scope.js";

export interface Place {
  id: string;
  isGlobal: boolean;
}

export interface Delegator {
  roles: readonly RolePermissions[];
  /** Where the delegator can log in. Elsewhere only their Global levels reach anything. */
  organizationIds: readonly string[];
}

/** Describes the first right that `roles` give and the delegator lacks, in any of the given organizations. */
export function excessIn(
  places: readonly Place[],
  roles: readonly RolePermissions[],
  delegator: Delegator,
  securables: Securables,
): string | undefined {
  for (const { id, isGlobal } of places) {
    const candidate = policyIn(roles, id, isGlobal);
    const isMember = delegator.organizationIds.includes(id);
    const holder = isMember ? policyIn(delegator.roles, id, isGlobal) : policyIn(delegator.roles, null, true);
    const excess = firstExcess(candidate, holder, securables);
    if (excess) return excess;
  }
  return undefined;
}

/**
 * Like `excessIn`, for an organization that is created later. Only roles that are not limited to one organization will
 * count there, so only those are compared, on both sides.
 */
export function excessAnywhere(
  roles: readonly RolePermissions[],
  delegator: Delegator,
  securables: Securables,
): string | undefined {
  return firstExcess(policyIn(roles, null, false), policyIn(delegator.roles, null, false), securables);
}

/** Whether becoming a grantee could open any record or field that the policy's levels do not already reach. */
export function gainsByGrants(policy: Policy, { entities }: Securables): boolean {
  const scopes = entities.filter(({ own }) => !own).flatMap((entity) => shareableScopes(policy, entity));
  return scopes.flat().some(({ kinds }) => kinds.length > 0);
}

/** The scopes of an entity's records and fields that a share or a rule can add to. */
export function shareableScopes(
  policy: Policy,
  entity: SecuredEntity,
  actions: readonly FieldAction[] = ["VIEW", "CREATE", "EDIT"],
): Scope[] {
  return actions.flatMap((action) => [
    policy.record(entity, action),
    ...entity.securedFields.map((field) => policy.field(entity, field, action)),
  ]);
}

export function policyIn(
  roles: readonly RolePermissions[],
  organizationId: string | null,
  onlyGlobal: boolean,
): Policy {
  return new Policy(
    roles.filter((role) => countsIn(role, organizationId)),
    onlyGlobal,
  );
}
