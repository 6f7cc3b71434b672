import { describe, expect, it } from "vitest";
import { type Capability, UpdateRoleDocument, ViewAsDocument } from "../generated/graphql.js";
import { makeChange } from "../model/changes.js";
import { randomWorld } from "../model/random-world.js";
import type { Random } from "../model/random.js";
import { CAPABILITIES } from "../model/random-roles.js";
import { Rights } from "../model/rights.js";
import { LEVELS_BY_OWNERSHIP, type Permissions, type World } from "../model/world.js";
import { PASSWORD } from "../support/fixtures.js";
import { Tally } from "./tally.js";
import { inEachWorld } from "./worlds.js";

const tally = new Tally();

const READING: Capability[] = [
  "MANAGE_ENTITIES",
  "MANAGE_WORKFLOWS",
  "MANAGE_PASSWORDS",
  "MANAGE_API_KEYS",
  "INSPECT_ACCESS",
  "VIEW_AUDIT",
  "MANAGE_SHARING_RULES",
];

/** Every record, field and workflow step that the model lets the user read, and their capabilities that read. */
function readable(rights: Rights) {
  const { world } = rights;
  const parts = world
    .all()
    .filter((row) => rights.can("VIEW", row))
    .flatMap((row) => {
      const fields = world.entity(row.entity).fields.filter((field) => rights.canOnField("VIEW", row, field));
      const workflows = world.workflowsOf(row.entity).filter((workflow) => rights.canOnWorkflow("VIEW", row, workflow));
      return ["", ...[...fields, ...workflows].map(({ name }) => name)].map(
        (part) => `${row.entity} ${row.id} ${part}`,
      );
    });
  return new Set([...parts, ...READING.filter((name) => rights.has(name))]);
}

/** Global View on everything and all capabilities, but for one gap. A wholly random role would hardly ever suffice. */
function almostEverything(world: World, random: Random): Permissions {
  const all: Permissions = {
    permissions: world.entities.map(({ name }) => ({ entity: name, action: "VIEW", level: "GLOBAL" })),
    workflowPermissions: world.workflows.map(({ name }) => ({ workflow: name, action: "VIEW", level: "GLOBAL" })),
    capabilities: CAPABILITIES,
  };
  const lower = (entity: string) => random.pick(LEVELS_BY_OWNERSHIP[world.entity(entity).ownershipType].slice(0, -1));
  const permission = random.pick(all.permissions);
  const field = random.pick(world.entity(permission.entity).fields.filter(({ actions }) => actions.includes("VIEW")));
  const workflow = random.between(0, world.workflows.length - 1);
  const lacking = random.pick(READING);
  random.pick<() => unknown>([
    () => (permission.level = lower(permission.entity)),
    () => field && all.permissions.push({ ...permission, field: field.name, level: lower(permission.entity) }),
    () => (all.workflowPermissions[workflow].level = lower(world.workflows[workflow].entity)),
    () => (all.capabilities = CAPABILITIES.filter((name) => name !== lacking)),
  ])();
  return all;
}

describe("viewing as a user shows nothing that the caller could not read anyway", () => {
  inEachWorld(async (server, random) => {
    const world = await randomWorld(server, random);
    const [{ id: organizationId }] = world
      .all("Organization")
      .sort((a, b) => world.membersOf(b.id).length - world.membersOf(a.id).length);
    const users = world.membersOf(organizationId).filter(({ values }) => values.enabled);
    const role = { kind: "create", entity: "Role", values: { name: "Support", onlyInOrganization: null } } as const;
    const roleId = await makeChange(server.admin, world, { ...role, grants: almostEverything(world, random) });
    const values = { username: "support", enabled: true, organizations: [organizationId], roles: [roleId] };
    const callerId = await makeChange(server.admin, world, {
      kind: "create",
      entity: "User",
      values,
      organizationId,
      password: PASSWORD,
    });
    const caller = await server.anonymous.login("support", PASSWORD, organizationId);
    const theirs = users.map(({ id }) => readable(new Rights(world, id, organizationId)));

    for (let round = 0; round < 25; round++) {
      const grants = (world.row(roleId).grants = almostEverything(world, random));
      await server.admin.run(UpdateRoleDocument, { id: roleId, input: grants });
      const callers = readable(new Rights(world, callerId, organizationId));
      for (const [index, { id }] of users.entries()) {
        const { errors } = await caller.send(ViewAsDocument, { userId: id });
        tally.add(errors[0]?.code ?? "done");
        if (errors.length === 0) expect([...theirs[index]].filter((part) => !callers.has(part))).toEqual([]);
      }
    }
  });

  it("was tried with callers who may and who may not", () => tally.expectAtLeast(10, ["done", "FORBIDDEN"]));
});
