import { describe, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";
import { useServer } from "../../support/server.js";
import { accountIds, historyOf, issueKey, outcome, state, storedInClear, updateUser } from "./support.js";

const server = useServer({ env: { AMBIT_API_KEY_MAX_DAYS: "100" } });

const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString();
const manager = (lines: string[], input = {}) =>
  server.make.person(lines, input, { capabilities: ["MANAGE_API_KEYS"] });
const tryIssue = (caller: Client, input = {}) =>
  outcome(caller.send(op.CreateApiKeyDocument, { input: { name: "Sync", ...input } }));
const listed = async (caller: Client, variables = {}) => (await caller.run(op.ApiKeysDocument, variables)).apiKeys;
const entitiesOf = async (client: Client) =>
  (await client.run(op.ViewerDocument)).viewer.permissions.map(({ entity }) => entity).sort();

describe("a key", () => {
  it("acts as one user in one organization until it is revoked", async () => {
    const { admin, make, mainId } = server;
    const other = await make.organization();
    const person = await make.person(["Account VIEW ORGANIZATION"], { organizationIds: [mainId, other] });
    await make.record("Account");
    const there = await make.record("Account", { organizationId: other });
    const key = await issueKey(admin, { userId: person.id, organizationId: other });
    expect(key).toMatchObject({ endsWith: key.token.slice(-4), roles: [{ id: person.roleId }] });
    expect((Date.parse(key.expiresAt) - Date.now()) / 86_400_000).toBeCloseTo(90, 1);
    expect(await accountIds(key)).toEqual([there]);
    expect((await key.run(op.ViewerDocument)).viewer).toMatchObject({
      user: { id: person.id },
      organizations: [{ id: other }],
    });
    expect(await storedInClear(server, key.token)).toEqual([]);
    await admin.run(op.RevokeApiKeyDocument, { id: key.id });
    expect(await state(key)).toBe("UNAUTHENTICATED");
    expect(await outcome(admin.send(op.RevokeApiKeyDocument, { id: key.id }))).toBe("NOT_FOUND");
    expect((await historyOf(server, person.id)).slice(-2)).toEqual(["API_KEY_CREATED", "API_KEY_REVOKED"]);
  });

  it("cannot turn itself into another credential, even an administrator's", async () => {
    const key = await issueKey(server.admin);
    const password = "a password that lasts";
    const outcomes = [
      await tryIssue(key),
      await outcome(key.send(op.SwitchOrganizationDocument, { organizationId: server.mainId })),
      await outcome(key.send(op.ChangePasswordDocument, { currentPassword: password, newPassword: password })),
      await outcome(key.send(op.SetPasswordDocument, { id: server.adminId, password })),
    ];
    expect(outcomes).toEqual(Array(4).fill("FORBIDDEN"));
  });

  it("stops while its user is disabled, when it expires, and for good when the user leaves", async () => {
    const userId = await server.make.user();
    const [key, expiring] = [await issueKey(server.admin, { userId }), await issueKey(server.admin, { userId })];
    await server.sql("update api_keys set expires_at = now() where id = $1", [expiring.id]);
    expect([await state(key), await state(expiring)]).toEqual(["ok", "UNAUTHENTICATED"]);
    const states = [];
    for (const input of [
      { enabled: false },
      { enabled: true },
      { organizationIds: [] },
      { organizationIds: [server.mainId] },
    ]) {
      await updateUser(server, userId, input);
      states.push(await state(key));
    }
    expect(states).toEqual(["UNAUTHENTICATED", "ok", "UNAUTHENTICATED", "UNAUTHENTICATED"]);
  });

  it("costs one statement to check, narrowed or not", async () => {
    const { id: userId } = await server.make.person(["Account VIEW USER"]);
    for (const roleIds of [undefined, []]) {
      const key = await issueKey(server.admin, { userId, roleIds });
      await state(key);
      const before = server.statements.length;
      await key.run("{ viewer { capabilities } }");
      expect(server.statements.slice(before)).toHaveLength(1);
    }
  });
});

describe("a key's roles", () => {
  it("can be narrowed, shrink with the user's, and never grow", async () => {
    const { admin, make } = server;
    const [accounts, leads, products] = await Promise.all(
      ["Account", "Lead", "Product"].map((name) => make.role([`${name} VIEW GLOBAL`])),
    );
    const userId = await make.user({ roleIds: [accounts, leads] });
    const keys = [await issueKey(admin, { userId }), await issueKey(admin, { userId, roleIds: [leads] })];
    expect(await Promise.all(keys.map(entitiesOf))).toEqual([["Account", "Lead"], ["Lead"]]);
    expect(await tryIssue(admin, { userId, roleIds: [products] })).toBe("BAD_USER_INPUT");
    await updateUser(server, userId, { roleIds: [accounts, products] });
    expect(await Promise.all(keys.map(entitiesOf))).toEqual([["Account"], []]);
  });

  it("cannot be widened by the key itself", async () => {
    const wide = await server.make.role(["Account VIEW GLOBAL"]);
    const person = await manager(["Role VIEW,EDIT GLOBAL", "User VIEW,EDIT GLOBAL"], { roleIds: [wide] });
    const key = await issueKey(person, { roleIds: [person.roleId] });
    const permissions = [{ entity: "Account", action: "VIEW", level: "GLOBAL" } as const];
    expect(await outcome(key.send(op.UpdateRoleDocument, { id: person.roleId, input: { permissions } }))).toBe(
      "FORBIDDEN",
    );
    expect(
      await outcome(key.send(op.UpdateUserDocument, { id: await server.make.user(), input: { roleIds: [wide] } })),
    ).toBe("FORBIDDEN");
    expect(await accountIds(key)).toEqual([]);
  });

  it("never leave out a restriction on the user's own record", async () => {
    const { admin, make } = server;
    const restricting = await make.role(["User.email VIEW NONE"]);
    const { id: userId, roleId } = await make.person([], { email: "hidden@example.com" });
    const earlier = await issueKey(admin, { userId });
    await updateUser(server, userId, { roleIds: [roleId, restricting] });
    expect(await state(earlier)).toBe("UNAUTHENTICATED");
    expect(
      await admin.fail(op.CreateApiKeyDocument, { input: { name: "Peek", userId, roleIds: [roleId] } }),
    ).toMatchObject({
      code: "FORBIDDEN",
      message: expect.stringContaining("User.email"),
    });
    const key = await issueKey(admin, { userId, roleIds: [restricting] });
    expect((await key.run(op.ViewerDocument)).viewer.user.email).toBeNull();
  });
});

describe("whoever manages keys", () => {
  it("needs the capability, and for another user Edit and all that they hold", async () => {
    const { make } = server;
    const userId = await make.user();
    const [blind, reader, editor] = [
      await manager([]),
      await manager(["User VIEW GLOBAL"]),
      await manager(["User VIEW,EDIT GLOBAL"]),
    ];
    const plain = await make.person(["User VIEW,EDIT GLOBAL"]);
    expect([await tryIssue(plain), await outcome(plain.send(op.ApiKeysDocument)), await tryIssue(blind)]).toEqual([
      "FORBIDDEN",
      "FORBIDDEN",
      "ok",
    ]);
    const expected = ["FORBIDDEN", "NOT_FOUND", "FORBIDDEN", "ok"];
    const key = await issueKey(server.admin, { userId });
    for (const [index, caller] of [plain, blind, reader, editor].entries()) {
      expect(await tryIssue(caller, { userId })).toBe(expected[index]);
      expect(await outcome(caller.send(op.RevokeApiKeyDocument, { id: key.id }))).toBe(expected[index]);
    }
  });

  it("neither makes nor revokes the key of an administrator, or of anyone stronger", async () => {
    const editor = await manager(["User VIEW,EDIT GLOBAL", "Account VIEW USER"]);
    for (const userId of [server.adminId, (await server.make.person(["Account VIEW DIVISION"])).id]) {
      expect([await tryIssue(editor, { userId }), await tryIssue(editor, { userId, roleIds: [] })]).toEqual([
        "FORBIDDEN",
        "FORBIDDEN",
      ]);
      expect(await outcome(editor.send(op.RevokeApiKeyDocument, await issueKey(server.admin, { userId })))).toBe(
        "FORBIDDEN",
      );
    }
  });

  it("makes no key where they may not manage keys", async () => {
    const { make, mainId } = server;
    const organizationId = await make.organization();
    const role = { capabilities: ["MANAGE_API_KEYS" as const], onlyInOrganizationId: mainId };
    const person = await make.person([], { organizationIds: [mainId, organizationId] }, role);
    expect(await tryIssue(person, { organizationId })).toBe("FORBIDDEN");
    expect(await tryIssue(person, { organizationId: await make.organization() })).toBe("NOT_FOUND");
  });

  it("lists, page by page, only keys whose user and organization they may view", async () => {
    const { admin, make, mainId } = server;
    const [unit, hidden] = [await make.unit(), await make.organization()];
    const caller = await manager(["User VIEW BUSINESS_UNIT"], { businessUnitIds: [unit] });
    const { id: userId } = await make.person([], { ownerId: unit, organizationIds: [mainId, hidden] });
    const keys = [await issueKey(admin, { userId }), await issueKey(admin, { userId }), await issueKey(caller)];
    await issueKey(admin, { userId, organizationId: hidden });
    await issueKey(admin);
    const first = await listed(caller, { first: 2 });
    expect(first).toMatchObject({ totalCount: 3, nodes: [{ id: keys[2].id }, { id: keys[1].id, roles: [] }] });
    expect(await listed(caller, { after: first.pageInfo.endCursor })).toMatchObject({
      nodes: [{ id: keys[0].id }],
      pageInfo: { hasNextPage: false },
    });
    const counts = [userId, server.adminId, "nonsense"].map(
      async (userId) => (await listed(caller, { userId })).totalCount,
    );
    expect(await Promise.all(counts)).toEqual([2, 0, 0]);
  });

  it("is told what is wrong with an input", async () => {
    const inputs = [
      { name: " " },
      ...[inDays(-1), inDays(101), "soon"].map((expiresAt) => ({ expiresAt })),
      { userId: await server.make.user({ enabled: false }) },
      { userId: await server.make.user({ organizationIds: [] }) },
    ];
    for (const input of inputs) {
      const error = await server.admin.fail(op.CreateApiKeyDocument, { input: { name: "Sync", ...input } });
      expect(error).toMatchObject({ code: "BAD_USER_INPUT", field: Object.keys(input)[0] });
    }
    const expiresAt = inDays(99);
    expect(await issueKey(server.admin, { expiresAt })).toMatchObject({ expiresAt });
  });
});
