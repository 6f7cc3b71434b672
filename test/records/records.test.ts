import { describe, expect, it } from "vitest";
import * as op from "../generated/graphql.js";
import { useServer } from "../support/server.js";

const server = useServer();
const ALL = "VIEW,CREATE,EDIT,DELETE,ASSIGN";

describe("writing a record", () => {
  it("creates with defaults, updates, clears and deletes", async () => {
    const ann = await server.make.person([`Account ${ALL} USER`], { fullName: "Ann Ames" });
    const { createAccount } = await ann.run(op.CreateAccountDocument, {
      input: { name: "Acme", phone: "1", annualRevenue: "12345678901234567890.10" },
    });
    const { id } = createAccount;
    expect(createAccount.account).toMatchObject({
      ownerId: ann.id,
      ownerName: "Ann Ames",
      organizationId: server.mainId,
      version: 1,
      annualRevenue: "12345678901234567890.10",
      access: { actions: ["VIEW", "EDIT", "DELETE", "ASSIGN"], hiddenFields: [], readOnlyFields: [] },
    });
    const { updateAccount } = await ann.run(op.UpdateAccountDocument, { id, input: { phone: null, employees: 3 } });
    expect(updateAccount.account).toMatchObject({ name: "Acme", phone: null, employees: 3, version: 2 });
    await ann.run(op.DeleteAccountDocument, { id });
    expect(await ann.run(op.AccountDocument, { id })).toEqual({ account: null });
  });

  it("leaves the version alone when nothing differs", async () => {
    const id = await server.make.record("Account", { name: "Same", annualRevenue: "1.50" });
    const data = await server.admin.run(op.UpdateAccountDocument, { id, input: { name: "Same", annualRevenue: 1.5 } });
    expect(data.updateAccount.account.version).toBe(1);
  });

  it("lets one of several updates with the same expectedVersion win", async () => {
    const id = await server.make.record("Account");
    const answers = await Promise.all(
      ["a", "b", "c", "d"].map((phone) =>
        server.admin.send(op.UpdateAccountDocument, { id, input: { phone }, expectedVersion: 1 }),
      ),
    );
    expect(answers.map(({ errors }) => errors[0]?.code ?? "ok").sort()).toEqual([
      "CONFLICT",
      "CONFLICT",
      "CONFLICT",
      "ok",
    ]);
  });

  it.each([
    [{ name: "  " }, "name"],
    [{ name: "a\0b" }, "name"],
    [{ name: "a\ud800" }, "name"],
    [{ name: "a", employees: -1 }, "employees"],
    [{ name: "a", annualRevenue: "1,5" }, "annualRevenue"],
    [{ name: "a", annualRevenue: "NaN" }, "annualRevenue"],
    [{ name: "a", annualRevenue: 1e300 }, "annualRevenue"],
  ])("refuses %j, naming the field", async (input, field) => {
    expect(await server.admin.fail(op.CreateAccountDocument, { input })).toMatchObject({
      code: "BAD_USER_INPUT",
      field,
    });
  });

  it.each(["2031-02-30", "0000-01-01", "31.01.2031"])("refuses the date %s", async (birthday) => {
    const failure = await server.admin.fail(op.CreateContactDocument, { input: { lastName: "X", birthday } });
    expect(failure).toMatchObject({ code: "BAD_USER_INPUT", field: "birthday" });
  });

  it("keeps users' text as text", async () => {
    const name = `'); drop table accounts; -- {"a",\\} %_ $1 🙂`;
    const id = await server.make.record("Account", { name });
    for (const variables of [
      { filter: { name: { eq: name } } },
      { filter: { name: { in: [name] } } },
      { search: "%_" },
    ]) {
      expect((await server.admin.run(op.AccountsDocument, variables)).accounts.nodes).toMatchObject([{ id, name }]);
    }
  });

  it("clears references to a deleted record", async () => {
    const accountId = await server.make.record("Account");
    const id = await server.make.record("Contact", { accountId });
    await server.admin.run(op.DeleteAccountDocument, { id: accountId });
    const { contacts } = await server.admin.run(op.ContactsDocument, { filter: { id: { eq: id } } });
    expect(contacts.nodes).toEqual([{ id, version: 2, account: null }]);
  });
});

