import { describe, expect, it } from "vitest";
import type { AccessLevel, Action } from "../generated/graphql.js";
import { applyChange, type Change, makeChange, sendChange } from "../model/changes.js";
import { startWorld } from "../model/definitions.js";
import { effectOf } from "../model/expected-writes.js";
import { withMemberToggled } from "../model/random-attempts.js";
import { RandomChanges } from "../model/random-changes.js";
import type { Random } from "../model/random.js";
import { Rights } from "../model/rights.js";
import { type Row, termsOf, type World } from "../model/world.js";
import { grants, PASSWORD } from "../support/fixtures.js";
import type { TestServer } from "../support/server.js";
import { LATER } from "../support/shares.js";
import { Tally } from "./tally.js";
import { inEachWorld } from "./worlds.js";

const tally = new Tally();

/** What a user can do with a record now, and once every share that has an end has ended. */
function holdings(rights: Rights, row: Row) {
  const later = { ...row, granteeIds: row.granteeIds.filter((id) => termsOf(row, id).expiresAt === null) };
  return (["VIEW", "EDIT"] as Action[]).flatMap((action) => [
    ...(rights.can(action, row) ? [action] : []),
    ...(rights.can(action, later) ? [`${action} for good`] : []),
  ]);
}

/** What each user has gained by the change, that the caller did not hold before it. */
function gains(caller: Rights, after: World, change: Change) {
  const { world, userId, organizationId } = caller;
  // Whoever shares with a team trusts its editors to choose the other members.
  const users = change.kind === "update" ? [caller.user] : world.all("User");
  return world.all("Account").flatMap((row) =>
    users.flatMap(({ id }) => {
      const held = [id, userId].flatMap((each) => holdings(new Rights(world, each, organizationId), row));
      const gained = holdings(new Rights(after, id, organizationId), after.row(row.id)).filter(
        (one) => !held.includes(one),
      );
      // A new owner's own Edit level reaches the record, which is what Assign is for.
      return gained.filter((one) => change.kind !== "assign" || one.startsWith("VIEW")).map((one) => `${id}: ${one}`);
    }),
  );
}

/** What the caller has gained of the notes by sharing their account, or by moving one. */
function gainsOnNotes(caller: Rights, after: World) {
  const now = new Rights(after, caller.userId, caller.organizationId);
  const held = (rights: Rights, id: string) => {
    const note = rights.world.row(id);
    const actions = (["VIEW", "EDIT"] as const).filter((action) => rights.can(action, note));
    return [...actions, ...(rights.viewsForGood(note) ? ["VIEW for good"] : [])];
  };
  return after.all("Note").flatMap(({ id }) => held(now, id).filter((one) => !held(caller, id).includes(one)));
}

/** Users who may share and assign far more than they may view or edit, with teams, shared accounts and notes. */
async function populate(server: TestServer, world: World, random: Random) {
  const organizationId = server.mainId;
  const changes = new RandomChanges(world, random);
  const make = (change: Change) => makeChange(server.admin, world, change);
  const levels: [view: AccessLevel, edit: AccessLevel][] = [
    ["USER", "USER"],
    ["USER", "ORGANIZATION"],
    ["ORGANIZATION", "USER"],
    ["ORGANIZATION", "ORGANIZATION"],
  ];
  const usernames = [];
  for (const [view, edit] of levels) {
    const name = `${view}-${edit}`.toLowerCase();
    const wide = ["Account SHARE,ASSIGN ORGANIZATION", "Team VIEW,EDIT ORGANIZATION", "User VIEW ORGANIZATION"];
    const permissions = grants(`Account VIEW ${view}`, `Account EDIT ${edit}`, "Note VIEW,EDIT USER", ...wide);
    const held = { permissions, workflowPermissions: [], capabilities: [] };
    const roleId = await make({ kind: "create", entity: "Role", values: { name }, grants: held });
    const values = { username: name, roles: [roleId] };
    await make({ kind: "create", entity: "User", values, organizationId, password: PASSWORD });
    usernames.push(name);
  }
  for (let count = 0; count < 3; count++) await make(changes.create("Team", organizationId));
  for (let count = 0; count < 16; count++) {
    const row = world.row(await make(changes.create("Account", organizationId)));
    await make({ ...changes.share(row), kind: "share", expiresAt: random.chance(0.7) ? LATER : null });
    await make({ kind: "create", entity: "Note", values: { title: "A note", account: row.id } });
  }
  return usernames;
}

describe("shares, assignments, moves and joining teams leave nobody with more of a record than the caller had", () => {
  inEachWorld(async (server, random) => {
    const world = await startWorld(server.admin);
    const changes = new RandomChanges(world, random);
    for (const username of await populate(server, world, random)) {
      const client = await server.anonymous.login(username, PASSWORD);
      const userId = world.all("User").find(({ values }) => values.username === username).id;
      for (let step = 0; step < 40; step++) {
        const caller = new Rights(world.copy(), userId, server.mainId);
        const shared = world.all("Account").filter((row) => caller.isSharedWithViewer(row));
        const row = random.pick(shared.length > 0 && random.chance(0.8) ? shared : world.all("Account"));
        const editable = world.all("Note").filter((note) => caller.can("EDIT", note));
        const note = random.pick(editable.length > 0 ? editable : world.all("Note"));
        const own = world.all("Account").filter(({ ownerId }) => ownerId === userId);
        const change = random.pick<() => Change>([
          () => changes.share(row),
          () => ({ ...changes.share(row), kind: "share", granteeId: userId, expiresAt: null }),
          () => ({ kind: "assign", id: row.id, ownerId: userId }),
          () => ({ kind: "update", id: note.id, values: { account: (random.pick(own) ?? row).id } }),
          () => withMemberToggled(caller, random, random.pick(world.all("Team"))),
        ])();
        const { errors } = await sendChange(client, world, change);
        expect([undefined, "FORBIDDEN", "NOT_FOUND"], errors[0]?.message).toContain(errors[0]?.code);
        tally.add(`${"id" in change && change.id === note.id ? "move" : change.kind} ${errors[0]?.code ?? "done"}`);
        if (errors.length > 0) continue;
        applyChange(world, effectOf(caller, change));
        const onNotes = change.kind === "assign" ? [] : gainsOnNotes(caller, world);
        expect([...gains(caller, world, change), ...onNotes], `${username} ${JSON.stringify(change)}`).toEqual([]);
      }
    }
  });

  it("was tried with changes that succeed and that are refused", () => {
    tally.expectAtLeast(
      1,
      ["share", "assign", "update", "move"].flatMap((kind) => [`${kind} done`, `${kind} FORBIDDEN`]),
    );
  });
});
