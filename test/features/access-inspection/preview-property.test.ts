import { describe, expect, it } from "vitest";
import {
  type AccessChangesFragment,
  type Action,
  DeleteSharingRuleDocument,
  InspectRoleChangeDocument,
  InspectSharingRuleChangeDocument,
  InspectSharingRuleDeletionDocument,
  InspectSharingRuleDocument,
  InspectUnitMoveDocument,
  InspectUserChangeDocument,
} from "../../generated/graphql.js";
import { type Change, makeChange } from "../../model/changes.js";
import { inputName } from "../../model/names.js";
import { RandomChanges } from "../../model/random-changes.js";
import { randomGrants } from "../../model/random-roles.js";
import { randomRule, ruleInput, saveRule } from "../../model/random-rules.js";
import { randomWorld } from "../../model/random-world.js";
import { Random } from "../../model/random.js";
import { Rights } from "../../model/rights.js";
import { SettledRights } from "../../model/settled-rights.js";
import { visibleRows } from "../../model/expected-records.js";
import { actionsOf, linked, World } from "../../model/world.js";
import { Tally } from "../../properties/tally.js";
import type { Client } from "../../support/client.js";
import { INSPECTION_WORLDS } from "../../support/tunings.js";
import { allPages, askers, canLogIn, contextsFor, modelAllows } from "./support.js";
import { inEachWorld } from "../../properties/worlds.js";

type Previewed = Extract<Change, { kind: "update" | "assign" }>;

const KINDS = ["grants", "move", "units", "roles", "move", "limit", "units", "memberships", "enabled"] as const;
const tally = new Tally();

function propose(kind: (typeof KINDS)[number], world: World, random: Random) {
  const changes = new RandomChanges(world, random);
  const user = random.pick(world.all("User").filter(({ values }) => /^user/.test(values.username as string)));
  const roleId = random.pick(linked(user, "roles"));
  const update = (id: string, values = {}, grants = undefined): Change => ({ kind: "update", id, values, grants });
  const organizations = random.sample(world.all("Organization"), 2).map(({ id }) => id);
  const inhabited = world.all("User").flatMap((row) => linked(row, "businessUnits"));
  return {
    grants: () => update(roleId, {}, randomGrants(world, random)),
    limit: () => update(roleId, { onlyInOrganization: random.pick([null, ...organizations]) }),
    move: () => changes.assign(world.row(random.pick(inhabited))),
    units: () => update(user.id, { businessUnits: changes.unitsFor(linked(user, "organizations")) }),
    roles: () => update(user.id, { roles: changes.roles().filter((id) => world.row(id).values.name !== "Inspector") }),
    memberships: () => update(user.id, { organizations, businessUnits: changes.unitsFor(organizations) }),
    enabled: () => update(user.id, { enabled: !user.values.enabled }),
  }[kind]() as Previewed | undefined;
}

async function readPreview(client: Client, world: World, change: Previewed, page: { first: number; after?: string }) {
  if (change.kind === "assign") {
    const move = { businessUnitId: change.id, parentId: change.ownerId };
    return (await client.run(InspectUnitMoveDocument, { ...move, ...page })).preview;
  }
  const entity = world.entity(world.row(change.id).entity);
  const values = Object.entries(change.values).map(([name, v]) => [
    inputName(entity, world.field(entity.name, name)),
    v,
  ]);
  const input = { ...Object.fromEntries(values), ...change.grants };
  return entity.name === "Role"
    ? (await client.run(InspectRoleChangeDocument, { roleId: change.id, input, ...page })).preview
    : (await client.run(InspectUserChangeDocument, { userId: change.id, input, ...page })).preview;
}

/** Whether the asker may view all that the change names or replaces, so that it means the same as for the administrator. */
function isInSight(asker: Rights, change: Previewed) {
  const { world } = asker;
  const row = world.row(change.id);
  const named =
    change.kind === "assign"
      ? [change.ownerId]
      : Object.entries(change.values).flatMap(([name, value]) => [value, row.values[name]].flat());
  return [change.id, ...named].every((id) => !world.row(id) || asker.can("VIEW", world.row(id)));
}

/** Gains and losses record by record, for every action and field, by "user organization entity field action". */
function differences(asker: Rights, after: World) {
  const found = new Map<string, string>();
  const rows = Object.fromEntries(asker.world.entities.map(({ name }) => [name, visibleRows(asker, name)]));
  for (const was of contextsFor(asker).map(SettledRights.of)) {
    const is = new SettledRights(after, was.userId, was.organizationId);
    for (const entity of after.entities) {
      const subjects = [
        ...actionsOf(entity).map((action) => [null, action]),
        ...entity.fields.flatMap(({ name, actions }) => actions.map((action) => [name, action])),
      ].filter(([, action]) => action !== "CREATE") as [string | null, Action][];
      for (const [field, action] of subjects) {
        const steps = rows[entity.name].map(
          (row) =>
            Number(modelAllows(is, after.row(row.id), action, field)) - Number(modelAllows(was, row, action, field)),
        );
        const [gained, lost] = [1, -1].map((sign) => steps.filter((step) => step === sign).length);
        const key = [was.userId, was.organizationId, entity.name, field, action].join(" ");
        if (gained + lost > 0) found.set(key, `+${gained} -${lost}`);
      }
    }
  }
  return found;
}

