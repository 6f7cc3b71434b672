import { describe, expect, it } from "vitest";
import * as api from "../../generated/graphql.js";
import { grants, PASSWORD } from "../../support/fixtures.js";
import { startTestServer, useServer } from "../../support/server.js";
import { entries, kinds, story } from "./support.js";

const server = useServer();

describe("what is written", () => {
  it("follows a record from creation to deletion", async () => {
    const { admin, adminId, mainId, make } = server;
    const other = await make.user();
    const id = await make.record("Account", { name: "Acme" });
    await admin.run(api.UpdateAccountDocument, { id, input: { name: "Acme", phone: "1" } });
    await admin.run(api.AssignRecordDocument, { id, ownerId: other });
    await admin.run(api.ShareRecordDocument, { id, granteeId: mainId });
    await admin.run(api.UnshareRecordDocument, { id, granteeId: mainId });
    await admin.run(api.DeleteAccountDocument, { id });

    expect(await story(admin, id)).toEqual([
      ["CREATED", { name: [null, "Acme"], ownerId: [null, adminId] }],
      ["UPDATED", { phone: [null, "1"] }],
      ["ASSIGNED", { ownerId: [adminId, other] }],
      ["SHARED", {}],
      ["UNSHARED", {}],
      ["DELETED", { name: ["Acme", null], phone: ["1", null], ownerId: [other, null] }],
    ]);
    const [shared] = await entries(admin, { recordId: { eq: id }, kinds: ["SHARED"] });
    expect(shared).toMatchObject({ actorId: adminId, actorName: "admin", actorOrganizationId: mainId });
    expect(shared).toMatchObject({ entity: "Account", actor: { id: adminId }, record: null });
    expect(shared.details.granteeId).toBe(mainId);
  });

  it("notes a role's grants and a user's memberships", async () => {
    const { admin, mainId, make } = server;
    const [role, user, second] = [await make.role([]), await make.user(), await make.organization()];
    const permissions = grants("Lead VIEW USER");
    await admin.run(api.UpdateRoleDocument, { id: role, input: { permissions } });
    await admin.run(api.UpdateUserDocument, {
      id: user,
      input: { roleIds: [role], organizationIds: [mainId, second] },
    });

    expect((await story(admin, role))[1]).toEqual([
      "UPDATED",
      { permissions: [[], [{ ...permissions[0], field: null }]] },
    ]);
    expect((await story(admin, user))[1]).toEqual([
      "UPDATED",
      { roles: [[], [role]], organizations: [[mainId], [mainId, second].sort()] },
    ]);
  });

  it("notes logins and password changes, and never a password or a token", async () => {
    const person = await server.make.person([]);
    await server.anonymous.fail(api.LoginDocument, { username: person.username, password: "a wrong guess" });
    await server.anonymous.fail(api.LoginDocument, { username: "typed-in-the-wrong-box", password: "x" });
    await person.run(api.ChangePasswordDocument, { currentPassword: PASSWORD, newPassword: "a second secret" });
    await person.run(api.LogoutDocument);

    const expected = ["CREATED", "LOGIN", "LOGIN_FAILED", "PASSWORD_CHANGED", "LOGOUT"];
    expect(await kinds(server.admin, person.id)).toEqual(expected);
    const stored = JSON.stringify(await server.sql("select * from history"));
    for (const secret of [PASSWORD, "a wrong guess", "wrong-box", "a second secret", "argon2", person.token]) {
      expect(stored).not.toContain(secret);
    }
  });

  it("notes a refusal, and nothing of what was refused", async () => {
    const person = await server.make.person(["Account VIEW ORGANIZATION"]);
    const id = await server.make.record("Account");
    await person.fail(api.UpdateAccountDocument, { id, input: { phone: "1" } });

    expect(await entries(server.admin, { recordId: { eq: id }, actorId: { eq: person.id } })).toMatchObject([
      { kind: "REFUSED", changes: [], details: { operation: "updateAccount", code: "FORBIDDEN" } },
    ]);
  });

  it("undoes a change whose entry cannot be written", async () => {
    const quiet = await startTestServer({ env: { DATABASE_URL: server.databaseUrl, AMBIT_LOG_LEVEL: "silent" } });
    const id = await server.make.record("Account", { name: "Before" });
    await server.sql(`alter table history add constraint broken check (record_id <> '${id}') not valid`);
    await quiet.admin.fail(api.UpdateAccountDocument, { id, input: { name: "After" } }).finally(() => quiet.stop());
    expect((await server.admin.run(api.AccountDocument, { id })).account.name).toBe("Before");
  });

  it("cannot be altered, even in SQL", async () => {
    await expect(server.sql("update history set actor_name = 'someone else'")).rejects.toThrow("cannot be changed");
  });
});

