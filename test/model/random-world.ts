import { PASSWORD } from "../support/fixtures.js";
import type { TestServer } from "../support/server.js";
import { expireShares, SOON } from "../support/shares.js";
import { type Change, makeChange } from "./changes.js";
import { startWorld } from "./definitions.js";
import { RandomChanges } from "./random-changes.js";
import { randomGrants } from "./random-roles.js";
import { randomRule, saveRule } from "./random-rules.js";
import { plainFields, randomValues } from "./random-values.js";
import type { Random } from "./random.js";
import { Rights } from "./rights.js";
import { isDirectory, linked, termsOf, type World } from "./world.js";

/** Each entity comes before those that refer to it, so that references have targets. */
const RECORD_COUNTS = {
  Team: 4,
  Industry: 3,
  Region: 3,
  Product: 5,
  Policy: 5,
  Campaign: 9,
  Project: 9,
  Account: 20,
  Contact: 16,
  Lead: 10,
  Opportunity: 12,
  Note: 16,
  Milestone: 6,
  Ticket: 16,
};

/** Fills a new server through its API, and gives the model of what it then holds. Every user has PASSWORD. */
export async function randomWorld(server: TestServer, random: Random) {
  const world = await startWorld(server.admin);
  const changes = new RandomChanges(world, random);
  const make = async (change?: Change) => change && makeChange(server.admin, world, change);
  const plainValues = (entity: string) => randomValues(world, random, plainFields(world, entity));

  const others = ["North", "South"].slice(0, random.between(1, 2));
  for (const name of random.chance(0.5) ? [...others, "Umbrella"] : others) {
    const values = { ...plainValues("Organization"), name, isGlobal: name === "Umbrella" };
    linked(world.row(server.adminId), "organizations").push(
      await make({ kind: "create", entity: "Organization", values }),
    );
  }
  const organizationIds = world.all("Organization").map(({ id }) => id);
  // Most of the world is in one organization, so that each level there reaches some records and misses others.
  const busiest = random.pick(organizationIds.slice(0, 2));
  const anOrganization = () => (random.chance(0.55) ? busiest : random.pick(organizationIds));

  for (let count = random.between(7, 11); count > 0; count--)
    await make(changes.create("BusinessUnit", anOrganization()));
  for (const letter of "abcdef") {
    const onlyInOrganization = random.chance(0.25) ? anOrganization() : null;
    const values = { ...plainValues("Role"), name: `Role${letter}`, onlyInOrganization };
    await make({ kind: "create", entity: "Role", values, grants: randomGrants(world, random) });
  }
  const userIds: string[] = [];
  for (const letter of "hcfadgbe") {
    const organizationId = anOrganization();
    const organizations = [...new Set([organizationId, anOrganization(), ...random.some(organizationIds, 0.35)])];
    const links = { organizations, businessUnits: changes.unitsFor(organizations), roles: changes.roles() };
    const ownerId = random.pick([...world.unitsIn(organizationId), undefined])?.id;
    const values = { ...plainValues("User"), ...links, username: `user${letter}` };
    const id = await make({ kind: "create", entity: "User", values, organizationId, ownerId, password: PASSWORD });
    if (random.chance(0.6)) await make(changes.settings(world.row(id)));
    userIds.push(id);
  }

  for (const [entity, count] of Object.entries(RECORD_COUNTS)) {
    for (let made = 0; made < count; made++) await make(changes.create(entity, anOrganization()));
  }
  for (const row of world.all().filter(({ entity }) => !isDirectory(entity))) {
    if (random.chance(0.4)) await make(changes.share(row));
    const another = random.chance(0.25) ? changes.share(row) : undefined;
    await make(another && random.chance(0.6) ? { ...another, kind: "share", expiresAt: SOON } : another);
    if (random.chance(0.4)) await make(changes.transition(row));
  }
  for (let count = 0; count < 16; count++) {
    const rule = randomRule(world, random, anOrganization());
    await saveRule(server.admin, world, random.chance(0.15) ? { ...rule, expiresAt: SOON } : rule);
  }
  // The database keeps the shares and rules that have ended, and the model forgets them.
  await expireShares(server);
  for (const row of world.all()) row.granteeIds = row.granteeIds.filter((id) => termsOf(row, id).expiresAt !== SOON);
  world.rules = world.rules.filter(({ expiresAt }) => expiresAt !== SOON);

  // Disable one user and remove another from an organization. Both keep their records.
  const [disabled, departed] = random.sample(userIds, 2).map((id) => world.row(id));
  await make({ kind: "update", id: disabled.id, values: { enabled: false } });
  const organizations = linked(departed, "organizations").slice(0, -1);
  if (organizations.length > 0) await make(leave(world, departed.id, linked(departed, "organizations").at(-1)));
  return world;
}

function leave(world: World, userId: string, organizationId: string): Change {
  const user = world.row(userId);
  const organizations = linked(user, "organizations").filter((id) => id !== organizationId);
  const businessUnits = linked(user, "businessUnits").filter((id) => world.row(id).organizationId !== organizationId);
  return { kind: "update", id: userId, values: { organizations, businessUnits } };
}

/** Logs in up to `count` users other than the administrator, each to one of their organizations. */
export async function randomViewers(server: TestServer, world: World, random: Random, count: number) {
  const logins = world
    .all("User")
    .filter(({ id, values }) => values.enabled && id !== server.adminId)
    .flatMap((user) => linked(user, "organizations").map((id) => new Rights(world, user.id, id)));
  const withRoles = logins.filter((rights) => rights.roles.length > 0 || random.chance(0.2));
  return Promise.all(
    random.sample(withRoles, count).map(async (rights) => ({
      rights,
      client: await server.anonymous.login(rights.user.values.username as string, PASSWORD, rights.organizationId),
    })),
  );
}

export type Viewer = Awaited<ReturnType<typeof randomViewers>>[number];
