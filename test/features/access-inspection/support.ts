import { expect } from "vitest";
import type { PermissionInput } from "../../generated/graphql.js";
import { makeChange } from "../../model/changes.js";
import type { Random } from "../../model/random.js";
import { Rights } from "../../model/rights.js";
import { actionsOf, LEVELS_BY_OWNERSHIP, linked, type Row, type World } from "../../model/world.js";
import { PASSWORD } from "../../support/fixtures.js";
import type { TestServer } from "../../support/server.js";

interface Page<Node> {
  totalCount: number;
  pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; endCursor?: string | null };
  nodes: Node[];
}

/** Follows the cursors to the end, and checks what each page says of the others. */
export async function allPages<Node>(read: (after?: string) => Promise<Page<Node>>) {
  const pages = [await read()];
  while (pages.at(-1).pageInfo.hasNextPage) pages.push(await read(pages.at(-1).pageInfo.endCursor));
  const nodes = pages.flatMap((page) => page.nodes);
  expect(pages.map(({ totalCount, pageInfo }) => [totalCount, pageInfo.hasPreviousPage])).toEqual(
    pages.map((_, index) => [nodes.length, index > 0]),
  );
  return nodes;
}

export const canLogIn = ({ world, user, organizationId }: Rights) =>
  user.values.enabled === true &&
  world.row(organizationId).values.enabled === true &&
  linked(user, "organizations").includes(organizationId);

/** Every pair of a user and an organization that the asker may view, members or not. */
export function contextsFor(asker: Rights, world: World = asker.world) {
  const viewable = (entity: string) => asker.world.all(entity).filter((row) => asker.can("VIEW", row));
  return viewable("User").flatMap((user) => viewable("Organization").map(({ id }) => new Rights(world, user.id, id)));
}

/** What the model allows, in the terms of `explainAccess`. */
export function modelAllows(rights: Rights, row: Row, action: PermissionInput["action"], fieldName?: string | null) {
  if (!canLogIn(rights)) return false;
  const subject = action === "CREATE" ? { ...row, id: "", granteeIds: [] } : row;
  if (!fieldName) return rights.can(action, subject);
  const field = rights.world.field(row.entity, fieldName);
  if (action === "EDIT") return rights.canChange(row, field);
  if (action === "CREATE" && row.entity === "User" && ["locale", "timeZone"].includes(fieldName)) return false;
  return rights.canOnField(action as "VIEW" | "CREATE", subject, field);
}

/** The administrator, and an inspector who sees a part of the world. */
export async function askers(server: TestServer, world: World, random: Random) {
  const home = world
    .all("Organization")
    .filter(({ values }) => !values.isGlobal)
    .reduce((a, b) => (world.unitsIn(b.id).length > world.unitsIn(a.id).length ? b : a)).id;
  const permissions = world.entities.map(({ name, ownershipType }): PermissionInput => {
    const isNeeded = ["Role", "User", "BusinessUnit"].includes(name);
    const levels = LEVELS_BY_OWNERSHIP[ownershipType].slice(isNeeded ? (name === "Role" ? -1 : -2) : 0);
    return { entity: name, action: "VIEW", level: random.pick(levels) };
  });
  const roleId = await makeChange(server.admin, world, {
    kind: "create",
    entity: "Role",
    values: { name: "Inspector" },
    grants: { permissions, workflowPermissions: [], capabilities: ["INSPECT_ACCESS"] },
  });
  const businessUnits = random.sample(world.unitsIn(home), 2).map(({ id }) => id);
  const userId = await makeChange(server.admin, world, {
    kind: "create",
    entity: "User",
    organizationId: home,
    password: PASSWORD,
    values: { username: "inspector", roles: [roleId], businessUnits },
  });
  return [
    { client: server.admin, rights: new Rights(world, server.adminId, server.mainId) },
    { client: await server.anonymous.login("inspector", PASSWORD), rights: new Rights(world, userId, home) },
  ];
}

export type Question = ReturnType<typeof randomQuestion>;

export function randomQuestion(world: World, row: Row, random: Random) {
  const entity = world.entity(row.entity);
  const field = random.chance(0.5) ? random.pick(entity.fields).name : undefined;
  const actions = field ? (["VIEW", "CREATE", "EDIT"] as const) : actionsOf(entity);
  return { recordId: row.id, field, action: random.pick(["VIEW" as const, ...actions]) };
}
