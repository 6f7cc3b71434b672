import { readFileSync } from "node:fs";
import {
  buildSchema,
  getNamedType,
  type GraphQLInputType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
} from "graphql";
import { describe, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { Client } from "../../support/client.js";
import { grants } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";
import { failed, fingerprint, importCsv, requestExport } from "../import-export/support.js";
import { connect } from "../subscriptions/support.js";
import { accountIds, issueKey, outcome, state, storedInClear, updateUser } from "./support.js";

const server = useServer();

const DIRECTORY = ["User VIEW ORGANIZATION", "Role VIEW GLOBAL"];
const supporter = (lines: string[], capabilities: op.Capability[] = []) =>
  server.make.person([...DIRECTORY, ...lines], {}, { capabilities: ["VIEW_AS", ...capabilities] });
const tryViewing = (caller: Client, userId: string) => outcome(caller.send(op.ViewAsDocument, { userId }));
const setLevels = (id: string, ...lines: string[]) =>
  server.admin.run(op.UpdateRoleDocument, { id, input: { permissions: grants(...lines) } });

async function viewAs(caller: Client, userId: string) {
  const { token, expiresAt } = (await caller.run(op.ViewAsDocument, { userId })).viewAs;
  return Object.assign(new Client(caller.url, token), { expiresAt });
}

/** The least that the type accepts, as GraphQL text. */
function literalOf(type: GraphQLInputType, id: string): string {
  if (isNonNullType(type)) return literalOf(type.ofType, id);
  if (isListType(type)) return "[]";
  if (isEnumType(type)) return type.getValues()[0].name;
  if (isInputObjectType(type)) return `{ ${requiredOf(Object.values(type.getFields()), id)} }`;
  return { Int: "1", Boolean: "true", JSON: "{}", ID: `"${id}"` }[type.name] ?? `"text"`;
}

const requiredOf = (inputs: readonly { name: string; type: GraphQLInputType }[], id: string) =>
  inputs.flatMap(({ name, type }) => (isNonNullType(type) ? `${name}: ${literalOf(type, id)}` : [])).join(", ");

describe("a view-as token", () => {
  it("reads what the user does for 15 minutes, says whose it is, and is noted in the history", async () => {
    const { make, admin } = server;
    const user = await make.person(["Account VIEW USER"]);
    const caller = await supporter(["Account VIEW ORGANIZATION"]);
    const own = await make.record("Account", { ownerId: user.id });
    await make.record("Account");
    const viewing = await viewAs(caller, user.id);
    expect(await accountIds(viewing)).toEqual([own]);
    expect((Date.parse(viewing.expiresAt) - Date.now()) / 60_000).toBeCloseTo(15, 0);
    expect((await viewing.run(op.ViewedByDocument)).viewer).toEqual({
      user: { id: user.id },
      viewedBy: { userId: caller.id, username: caller.username },
    });
    expect((await user.run(op.ViewedByDocument)).viewer.viewedBy).toBeNull();
    expect(await storedInClear(server, viewing.token)).toEqual([]);

    await viewing.fail(op.DeleteAccountDocument, { id: own });
    const { history } = await admin.run(op.HistoryDocument, { filter: { actorId: { eq: caller.id } }, first: 2 });
    expect(history.nodes).toMatchObject([
      { kind: "REFUSED", recordId: own, actorName: caller.username },
      { kind: "VIEWED_AS", recordId: user.id },
    ]);
  });

  it("is refused by every mutation and by the import and export routes, even as an administrator", async () => {
    const { make, admin, adminId } = server;
    const roleIds = (await admin.run(op.UserDocument, { id: adminId })).user.roles.map(({ id }) => id);
    const viewing = await viewAs(admin, await make.user({ roleIds }));
    const id = await make.record("Account");
    const mutations = buildSchema(readFileSync("schema/schema.graphql", "utf8")).getMutationType().getFields();
    // These need no token, and ignore one that is sent.
    const isPublic = (name: string) => name.startsWith("login") || name === "setPasswordWithLink";
    const guarded = Object.values(mutations).filter(({ name }) => !isPublic(name));
    const before = await fingerprint(server);
    for (const { name, args, type } of guarded) {
      const given = requiredOf(args, id);
      const selection = isLeafType(getNamedType(type)) ? "" : "{ __typename }";
      const error = await viewing.fail(`mutation { ${name}${given && `(${given})`} ${selection} }`);
      expect([name, error.code, error.message]).toEqual([name, "FORBIDDEN", expect.stringMatching(/can only read/)]);
    }
    expect(guarded.length).toBeGreaterThan(50);
    expect(await importCsv(viewing, "Account", ["name", "New"])).toEqual(failed(403, "FORBIDDEN", /can only read/));
    expect((await requestExport(viewing, "Account")).status).toBe(403);
    expect(await fingerprint(server)).toEqual({ ...before, history: expect.any(String) });
  });

  it("tells nothing of the user's rights in other organizations", async () => {
    const { make, admin, mainId } = server;
    const other = await make.organization();
    const user = await make.person([], { organizationIds: [mainId, other] });
    const viewing = await viewAs(admin, user.id);
    expect((await viewing.run(op.ViewerDocument)).viewer.organizations).toMatchObject([{ id: mainId }]);
    const question = { recordId: user.id, action: "VIEW", organizationId: other } as const;
    expect(await outcome(user.send(op.ExplainAccessDocument, question))).toBe("ok");
    expect(await outcome(viewing.send(op.ExplainAccessDocument, question))).toBe("FORBIDDEN");
  });
});

describe("viewing as a user", () => {
  it.each([
    [["Account VIEW USER"], ["Account VIEW ORGANIZATION"], "ok"],
    [["Account VIEW,EDIT,DELETE DIVISION"], ["Account VIEW ORGANIZATION"], "ok"],
    [["Account VIEW USER"], ["Account VIEW DIVISION"], "FORBIDDEN"],
    [["Account VIEW USER", "Lead VIEW USER"], ["Account VIEW GLOBAL"], "FORBIDDEN"],
    [["Account VIEW GLOBAL"], ["Account VIEW ORGANIZATION"], "FORBIDDEN"],
    [["Account VIEW GLOBAL"], ["Account VIEW GLOBAL"], "ok"],
    [["Account VIEW USER"], ["Account VIEW GLOBAL", "Account.phone VIEW DIVISION"], "FORBIDDEN"],
    [["Account VIEW USER", "Account.phone VIEW NONE"], ["Account VIEW GLOBAL", "Account.phone VIEW NONE"], "ok"],
    [[], ["User.email VIEW NONE"], "FORBIDDEN"],
  ])("who holds %j, with %j, is %s", async (users, callers, expected) => {
    const userId = await server.make.user({ roleIds: [await server.make.role(users)] });
    expect(await tryViewing(await supporter(callers), userId)).toBe(expected);
  });

  it("takes the user's workflows and capabilities that read, and View on what is their own", async () => {
    const { make, mainId } = server;
    const holding = async (role: Partial<op.CreateRoleInput>, input = {}) =>
      make.user({ roleIds: [await make.role(["Lead VIEW USER"], role)], ...input });
    const [{ name: workflow }] = (await server.admin.run(op.WorkflowsDocument)).workflows.filter(
      ({ entity }) => entity === "Lead",
    );
    const caller = await supporter(["Lead VIEW ORGANIZATION"], ["INSPECT_ACCESS"]);
    const users = [
      await holding({ capabilities: ["INSPECT_ACCESS", "EXPORT_RECORDS", "UPDATE_OWN_PROFILE"] }),
      await holding({ capabilities: ["VIEW_AUDIT"] }),
      await holding({ workflowPermissions: [{ workflow, action: "VIEW", level: "USER" }] }),
      await holding({}, { businessUnitIds: [await make.unit()] }),
      await holding({}, { organizationIds: [mainId, await make.organization()] }),
    ];
    expect(await Promise.all(users.map((id) => tryViewing(caller, id)))).toEqual(["ok", ...Array(4).fill("FORBIDDEN")]);
    expect((await caller.fail(op.ViewAsDocument, { userId: users[1] })).message).toMatch(
      /lack the capability VIEW_AUDIT/,
    );

    const blind = await make.person(["User VIEW ORGANIZATION", "Lead VIEW GLOBAL"], {}, { capabilities: ["VIEW_AS"] });
    const error = await blind.fail(op.ViewAsDocument, { userId: await holding({}) });
    expect([error.code, /You lack/.test(error.message)]).toEqual(["FORBIDDEN", false]);
  });

  it("takes a login, the capability, and another enabled member whom the caller may view", async () => {
    const { make, admin, adminId } = server;
    const userId = await make.user();
    const elsewhere = await make.user({ organizationId: await make.organization() });
    expect([
      await tryViewing(await issueKey(admin), userId),
      await tryViewing(await make.person(DIRECTORY), userId),
      await tryViewing(await supporter([]), elsewhere),
      await tryViewing(admin, elsewhere),
      await tryViewing(admin, await make.user({ enabled: false })),
      await tryViewing(admin, adminId),
    ]).toEqual(["FORBIDDEN", "FORBIDDEN", "NOT_FOUND", ...Array(3).fill("BAD_USER_INPUT")]);
  });

  type Pair = { caller: Client & { id: string; roleId: string }; userId: string; roleId: string };
  it.each<[string, (pair: Pair) => Promise<unknown>]>([
    ["the caller logs out", ({ caller }) => caller.run(op.LogoutDocument)],
    ["the caller is disabled", ({ caller }) => updateUser(server, caller.id, { enabled: false })],
    ["the caller loses a level", ({ caller }) => setLevels(caller.roleId, ...DIRECTORY)],
    [
      "the caller loses VIEW_AS",
      ({ caller }) => server.admin.run(op.UpdateRoleDocument, { id: caller.roleId, input: { capabilities: [] } }),
    ],
    ["the user gains a level", ({ roleId }) => setLevels(roleId, "Account VIEW GLOBAL")],
    ["the user is disabled", ({ userId }) => updateUser(server, userId, { enabled: false })],
  ])("ends, and closes its socket, when %s", async (_, change) => {
    const roleId = await server.make.role(["Account VIEW USER"]);
    const userId = await server.make.user({ roleIds: [roleId] });
    const caller = await supporter(["Account VIEW ORGANIZATION"]);
    const [viewing, listening] = [await viewAs(caller, userId), await viewAs(caller, userId)];
    const live = connect(listening);
    await live.watch("Account");
    await change({ caller, userId, roleId });
    expect([await state(viewing), await live.closed]).toEqual(["UNAUTHENTICATED", 4403]);

    await setLevels(roleId, "Account VIEW USER");
    await updateUser(server, userId, { enabled: true });
    expect(await state(viewing)).toBe("UNAUTHENTICATED");
  });

  it("ends when its time is up, and never outlasts the caller's login", async () => {
    const [caller, userId] = [await supporter([]), await server.make.user()];
    await server.sql("update logins set expires_at = now() + interval '2 minutes' where user_id = $1", [caller.id]);
    const viewing = await viewAs(caller, userId);
    expect((Date.parse(viewing.expiresAt) - Date.now()) / 60_000).toBeCloseTo(2, 0);
    await server.sql("update ambit__view_as_tokens set expires_at = now() where user_id = $1", [userId]);
    expect([await state(viewing), await state(caller)]).toEqual(["UNAUTHENTICATED", "ok"]);
  });
});
