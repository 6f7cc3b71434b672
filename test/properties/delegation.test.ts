import { describe, expect, it } from "vitest";
import { EveryonesGrantsDocument } from "../generated/graphql.js";
import { startWorld } from "../model/definitions.js";
import {
  type Directory,
  GLOBAL,
  type Grantables,
  grantables,
  organizationsOf,
  ranksIn,
} from "../model/held-permissions.js";
import { randomAdminMutation } from "../model/random-administration.js";
import { randomGrants } from "../model/random-roles.js";
import { Random } from "../model/random.js";
import { World } from "../model/world.js";
import { type TestServer } from "../support/server.js";
import { Tally } from "./tally.js";
import { inEachWorld } from "./worlds.js";

const tally = new Tally();
const WORLDS = { usualSeeds: [1, 2] };

/**
 * Lists the permissions that a user has now and that neither they nor the caller had at the start. The caller can log
 * in as the user `takenOver`, so all of that user's permissions count as new.
 */
function gains(all: Grantables, start: Directory, now: Directory, callerId: string, takenOver?: string) {
  const atStart = (id: string) => start.users.nodes.find((user) => user.id === id);
  const caller = atStart(callerId);
  const callerAnywhere = organizationsOf(start, caller).map((place) => ranksIn(all, start, caller, place));
  // A new organization is the caller's own: whoever creates one becomes its member.
  const wasOutsider = (placeId: string) =>
    start.organizations.nodes.some(({ id }) => id === placeId) &&
    !caller.organizations.some(({ id }) => id === placeId);
  const found: string[] = [];

  for (const user of now.users.nodes.filter(({ id, enabled }) => enabled || id === takenOver)) {
    const before = user.id === takenOver ? undefined : atStart(user.id);
    for (const place of organizationsOf(now, user)) {
      const own =
        before?.enabled && organizationsOf(start, before).some(({ id }) => id === place.id)
          ? ranksIn(all, start, before, place)
          : undefined;
      // Where the caller is not a member, only their capabilities and Global levels count, as in the global
      // organization.
      const callers = ranksIn(all, start, caller, { ...place, isGlobal: place.isGlobal || wasOutsider(place.id) });
      for (const [name, rank] of ranksIn(all, now, user, place)) {
        // Global reaches into every organization, from wherever it is held.
        const isCovered =
          rank <= Math.max(own?.get(name) ?? 0, callers.get(name)) ||
          callerAnywhere.some((ranks) => ranks.get(name) === GLOBAL);
        if (!isCovered) found.push(`${user.username} has ${name} at rank ${rank} in ${place.id}`);
      }
    }
  }
  return found;
}

async function populate({ make, mainId }: TestServer, world: World, random: Random) {
  const organizationIds = [
    mainId,
    await make.organization(),
    await make.organization({ isGlobal: random.chance(0.5) }),
  ];
  // The roles cover few entities and workflows, so that one role is often a subset of another.
  const subjects = new World(random.sample(world.entities, 2), random.sample(world.workflows, 1));
  subjects.entity = (name) => world.entity(name);
  const roleIds = [];
  for (let count = 0; count < 6; count++) {
    const onlyInOrganizationId = random.chance(0.5) ? random.pick(organizationIds) : null;
    roleIds.push(await make.role([], { ...randomGrants(subjects, random), onlyInOrganizationId }));
  }
  const links = (mostRoles: number) => ({
    organizationIds: random.sample(organizationIds, random.between(1, 3)),
    roleIds: random.sample(roleIds, random.between(0, mostRoles)),
  });
  for (let count = 0; count < 6; count++) await make.user({ ...links(2), enabled: random.chance(0.7) });

  const lines = ["User", "Role", "Organization"].map((entity) => `${entity} VIEW,CREATE,EDIT,DELETE GLOBAL`);
  return () => {
    const { organizationIds, roleIds } = links(3);
    return make.person(
      lines,
      { roleIds, organizationIds: [...new Set([mainId, ...organizationIds])] },
      { capabilities: ["MANAGE_PASSWORDS"] },
    );
  };
}

describe("a limited administrator leaves nobody with a grant that neither of them had", () => {
  inEachWorld(async (server, random) => {
    const world = await startWorld(server.admin);
    const all = grantables(world);
    const newAdministrator = await populate(server, world, random);

    for (let round = 0; round < 3; round++) {
      const caller = await newAdministrator();
      const start = await server.admin.run(EveryonesGrantsDocument);
      let now = start;
      for (let step = 0; step < 50; step++) {
        const mutation = randomAdminMutation(world, now, random, caller.id, caller.roleId);
        const { errors } = await mutation.send(caller);
        expect([undefined, "FORBIDDEN", "CONFLICT", "BAD_USER_INPUT"], errors[0]?.message).toContain(errors[0]?.code);
        tally.add(`${mutation.kind} ${errors[0]?.code ?? "done"}`);
        tally.add(errors[0]?.code ?? "done");
        if (errors.length > 0) continue;
        now = await server.admin.run(EveryonesGrantsDocument);
        expect(
          gains(all, start, now, caller.id, mutation.takesOver),
          `${mutation.kind} ${JSON.stringify(mutation.variables)}`,
        ).toEqual([]);
      }
    }
  }, WORLDS);

  it("was tried with mutations that succeed and that are refused", () => {
    const kinds = [
      "create role",
      "change grants",
      "limit role",
      "clone role",
      "change roles",
      "change memberships",
      "create user",
      "switch user",
      "change email",
      "set password",
      "password link",
    ];
    tally.expectAtLeast(
      1,
      kinds.flatMap((kind) => [`${kind} done`, `${kind} FORBIDDEN`]),
    );
    tally.expectAtLeast(60, ["done", "FORBIDDEN"]);
  });
});
