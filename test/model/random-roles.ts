import type { Capability } from "../generated/graphql.js";
import type { Random } from "./random.js";
import { actionsOf, type Entity, type Permissions, LEVELS_BY_OWNERSHIP, type World } from "./world.js";

export const CAPABILITIES: Capability[] = [
  "MANAGE_ENTITIES",
  "MANAGE_WORKFLOWS",
  "MANAGE_PASSWORDS",
  "MANAGE_API_KEYS",
  "UPDATE_OWN_PROFILE",
  "UPDATE_OWN_SETTINGS",
  "IMPORT_RECORDS",
  "EXPORT_RECORDS",
  "INSPECT_ACCESS",
  "VIEW_AUDIT",
  "MANAGE_SHARING_RULES",
  "VIEW_AS",
];

export function randomGrants(world: World, random: Random): Permissions {
  const levels = (entity: Entity) => LEVELS_BY_OWNERSHIP[entity.ownershipType];
  const anyLevel = (entity: Entity) => random.pick(levels(entity));
  // Makes None less likely. Otherwise most writes would be refused for the same reason.
  const usefulLevel = (entity: Entity) =>
    random.chance(0.6) ? random.pick(levels(entity).slice(1)) : anyLevel(entity);
  const grants: Permissions = {
    permissions: [],
    workflowPermissions: [],
    capabilities: random.some(CAPABILITIES, 0.6),
  };

  for (const entity of random.some(world.entities, 0.85)) {
    for (const action of random.some(actionsOf(entity), 0.85)) {
      grants.permissions.push({ entity: entity.name, action, level: usefulLevel(entity) });
    }
    for (const field of random.some(entity.fields, 0.5)) {
      for (const action of random.some(field.actions, 0.6)) {
        if (action === "CREATE" && random.chance(0.5)) continue;
        const level = random.chance(0.25) ? "NONE" : anyLevel(entity);
        grants.permissions.push({ entity: entity.name, field: field.name, action, level });
      }
    }
  }
  for (const { name: workflow, entity: entityName, transitions } of random.some(world.workflows, 0.8)) {
    const entity = world.entity(entityName);
    for (const action of random.some(["VIEW", "PERFORM"] as const, 0.85)) {
      grants.workflowPermissions.push({ workflow, action, level: usefulLevel(entity) });
    }
    for (const { name: transition } of random.some(transitions, 0.4)) {
      grants.workflowPermissions.push({ workflow, transition, action: "PERFORM", level: anyLevel(entity) });
    }
  }
  return grants;
}
