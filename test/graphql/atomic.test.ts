import { describe, expect, it } from "vitest";
import { queuedBehind } from "../features/directory/overlap.js";
import * as op from "../generated/graphql.js";
import { PASSWORD, uniqueName } from "../support/fixtures.js";
import { useServer } from "../support/server.js";

// A server with plugins runs its operations with graphql-js.
describe.each([
  ["Ambit's executor", {}],
  ["graphql-js", { plugins: [] }],
])("under %s", (_name, options) => {
  const server = useServer({ ...options, env: { AMBIT_DATABASE_POOL_SIZE: "3" } });
  const named = (name: string) => server.sql("select id from accounts where name = $1", [name]);
  const entriesOf = (userId: string) =>
    server.sql("select kind from history where actor_id = $1 and kind <> 'LOGIN' order by at", [userId]);

  it("commits all mutations, and gives each its own payload", async () => {
    expect(
      await server.admin.run(op.CreateTwoAccountsDocument, { first: { name: "One" }, second: { name: "Two" } }),
    ).toEqual({ __typename: "Mutation", first: { account: { name: "One" } }, second: { account: { name: "Two" } } });
    expect([await named("One"), await named("Two")]).toMatchObject([[{}], [{}]]);
  });

  it("commits none if one fails, points to that one, and keeps only the refusal in the history", async () => {
    const ann = await server.make.person(["Account VIEW,CREATE USER"]);
    const response = await fetch(`${server.url}/graphql`, {
      method: "POST",
      headers: { "content-type": "application/json", ...ann.headers },
      body: JSON.stringify({
        query: `mutation @atomic {
        a: createAccount(input: { name: "Undone" }) { id }
        b: createAccount(input: { name: "Undone", ownerId: "${server.adminId}" }) { id } }`,
      }),
    });
    const { data, errors } = await response.json();
    expect([data, errors.length, errors[0].path]).toEqual([null, 1, ["b"]]);
    expect(errors[0].extensions).toEqual({ code: "FORBIDDEN", field: "ownerId" });
    expect(await named("Undone")).toEqual([]);
    expect(await entriesOf(ann.id)).toEqual([{ kind: "REFUSED" }]);
  });

  it("lists every mutation as committed when only a payload fails", async () => {
    const { committed } = await server.admin.fail(`mutation @atomic {
    a: createAccount(input: { name: "Kept" }) { account { contacts(first: -1) { totalCount } } }
    b: createAccount(input: { name: "Kept" }) { id } }`);
    expect(committed.map(({ path }) => path)).toEqual([["a"], ["b"]]);
    expect(await named("Kept")).toHaveLength(2);
  });

  it("obeys an earlier change of rights, and forgets it with a rollback", async () => {
    const editor = await server.make.role(["Account VIEW,EDIT GLOBAL"]);
    const rights = ["User VIEW,EDIT GLOBAL", "Role VIEW GLOBAL"];
    const ann = await server.make.person(rights, { roleIds: [editor] });
    const id = await server.make.record("Account");
    const dropsRole = { userId: ann.id, user: { roleIds: [ann.roleId] }, id, name: "Renamed" };
    expect(await ann.fail(op.UpdateUserThenAccountDocument, dropsRole)).toMatchObject({ code: "NOT_FOUND" });
    // This gives the access version the number that the rolled back change had.
    await server.make.unit();
    const { updateAccount } = await ann.run(op.UpdateUserThenAccountDocument, { ...dropsRole, user: {} });
    expect(updateAccount.account).toEqual({ name: "Renamed" });
  });

  it("holds changes of records and of the directory together", async () => {
    const [id, toUserId] = [await server.make.user(), await server.make.user()];
    const account = await server.make.record("Account", { ownerId: id });
    const owner = async () => (await server.sql("select owner_id from accounts where id = $1", [account]))[0].owner_id;
    const refused = await server.admin.fail(op.SeeOffDocument, { id, toUserId, thenDelete: toUserId });
    expect([refused.code, await owner()]).toEqual(["CONFLICT", id]);
    await server.admin.run(op.SeeOffDocument, { id, toUserId, thenDelete: id });
    expect(await owner()).toBe(toUserId);
  });

  it.each([
    "logout",
    `login(username: "admin", password: "${PASSWORD}") { token }`,
    'loginWithJwt(jwt: "x") { token }',
    'switchOrganization(organizationId: "x") { token }',
    `changePassword(currentPassword: "${PASSWORD}", newPassword: "another password")`,
    'createEntity(input: { name: "Memo", ownershipType: USER, fields: [] }) { __typename }',
    'deleteWorkflow(name: "lead_qualification")',
  ])("refuses what a rollback would not undo: %s", async (mutation) => {
    const name = uniqueName("Refused");
    const error = await server.admin.fail(
      `mutation @atomic { createAccount(input: { name: "${name}" }) { id } ${mutation} }`,
    );
    expect(error).toMatchObject({ code: "BAD_USER_INPUT", message: expect.stringContaining("@atomic") });
    expect(await named(name)).toEqual([]);
  });

  it("starts again after a deadlock, and makes each change once", async () => {
    const [a, b] = [await server.make.record("Account"), await server.make.record("Account")];
    const gate = await server.make.record("Account");
    const rename = (first: string, second: string, name: string) => () =>
      server.admin.send(`mutation @atomic {
      first: updateAccount(id: "${first}", input: { name: "${name}" }) { id }
      gate: createContact(input: { lastName: "${name}", accountId: "${gate}" }) { id }
      second: updateAccount(id: "${second}", input: { name: "${name}" }) { id } }`);
    const answers = await queuedBehind(server, `select from accounts where id = '${gate}' for update`, [
      rename(a, b, "Left"),
      rename(b, a, "Right"),
    ]);
    expect(answers.flatMap(({ errors }) => errors)).toEqual([]);
    const rows = await server.sql("select distinct name, version from accounts where id = any($1)", [[a, b]]);
    expect(rows).toMatchObject([{ version: 3 }]);
    expect(await server.sql("select from contacts where account_id = $1", [gate])).toHaveLength(2);
  });

  it("needs only one connection, so more operations than the pool holds all end", async () => {
    const ann = await server.make.person(["Account VIEW,EDIT GLOBAL"]);
    const first = await server.make.record("Account");
    const attempts = Array.from({ length: 8 }, () =>
      ann.fail(op.RenameTwoAccountsDocument, { first, second: "none", name: "Crowded" }),
    );
    expect((await Promise.all(attempts)).map(({ code }) => code)).toEqual(Array(8).fill("NOT_FOUND"));
    expect(await entriesOf(ann.id)).toHaveLength(8);
  });

  it("issues a view-as token on its own connection, and says whose it is", async () => {
    const { admin, adminId } = server;
    const userId = await server.make.user();
    const viewAs = `viewAs(userId: "${userId}") { viewer { viewedBy { userId } } }`;
    expect(await admin.run(`mutation @atomic { ${viewAs} }`)).toEqual({
      viewAs: { viewer: { viewedBy: { userId: adminId } } },
    });
    // Another connection would still find the user.
    const { code } = await admin.fail(`mutation @atomic { deleteUser(id: "${userId}") { id } ${viewAs} }`);
    expect(code).toBe("NOT_FOUND");
  });
});