describe("a hidden record", () => {
  it("answers exactly as one that does not exist", async () => {
    const ann = await server.make.person([`Account ${ALL},SHARE USER`, `Contact ${ALL} USER`]);
    const [hidden, gone] = [await server.make.record("Account"), await server.make.record("Account")];
    await server.admin.run(op.DeleteAccountDocument, { id: gone });
    const answers = (id: string) =>
      Promise.all([
        ann.send(op.AccountDocument, { id }),
        ann.send(op.NodeDocument, { id }),
        ann.send(op.UpdateAccountDocument, { id, input: { name: "x" } }),
        ann.send(op.DeleteAccountDocument, { id }),
        ann.send(op.AssignRecordDocument, { id, ownerId: ann.id }),
        ann.send(op.ShareRecordDocument, { id, granteeId: ann.id }),
        ann.send(op.CreateContactDocument, { input: { lastName: "x", accountId: id } }),
      ]);
    const forHidden = await answers(hidden);
    expect(forHidden).toEqual(await answers(gone));
    expect(forHidden.map(({ errors }) => errors[0]?.code)).toEqual([
      undefined,
      undefined,
      ...Array(5).fill("NOT_FOUND"),
    ]);
    expect((await answers("junk")).map(({ errors }) => errors[0]?.code)).toEqual(
      forHidden.map(({ errors }) => errors[0]?.code),
    );
  });

  it("leaves its visible child in place, with a null parent that a form cannot wipe", async () => {
    const ann = await server.make.person([`Account VIEW USER`, `Contact VIEW,EDIT USER`]);
    const accountId = await server.make.record("Account", { name: "Secret parent" });
    const id = await server.make.record("Contact", { accountId, ownerId: ann.id });
    const count = async (filter: op.ContactFilter) =>
      (await ann.run(op.ContactsDocument, { filter })).contacts.totalCount;
    expect((await ann.run(op.ContactsDocument)).contacts.nodes).toMatchObject([{ id, account: null }]);
    expect(await count({ account: { name: { eq: "Secret parent" } } })).toBe(0);
    expect(await count({ accountId: { eq: accountId } })).toBe(0);
    expect(await count({ accountId: { isNull: true } })).toBe(1);
    await ann.run(op.UpdateContactDocument, { id, input: { accountId: null } });
    expect((await server.admin.run(op.AccountContactsDocument, { id: accountId })).account.contacts.totalCount).toBe(1);
  });

  it("is null in the payload of the change that hid it", async () => {
    const ann = await server.make.person(["Account VIEW USER", "Account ASSIGN ORGANIZATION"]);
    const id = await server.make.record("Account", { ownerId: ann.id });
    expect(await ann.run(op.AssignRecordDocument, { id, ownerId: server.adminId })).toEqual({
      assignRecord: { id, record: null },
    });
  });

  it("is not served from an earlier mutation's loader", async () => {
    const ann = await server.make.person(["Account VIEW,EDIT USER", "Account ASSIGN ORGANIZATION"]);
    const id = await server.make.record("Account", { ownerId: ann.id });
    const { errors } = await ann.send(`mutation {
      first: updateAccount(id: "${id}", input: { phone: "1" }) { account { id } }
      assignRecord(id: "${id}", ownerId: "${server.adminId}") { id }
      again: updateAccount(id: "${id}", input: { phone: "2" }) { id } }`);
    expect(errors).toMatchObject([{ code: "NOT_FOUND" }]);
  });
});

