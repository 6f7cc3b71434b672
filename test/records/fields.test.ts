import { beforeAll, describe, expect, it } from "vitest";
import * as op from "../generated/graphql.js";
import { grants } from "../support/fixtures.js";
import { useServer } from "../support/server.js";

const server = useServer();

describe("a field hidden on some rows", () => {
  let ann, own: string, other: string;
  const list = async (variables: op.AccountsQueryVariables = {}) =>
    (await ann.run(op.AccountsDocument, variables)).accounts;

  beforeAll(async () => {
    const fields = ["Account.phone VIEW USER", "Account.annualRevenue VIEW USER", "Account.employees EDIT NONE"];
    ann = await server.make.person(["Account VIEW,EDIT ORGANIZATION", "Contact VIEW ORGANIZATION", ...fields]);
    own = await server.make.record("Account", { ownerId: ann.id, phone: "555-own", annualRevenue: 10 });
    other = await server.make.record("Account", { phone: "111-secret", annualRevenue: 1 });
    await server.make.record("Contact", { accountId: other });
  });

  it("is null there, with no error, and named in access", async () => {
    expect((await list()).nodes).toMatchObject([
      { id: own, phone: "555-own", access: { hiddenFields: [], readOnlyFields: ["employees"] } },
      { id: other, phone: null, access: { hiddenFields: ["phone", "annualRevenue"], readOnlyFields: ["employees"] } },
    ]);
  });

  it("is null in filters, search, order, cursors and totals", async () => {
    expect((await list({ filter: { phone: { startsWith: "111" } } })).totalCount).toBe(0);
    expect((await list({ filter: { phone: { isNull: true } } })).nodes).toMatchObject([{ id: other }]);
    expect((await list({ filter: { not: { phone: { eq: "111-secret" } } } })).totalCount).toBe(2);
    expect((await list({ search: "secret" })).totalCount).toBe(0);
    expect((await list({ search: "555" })).totalCount).toBe(1);
    const byPhone = await list({ orderBy: [{ field: "PHONE" }] });
    expect(byPhone.nodes.map(({ id }) => id)).toEqual([own, other]);
    expect(Buffer.from(byPhone.pageInfo.endCursor, "base64url").toString()).not.toContain("secret");
    expect(byPhone.aggregates.annualRevenue).toEqual({ sum: "10", min: "10", max: "10", avg: "10" });
  });

  it("is null through a relation, its filter, and a payload", async () => {
    expect((await ann.run(op.ContactsDocument)).contacts.nodes).toMatchObject([
      { account: { id: other, phone: null } },
    ]);
    const filter = { account: { phone: { eq: "111-secret" } } };
    expect((await ann.run(op.ContactsDocument, { filter })).contacts.totalCount).toBe(0);
    const { updateAccount } = await ann.run(op.UpdateAccountDocument, { id: other, input: { name: "Renamed" } });
    expect(updateAccount.account).toMatchObject({ name: "Renamed", phone: null });
  });

  it.each([{ phone: "111-secret" }, { phone: "guess" }, { phone: null }, { employees: -1 }])(
    "refuses the whole input that names %j",
    async (named) => {
      const failure = await ann.fail(op.UpdateAccountDocument, { id: other, input: { description: "lost", ...named } });
      expect(failure).toMatchObject({ code: "FORBIDDEN", field: Object.keys(named)[0] });
      expect((await ann.run(op.AccountDocument, { id: other })).account.description).toBeNull();
    },
  );
});

it("lets a silent role lift a restriction only on the records that it opens", async () => {
  const silent = await server.make.role(["Account VIEW USER"]);
  const ann = await server.make.person(["Account VIEW ORGANIZATION", "Account.phone VIEW NONE"], { roleIds: [silent] });
  const ids = [
    await server.make.record("Account", { ownerId: ann.id, phone: "1" }),
    await server.make.record("Account", { phone: "2" }),
  ];
  const { accounts } = await ann.run(op.AccountsDocument, { filter: { id: { in: ids } } });
  expect(accounts.nodes.map(({ phone }) => phone)).toEqual(["1", null]);
});

it("judges a field's Create level on the new record", async () => {
  const ann = await server.make.person(["Account VIEW,CREATE ORGANIZATION", "Account.phone CREATE USER"]);
  const input = { name: "New", phone: "1" };
  expect((await ann.run(op.CreateAccountDocument, { input })).createAccount.account.phone).toBe("1");
  const failure = await ann.fail(op.CreateAccountDocument, { input: { ...input, ownerId: server.adminId } });
  expect(failure).toMatchObject({ code: "FORBIDDEN", field: "phone" });
});

it("leaves a child out of its parent's list where the reference is hidden", async () => {
  const ann = await server.make.person(["Account VIEW GLOBAL", "Contact VIEW GLOBAL", "Contact.account VIEW NONE"]);
  const id = await server.make.record("Account");
  await server.make.record("Contact", { accountId: id });
  expect((await ann.run(op.AccountContactsDocument, { id })).account.contacts).toEqual({ totalCount: 0, nodes: [] });
});

it("shows one's own email without any level, unless a role restricts it", async () => {
  const email = "me@example.com";
  const emailOf = async (lines: string[]) =>
    (await (await server.make.person(lines, { email })).run(op.ViewerDocument)).viewer.user.email;
  expect(await emailOf([])).toBe(email);
  expect(await emailOf(["User.email VIEW NONE"])).toBeNull();
});

it.each([
  "Campaign VIEW USER",
  "Product VIEW DIVISION",
  "Industry VIEW ORGANIZATION",
  "Product ASSIGN GLOBAL",
  "User SHARE GLOBAL",
  "Account CONFIGURE GLOBAL",
  "Account.phone DELETE NONE",
  "Campaign.budget VIEW USER",
  "Account.ownerId VIEW NONE",
  "User.fullName VIEW NONE",
  "Role.name VIEW NONE",
  "Nothing VIEW GLOBAL",
  "Account VIEW,VIEW GLOBAL",
])("refuses a role with %s", async (line) => {
  const failure = await server.admin.fail(op.CreateRoleDocument, { input: { name: "Bad", permissions: grants(line) } });
  expect(failure).toMatchObject({ code: "BAD_USER_INPUT", field: "permissions" });
});
