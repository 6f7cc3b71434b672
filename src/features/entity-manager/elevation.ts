import { policyIn } from "../../access/delegation.js";
import type { Level } from "../../access/levels.js";
import { blankRole, type RolePermissions, WORKFLOW_ACTIONS } from "../../access/permissions.js";
import type { Policy } from "../../access/policy.js";
import type { Catalog } from "../../records/entities/catalog.js";
import type { Entity } from "../../records/entities/entity.js";
import { Store } from "../../records/store.js";

/** More rights for a piece of code. Text alone stands for `{ name }`. */
export type Elevation =
  | string
  | {
      /** Says why. The history notes it with each change. */
      name: string;
      /** Reaches beyond the organization that the viewer is logged in to. */
      allOrganizations?: boolean;
    };

export function elevationName(elevation: Elevation): string {
  const name: unknown = typeof elevation === "string" ? elevation : elevation?.name;
  if (typeof name === "string" && name.trim() !== "" && name.length <= 100) return name;
  throw new Error("An elevation needs a name of at most 100 characters, which says why it is needed.");
}

const policies = { ORGANIZATION: new WeakMap<Policy, Policy>(), GLOBAL: new WeakMap<Policy, Policy>() };

/** A store for the same user, who now also holds every action on every entity, field and workflow. */
export function elevatedStore({ db, viewer, settings }: Store, elevation: Elevation): Store {
  const level = typeof elevation !== "string" && elevation.allOrganizations === true ? "GLOBAL" : "ORGANIZATION";
  let policy = policies[level].get(viewer.policy);
  if (!policy) {
    const roles = [...viewer.policy.roles.map(({ grants }) => grants), everythingAt(level, viewer.catalog)];
    policies[level].set(viewer.policy, (policy = policyIn(roles, viewer.organizationId, viewer.inGlobalOrganization)));
  }
  return new Store(db, { ...viewer, policy }, settings);
}

function everythingAt(level: Level, catalog: Catalog): RolePermissions {
  // Only Global reaches records that live in no organization. Other organizations and roles stay out of reach.
  const levelOn = ({ ownership, kind }: Entity): Level =>
    ownership === "NONE" && kind !== "directory" ? "GLOBAL" : level;
  return {
    ...blankRole("elevation"),
    permissions: catalog.entities.flatMap((entity) =>
      entity.actions.map((action) => ({ entity: entity.name, action, level: levelOn(entity) })),
    ),
    workflowPermissions: catalog.entities.flatMap((entity) =>
      catalog
        .workflowsOf(entity)
        .flatMap(({ name }) => WORKFLOW_ACTIONS.map((action) => ({ workflow: name, action, level: levelOn(entity) }))),
    ),
  };
}
