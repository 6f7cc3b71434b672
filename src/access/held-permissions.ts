import { capabilityName } from "./capabilities.js";
import {
  CAPABILITIES,
  type Permissions,
  type Permission,
  type Securables,
  WORKFLOW_ACTIONS,
  type WorkflowPermission,
} from "./permissions.js";
import { inWords } from "./levels.js";
import type { Policy } from "./policy.js";
import { covers, levelOf, type Scope } from "./scope.js";

type Target = Omit<Permission, "level"> | Omit<WorkflowPermission, "level">;

interface Grantable {
  target: Target;
  scope(policy: Policy): Scope;
  /** Whether a list of the policy's permissions needs an entry for this. */
  isListed(policy: Policy): boolean;
}

/** Every single thing that a role can hold a level on. */
function* grantables({ entities, workflows }: Securables): Generator<Grantable> {
  const aboveNone = (target: Target, scope: Grantable["scope"]): Grantable => ({
    target,
    scope,
    isListed: (policy) => levelOf(scope(policy)) !== "NONE",
  });
  for (const entity of entities) {
    for (const action of entity.actions) {
      yield aboveNone({ entity: entity.name, field: null, action }, (policy) => policy.granted(entity, action));
    }
    for (const { name, actions } of entity.securedFields) {
      for (const action of actions) {
        yield {
          target: { entity: entity.name, field: name, action },
          scope: (policy) => policy.grantedField(entity, name, action),
          isListed: (policy) => policy.mentionsField(entity, name, action),
        };
      }
    }
  }
  for (const { name: workflow, transitions } of workflows) {
    for (const action of WORKFLOW_ACTIONS) {
      yield aboveNone({ workflow, transition: null, action }, (policy) => policy.grantedWorkflow(workflow, action));
    }
    for (const { name } of transitions) {
      yield {
        target: { workflow, transition: name, action: "PERFORM" },
        scope: (policy) => policy.grantedTransition(workflow, name),
        isListed: (policy) => policy.roles.some((role) => role.transitionLevel(workflow, name) !== undefined),
      };
    }
  }
}

/** A policy's roles merged into one list. */
export function mergedPermissions(policy: Policy, securables: Securables): Permissions {
  const listed = [...grantables(securables)]
    .filter((grantable) => grantable.isListed(policy))
    .map((grantable) => ({ ...grantable.target, level: levelOf(grantable.scope(policy)) }));
  return {
    permissions: listed.filter((entry) => "entity" in entry),
    workflowPermissions: listed.filter((entry) => "workflow" in entry),
    capabilities: (securables.capabilities ?? CAPABILITIES).filter((capability) => policy.has(capability)),
  };
}

/** Describes the first right that `candidate` has and `holder` lacks. Returns undefined if there is none. */
export function firstExcess(candidate: Policy, holder: Policy, securables: Securables): string | undefined {
  if (holder.isAdministrator) return undefined;
  // Only the Administrator role covers entities and workflows that do not exist yet, so no other role can match it.
  if (candidate.isAdministrator) return "the Administrator role";
  const capability = candidate.capabilities.find((name) => !holder.has(name));
  if (capability) return `the capability ${capabilityName(capability)}`;
  for (const grantable of grantables(securables)) {
    const scope = grantable.scope(candidate);
    if (!covers(grantable.scope(holder), scope))
      return `${describe(grantable.target)} at ${inWords(levelOf(scope))} level`;
  }
  return undefined;
}

export function describe(target: Target): string {
  const names = "entity" in target ? [target.entity, target.field] : [target.workflow, target.transition];
  return `${inWords(target.action)} on ${names.filter(Boolean).join(".")}`;
}