describe("the list", () => {
  it("pages both ways through entries of the same microsecond", async () => {
    const id = await server.make.record("Account");
    await server.sql(
      `insert into history (at, kind, entity, record_id, changes)
       select '2001-01-01T00:00:00.000001Z'::timestamptz + n / 3 * interval '1 microsecond', 'UPDATED', 'Account', $1,
         jsonb_build_object('phone', jsonb_build_array(null, n::text)) from generate_series(1, 10) n`,
      [id],
    );
    const filter = { recordId: { eq: id } };
    const all = (await entries(server.admin, filter)).reverse().map((entry) => entry.id);
    const [forward, backward] = [[], []];
    for (let after: string, more = true; more;) {
      const { nodes, pageInfo } = (await server.admin.run(api.HistoryDocument, { filter, first: 2, after })).history;
      forward.push(...nodes.map((entry) => entry.id));
      [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
    }
    for (let before: string, more = true; more;) {
      const { nodes, pageInfo } = (await server.admin.run(api.HistoryDocument, { filter, last: 2, before })).history;
      backward.unshift(...nodes.map((entry) => entry.id));
      [before, more] = [pageInfo.startCursor, pageInfo.hasPreviousPage];
    }
    expect(all).toHaveLength(11);
    expect({ forward, backward }).toEqual({ forward: all, backward: all });
  });

  it("filters by actor, time, entity and kind", async () => {
    const person = await server.make.person(["Account VIEW,CREATE,EDIT USER"]);
    const { id } = (await person.run(api.CreateAccountDocument, { input: { name: "Mine" } })).createAccount;
    await person.run(api.UpdateAccountDocument, { id, input: { phone: "1" } });
    const actorId = { eq: person.id };
    const found = async (filter) => (await entries(server.admin, { actorId, ...filter })).map(({ kind }) => kind);
    const [, { at }] = await entries(server.admin, { actorId });

    expect(await found({})).toEqual(["LOGIN", "CREATED", "UPDATED"]);
    expect(await found({ at: { gt: at } })).toEqual(["UPDATED"]);
    expect(await found({ at: { lte: at } })).toEqual(["LOGIN", "CREATED"]);
    expect(await found({ entity: "User" })).toEqual(["LOGIN"]);
    expect(await found({ kinds: ["LOGIN", "UPDATED"] })).toEqual(["LOGIN", "UPDATED"]);
    expect(await found({ recordId: { in: [id, "no id"] } })).toEqual(["CREATED", "UPDATED"]);
    expect(await found({ kinds: [] })).toEqual([]);
    expect(await found({ recordId: { eq: "no id" } })).toEqual([]);
  });

  it.each([
    ["entity", { filter: { entity: "Acount" } }],
    ["at", { filter: { at: { gt: "yesterday" } } }],
    ["after", { after: "no cursor" }],
  ])("names a bad %s", async (field, variables) => {
    expect(await server.admin.fail(api.HistoryDocument, variables)).toMatchObject({ code: "BAD_USER_INPUT", field });
  });

  it("sends no more statements for a longer page", async () => {
    const filter = { entity: "Account" };
    const count = async (first: number) => {
      const before = server.statements.length;
      await server.admin.run(api.HistoryDocument, { filter, first });
      return server.statements.length - before;
    };
    for (let made = 0; made < 10; made++) await server.make.record("Account");
    expect(await count(10)).toBe(await count(2));
  });
});

describe("retention", () => {
  it("keeps everything by default, and prunes what is too old from two servers at once", async () => {
    await server.sql(`insert into history (at, kind)
      select now() - make_interval(days => case when n <= 3 then 29 else 31 end), 'LOGIN_FAILED'
      from generate_series(1, 12003) n`);
    const old = async () =>
      (
        await server.sql("select count(*)::int from history where at < now() - interval '1 day' and at > '2002-01-01'")
      )[0].count;
    await (await startTestServer({ env: { DATABASE_URL: server.databaseUrl } })).stop();
    expect(await old()).toBe(12_003);

    const env = { DATABASE_URL: server.databaseUrl, AMBIT_HISTORY_DAYS: "30" };
    const pruning = await Promise.all([startTestServer({ env }), startTestServer({ env })]);
    try {
      await expect.poll(old, { timeout: 20_000 }).toBe(3);
    } finally {
      await Promise.all(pruning.map((running) => running.stop()));
    }
  });
});

it("hides a kind that only a newer server knows, even from an administrator", async () => {
  const count = async () => (await server.admin.run(api.HistoryDocument, {})).history.totalCount;
  const before = await count();
  await server.sql(`insert into history (kind, record_id) values ('NEWER', '${server.adminId}'), ('NEWER', null)`);
  expect(await count()).toBe(before);
});