function expectExact(rows: AccessChangesFragment["nodes"], asker: Rights, world: World, kind: string) {
  const given = rows.map(({ userId, organizationId, entity, field, action, gained, lost }) => [
    [userId, organizationId, entity, field, action].join(" "),
    `+${gained} -${lost}`,
  ]);
  const listed = new Set(given.map(([key]) => key));
  const real = differences(asker, world);
  // A field that changes just as its record does may go without a row.
  const follows = (key: string) => {
    const ofRecord = key.split(" ").with(3, "").join(" ");
    return ofRecord !== key && !listed.has(key) && real.get(ofRecord) === real.get(key);
  };
  expect(given.toSorted(), `${kind} for ${asker.user.values.username}`).toEqual(
    [...real].filter(([key]) => !follows(key)).sort(),
  );
}

/** Most random rules open nothing, and their previews are empty. This one gives somebody View on some record. */
function openingRule(asker: Rights, random: Random) {
  const { world } = asker;
  const contexts = contextsFor(asker).filter(canLogIn);
  for (let tries = 0; tries < 500; tries++) {
    const rule = randomRule(world, random, random.pick(world.rules).organizationId);
    const after = new World(world.entities, world.workflows, world.rows, [...world.rules, { ...rule, id: "new" }]);
    const gains = (was: Rights) => {
      const is = new Rights(after, was.userId, was.organizationId);
      return world.all(rule.entity).some((row) => is.can("VIEW", row) && !was.can("VIEW", row));
    };
    if (contexts.some(gains)) return rule;
  }
  throw new Error("No random rule opens anything in this world.");
}

/** Previews the creation of a rule, a change to it and its deletion, and makes each. */
async function checkRulePreviews({ client, rights }: Awaited<ReturnType<typeof askers>>[number], random: Random) {
  const { world } = rights;
  const rule = openingRule(rights, random);
  const changed = randomRule(world, random, rule.organizationId, rule.entity);
  const check = async (kind: string, document, variables: object, make: () => Promise<unknown>) => {
    const asker = new Rights(world.copy(), rights.userId, rights.organizationId);
    const rows = await allPages<AccessChangesFragment["nodes"][number]>(
      async (after) => (await client.run(document, { ...variables, after })).preview,
    );
    await make();
    expectExact(rows, asker, world, kind);
    tally.add(kind, rows.length);
  };
  await check("new rule", InspectSharingRuleDocument, { input: ruleInput(world, rule) }, () =>
    saveRule(client, world, rule),
  );
  const { id } = world.rules.at(-1);
  const input = { ...ruleInput(world, changed), entity: undefined, organizationId: undefined };
  await check("changed rule", InspectSharingRuleChangeDocument, { id, input }, () =>
    saveRule(client, world, { ...changed, id }),
  );
  await saveRule(client, world, { ...rule, id });
  await check("deleted rule", InspectSharingRuleDeletionDocument, { id }, () => {
    world.rules.pop();
    return client.run(DeleteSharingRuleDocument, { id });
  });
}

describe("a preview gives exactly the gains and losses that the change then brings", () => {
  inEachWorld(async (server, random) => {
    const world = await randomWorld(server, random);
    const everyone = await askers(server, world, random);

    for (let count = 0; count < 2; count++) await checkRulePreviews(everyone[0], random);
    for (const kind of KINDS) {
      const change = propose(kind, world, random);
      if (!change) continue;
      const before = world.copy();
      const previews = [];
      for (const { client, rights } of everyone.filter(({ rights }) => isInSight(rights, change))) {
        const { totalCount } = await readPreview(client, world, change, { first: 0 });
        const first = Math.min(500, Math.ceil(totalCount / random.between(1, 3)) || 1);
        const rows = await allPages((after) => readPreview(client, world, change, { first, after }));
        previews.push({ rows, asker: new Rights(before, rights.userId, rights.organizationId) });
      }
      await makeChange(server.admin, world, change);

      for (const { rows, asker } of previews) {
        expectExact(rows, asker, world, kind);
        tally.add(kind, rows.length);
        tally.add("on a field", rows.filter(({ field }) => field).length);
        tally.add("for a limited asker", asker.userId === server.adminId ? 0 : rows.length);
        tally.add("for a bystander", kind === "units" ? rows.filter(({ userId }) => userId !== change.id).length : 0);
      }
    }
  }, INSPECTION_WORLDS);

  it("was tried with every kind of change", () => {
    tally.expectAtLeast(1, [
      ...KINDS,
      "new rule",
      "changed rule",
      "deleted rule",
      "on a field",
      "for a limited asker",
      "for a bystander",
    ]);
  });
});