describe("owners", () => {
  it("offers those in reach, and refuses any other alike", async () => {
    const unit = await server.make.unit();
    const ann = await server.make.person([`Account ${ALL} BUSINESS_UNIT`], {
      businessUnitIds: [unit],
      fullName: "Ann",
    });
    const bob = await server.make.user({ businessUnitIds: [unit], fullName: "Bob" });
    await server.make.user({ businessUnitIds: [unit], enabled: false });
    const { ownerChoices } = await ann.run(op.OwnerChoicesDocument, { entity: "Account", action: "CREATE" });
    expect(ownerChoices.nodes).toEqual([
      { id: ann.id, name: "Ann" },
      { id: bob, name: "Bob" },
    ]);
    const { createAccount } = await ann.run(op.CreateAccountDocument, { input: { name: "For Bob", ownerId: bob } });
    expect((await ann.run(op.NodeDocument, { id: createAccount.id })).node).toMatchObject({
      ownerName: "Bob",
      owner: null,
    });
    const refusal = (ownerId: string) => ann.fail(op.CreateAccountDocument, { input: { name: "x", ownerId } });
    expect(await refusal(server.adminId)).toMatchObject({ code: "FORBIDDEN", field: "ownerId" });
    expect(await refusal("nobody")).toEqual(await refusal(server.adminId));
  });

  it("defaults a campaign to the viewer's only unit, and otherwise asks", async () => {
    const units = [await server.make.unit(), await server.make.unit()];
    const lines = ["Campaign VIEW,CREATE BUSINESS_UNIT"];
    const inOne = await server.make.person(lines, { businessUnitIds: [units[0]] });
    const inTwo = await server.make.person(lines, { businessUnitIds: units });
    const variables = { input: { name: "Fair" } };
    expect((await inOne.run(op.CreateCampaignDocument, variables)).createCampaign.campaign.ownerId).toBe(units[0]);
    expect(await inTwo.fail(op.CreateCampaignDocument, variables)).toMatchObject({
      code: "BAD_USER_INPUT",
      field: "ownerId",
    });
  });

  it("keeps owners and references inside the record's organization", async () => {
    const organizationId = await server.make.organization();
    const stranger = await server.make.user({ organizationId });
    const accountId = await server.make.record("Account", { organizationId });
    expect(
      await server.admin.fail(op.CreateAccountDocument, { input: { name: "x", ownerId: stranger } }),
    ).toMatchObject({
      code: "BAD_USER_INPUT",
      field: "ownerId",
    });
    expect(await server.admin.fail(op.CreateContactDocument, { input: { lastName: "x", accountId } })).toMatchObject({
      code: "BAD_USER_INPUT",
      field: "accountId",
    });
  });
});

describe("relations", () => {
  it("take the same number of statements for any page size", async () => {
    const unit = await server.make.unit();
    const entities = ["Account", "Contact", "Opportunity", "User", "BusinessUnit"];
    const lines = [
      ...entities.map((entity) => `${entity} VIEW DIVISION`),
      "Account SHARE DIVISION",
      "Industry VIEW GLOBAL",
    ];
    const ann = await server.make.person(lines, { businessUnitIds: [unit] });
    for (let index = 0; index < 12; index++) {
      const ownerId = await server.make.user({ ownerId: unit, businessUnitIds: [unit], roleIds: [ann.roleId] });
      const accountId = await server.make.record("Account", {
        ownerId,
        industryId: await server.make.record("Industry"),
      });
      await server.make.record("Opportunity", { ownerId, accountId, amount: index });
      for (let count = 0; count < 3; count++) await server.make.record("Contact", { ownerId, accountId });
    }
    const measure = async (first: number) => {
      server.statements.length = 0;
      const { accounts } = await ann.run(op.AccountTreeDocument, { first });
      expect(
        accounts.nodes.map(({ contacts }) => [
          contacts.nodes.length,
          contacts.totalCount,
          contacts.pageInfo.hasNextPage,
        ]),
      ).toEqual(Array(first).fill([2, 3, true]));
      return server.statements.length;
    };
    await measure(1);
    const forTwo = await measure(2);
    expect(await measure(12)).toBe(forTwo);
    expect(forTwo).toBeLessThanOrEqual(15);
  });
});
