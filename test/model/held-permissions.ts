import type { EveryonesGrantsQuery } from "../generated/graphql.js";
import { CAPABILITIES } from "./random-roles.js";
import { namedLevel, namedWorkflowLevel } from "./rights.js";
import { actionsOf, type Permissions, LEVELS, type World } from "./world.js";

export type Directory = EveryonesGrantsQuery;
export type DirectoryUser = Directory["users"]["nodes"][number];
type Place = Pick<Directory["organizations"]["nodes"][number], "id" | "isGlobal">;

export const GLOBAL = LEVELS.indexOf("GLOBAL");

/**
 * Every permission and capability, each with a function that ranks what a role gives. A level ranks by its position in
 * LEVELS, and a capability as 0 or 1.
 */
export function grantables(world: World) {
  const all = new Map<string, (role: Permissions, inGlobal: boolean) => number>();
  const addLevel = (name: string, levelIn: (role: Permissions) => (typeof LEVELS)[number] | undefined) =>
    all.set(name, (role, inGlobal) => {
      const rank = LEVELS.indexOf(levelIn(role) ?? "NONE");
      return inGlobal && rank < GLOBAL ? 0 : rank;
    });

  for (const entity of world.entities) {
    const { name } = entity;
    for (const action of actionsOf(entity)) {
      addLevel(`${action} ${name}`, (role) => namedLevel(role, name, action));
      for (const field of entity.fields.filter(({ actions }) => actions.includes(action))) {
        addLevel(
          `${action} ${name}.${field.name}`,
          (role) => namedLevel(role, name, action, field.name) ?? namedLevel(role, name, action),
        );
      }
    }
  }
  for (const { name, transitions } of world.workflows) {
    for (const action of ["VIEW", "PERFORM"] as const)
      addLevel(`${action} ${name}`, (role) => namedWorkflowLevel(role, name, action));
    for (const transition of transitions) {
      addLevel(
        `PERFORM ${name}.${transition.name}`,
        (role) =>
          namedWorkflowLevel(role, name, "PERFORM", transition.name) ?? namedWorkflowLevel(role, name, "PERFORM"),
      );
    }
  }
  for (const name of CAPABILITIES)
    all.set(name, (role) => Number(role.isAdministrator || role.capabilities.includes(name)));
  all.set("future entities", (role) => Number(role.isAdministrator ?? false));
  return all;
}

export type Grantables = ReturnType<typeof grantables>;

/** The highest rank that the user's roles give each permission in an organization, even one they cannot log in to. */
export function ranksIn(all: Grantables, directory: Directory, user: DirectoryUser, { id, isGlobal }: Place) {
  const roles = directory.roles.nodes.filter(
    (role) => user.roles.some((held) => held.id === role.id) && [null, id].includes(role.onlyInOrganizationId),
  );
  return new Map([...all].map(([name, rankIn]) => [name, Math.max(0, ...roles.map((role) => rankIn(role, isGlobal)))]));
}

export const organizationsOf = (directory: Directory, user: DirectoryUser) =>
  directory.organizations.nodes.filter(({ id }) => user.organizations.some((own) => own.id === id));
