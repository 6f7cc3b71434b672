import { describe, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { PASSWORD } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";

const server = useServer();
const conflict = (cause: RegExp) => ({ code: "CONFLICT", message: expect.stringMatching(cause) });

describe("organizations", () => {
  it("offer the Organization level from the second on, which starts private", async () => {
    const levels = async () =>
      (await server.admin.run(op.EntitiesDocument)).entities.find(({ name }) => name === "Product").accessLevels;
    expect(await levels()).toEqual(["NONE", "GLOBAL"]);
    await server.make.role(["Account VIEW GLOBAL"], { name: "Everywhere" });
    const { createOrganization } = await server.admin.run(op.CreateOrganizationDocument, { input: { name: "Second" } });
    expect(createOrganization.rolesWithGlobalReach).toEqual([{ name: "Administrator" }, { name: "Everywhere" }]);
    expect(await levels()).toEqual(["NONE", "ORGANIZATION", "GLOBAL"]);
    expect((await server.admin.run(op.ViewerDocument)).viewer.organizations).toContainEqual({
      id: createOrganization.id,
    });
  });

  it("have one global at most, where only Global counts and the organization must be named", async () => {
    const created = await Promise.all(
      ["HQ 1", "HQ 2"].map((name) =>
        server.admin.send(op.CreateOrganizationDocument, { input: { name, isGlobal: true } }),
      ),
    );
    expect(created.flatMap(({ errors }) => errors)).toMatchObject([{ code: "CONFLICT", field: "isGlobal" }]);
    const organizationId = created.find(({ data }) => data).data.createOrganization.id;
    const ann = await server.make.person(["Account VIEW ORGANIZATION", "Contact VIEW,CREATE GLOBAL"], {
      organizationId,
    });
    await server.make.record("Account", { organizationId, ownerId: ann.id });
    expect((await ann.run(op.AccountsDocument)).accounts.totalCount).toBe(0);
    expect((await ann.run(op.ViewerDocument)).viewer.permissions.map(({ entity }) => entity)).toEqual([
      "Contact",
      "Contact",
    ]);
    const input = { lastName: "X" };
    expect(await ann.fail(op.CreateContactDocument, { input })).toMatchObject({
      code: "BAD_USER_INPUT",
      field: "organizationId",
    });
    const inMain = { ...input, organizationId: server.mainId };
    expect(await ann.fail(op.CreateContactDocument, { input: inMain })).toMatchObject({
      code: "BAD_USER_INPUT",
      field: "ownerId",
    });
    await ann.run(op.CreateContactDocument, { input: { ...inMain, ownerId: server.adminId } });
    expect((await ann.run(op.ContactsDocument)).contacts.totalCount).toBe(1);
  });

  it("are deleted only when they hold nothing", async () => {
    const id = await server.make.organization();
    const refusal = () => server.admin.fail(op.DeleteOrganizationDocument, { id });
    const account = await server.make.record("Account", { organizationId: id });
    const member = await server.make.user({ organizationIds: [id] });
    const role = await server.make.role([], { onlyInOrganizationId: id });
    expect(await refusal()).toMatchObject(conflict(/Account/));
    await server.admin.run(op.DeleteAccountDocument, { id: account });
    expect(await refusal()).toMatchObject(conflict(/members/));
    await server.admin.run(op.DeleteUserDocument, { id: member });
    expect(await refusal()).toMatchObject(conflict(/role/));
    await server.admin.run(op.DeleteRoleDocument, { id: role });
    await server.admin.run(op.DeleteOrganizationDocument, { id });
    expect((await server.admin.run(op.NodeDocument, { id })).node).toBeNull();
  });
});

describe("the unit tree", () => {
  it("takes an older unit under a newer one, and reach follows at once", async () => {
    const older = await server.make.unit();
    const below = await server.make.unit({ ownerId: older });
    const newer = await server.make.unit();
    const boss = await server.make.person(["Account VIEW DIVISION"], { businessUnitIds: [newer] });
    const worker = await server.make.user({ businessUnitIds: [below] });
    await server.make.record("Account", { ownerId: worker });
    const count = async () => (await boss.run(op.AccountsDocument)).accounts.totalCount;
    expect(await count()).toBe(0);
    await server.admin.run(op.AssignRecordDocument, { id: older, ownerId: newer });
    expect(await count()).toBe(1);
    const { businessUnit } = await server.admin.run(op.BusinessUnitDocument, { id: older });
    expect(businessUnit).toMatchObject({ parent: { id: newer }, children: { nodes: [{ id: below }] } });
    await server.admin.run(op.UpdateUserDocument, { id: worker, input: { businessUnitIds: [] } });
    expect(await count()).toBe(0);
  });

  it("refuses a move under itself, a descendant, or another organization's unit", async () => {
    const id = await server.make.unit();
    const grandchild = await server.make.unit({ ownerId: await server.make.unit({ ownerId: id }) });
    const foreign = await server.make.unit({ organizationId: await server.make.organization() });
    for (const ownerId of [id, grandchild, foreign]) {
      expect(await server.admin.fail(op.AssignRecordDocument, { id, ownerId })).toMatchObject({
        code: "BAD_USER_INPUT",
        field: "ownerId",
      });
    }
  });

  it("makes no cycle of two moves at the same moment", async () => {
    for (let round = 0; round < 5; round++) {
      const [a, b] = [await server.make.unit(), await server.make.unit()];
      const answers = await Promise.all([
        server.admin.send(op.AssignRecordDocument, { id: a, ownerId: b }),
        server.admin.send(op.AssignRecordDocument, { id: b, ownerId: a }),
      ]);
      expect(answers.flatMap(({ errors }) => errors)).toMatchObject([{ code: "BAD_USER_INPUT" }]);
    }
  });

  it("keeps one's own unit from being hung out of reach", async () => {
    const id = await server.make.unit({ ownerId: await server.make.unit() });
    const ann = await server.make.person(["BusinessUnit VIEW,ASSIGN DIVISION"], { businessUnitIds: [id] });
    for (const ownerId of [await server.make.unit(), null]) {
      expect(await ann.fail(op.AssignRecordDocument, { id, ownerId })).toMatchObject({ code: "FORBIDDEN" });
    }
  });

  it("keeps a unit that owns anything or has users", async () => {
    const id = await server.make.unit();
    const child = await server.make.unit({ ownerId: id });
    await server.make.user({ businessUnitIds: [child] });
    expect(await server.admin.fail(op.DeleteBusinessUnitDocument, { id })).toMatchObject(conflict(/owns BusinessUnit/));
    expect(await server.admin.fail(op.DeleteBusinessUnitDocument, { id: child })).toMatchObject(conflict(/assigned/));
    await server.admin.run(op.AssignRecordDocument, { id: child, ownerId: null });
    await server.admin.run(op.DeleteBusinessUnitDocument, { id });
  });
});

describe("users", () => {
  it("have unique usernames in any letter case", async () => {
    expect(await server.admin.fail(op.CreateUserDocument, { input: { username: "ADMIN" } })).toMatchObject({
      code: "CONFLICT",
      field: "username",
    });
  });

  it("keep the list entries that the editor cannot see", async () => {
    const [seen, unseen] = [await server.make.unit(), await server.make.unit()];
    const lines = ["User VIEW,EDIT ORGANIZATION", "BusinessUnit VIEW,EDIT BUSINESS_UNIT"];
    const editor = await server.make.person(lines, { businessUnitIds: [seen] });
    const id = await server.make.user({ businessUnitIds: [seen, unseen] });
    expect((await editor.run(op.UserDocument, { id })).user.businessUnits).toEqual([{ id: seen }]);
    expect(
      (await editor.run(op.UsersDocument, { filter: { businessUnits: { id: { eq: unseen } } } })).users.nodes,
    ).toEqual([]);
    await editor.run(op.UpdateUserDocument, { id, input: { businessUnitIds: [] } });
    expect((await server.admin.run(op.UserDocument, { id })).user.businessUnits).toEqual([{ id: unseen }]);
  });

  it("join a unit or another organization only with Edit on it", async () => {
    const [unit, other] = [await server.make.unit(), await server.make.organization()];
    const editor = await server.make.person([
      "User VIEW,EDIT GLOBAL",
      "BusinessUnit VIEW GLOBAL",
      "Organization VIEW GLOBAL",
    ]);
    const id = await server.make.user({ organizationIds: [] });
    await editor.run(op.UpdateUserDocument, { id, input: { organizationIds: [server.mainId] } });
    for (const input of [{ businessUnitIds: [unit] }, { organizationIds: [server.mainId, other] }]) {
      expect(await editor.fail(op.UpdateUserDocument, { id, input })).toMatchObject({
        code: "FORBIDDEN",
        field: Object.keys(input)[0],
      });
    }
  });

  it("have units only inside their organizations", async () => {
    const organizationId = await server.make.organization();
    const unit = await server.make.unit({ organizationId });
    const input = { username: "wanderer", businessUnitIds: [unit] };
    expect(await server.admin.fail(op.CreateUserDocument, { input })).toMatchObject({
      code: "BAD_USER_INPUT",
      field: "businessUnitIds",
    });
    const id = await server.make.user({ ...input, organizationIds: [server.mainId, organizationId] });
    const { updateUser } = await server.admin.run(op.UpdateUserDocument, {
      id,
      input: { organizationIds: [server.mainId] },
    });
    expect(updateUser.user.businessUnits).toEqual([]);
  });

  it("change their own name and email with UPDATE_OWN_PROFILE, and nothing else", async () => {
    const ann = await server.make.person([], {}, { capabilities: ["UPDATE_OWN_PROFILE"] });
    const input = { fullName: "Ann", email: "ann@example.com" };
    expect((await ann.run(op.UpdateUserDocument, { id: ann.id, input })).updateUser.user).toMatchObject(input);
    for (const other of [{ enabled: false }, { roleIds: [] }, { username: "root" }]) {
      expect(await ann.fail(op.UpdateUserDocument, { id: ann.id, input: other })).toMatchObject({ code: "FORBIDDEN" });
    }
    const bob = await server.make.person(["User VIEW,EDIT GLOBAL"]);
    expect(await bob.fail(op.UpdateUserDocument, { id: bob.id, input })).toMatchObject({ code: "FORBIDDEN" });
  });

  it("have validated settings, with the organization's as the default", async () => {
    const organizationId = await server.make.organization();
    await server.admin.run(op.UpdateOrganizationDocument, {
      id: organizationId,
      input: { locale: "de-CH", timeZone: "Europe/Zurich" },
    });
    const ann = await server.make.person([], { organizationId }, { capabilities: ["UPDATE_OWN_SETTINGS"] });
    await ann.run(op.UpdateUserSettingsDocument, { id: ann.id, input: { timeZone: "asia/tokyo" } });
    expect((await ann.run(op.ViewerDocument)).viewer.settings).toEqual({ locale: "de-CH", timeZone: "Asia/Tokyo" });
    for (const input of [{ timeZone: "Mars/Olympus" }, { locale: "not a locale" }]) {
      expect(await ann.fail(op.UpdateUserSettingsDocument, { id: ann.id, input })).toMatchObject({
        code: "BAD_USER_INPUT",
        field: Object.keys(input)[0],
      });
    }
  });

  it("take Configure for another's settings, and the capability for their own", async () => {
    const id = await server.make.user();
    const input = { locale: "fr" };
    const editor = await server.make.person(["User VIEW,EDIT GLOBAL"]);
    const configurer = await server.make.person(["User VIEW,CONFIGURE GLOBAL"]);
    expect(await editor.fail(op.UpdateUserSettingsDocument, { id, input })).toMatchObject({ code: "FORBIDDEN" });
    expect((await configurer.run(op.UpdateUserSettingsDocument, { id, input })).updateUserSettings.user.locale).toBe(
      "fr",
    );
    expect(await configurer.fail(op.UpdateUserSettingsDocument, { id: configurer.id, input })).toMatchObject({
      code: "FORBIDDEN",
    });
  });

  it("get a new password only from someone with MANAGE_PASSWORDS and Edit", async () => {
    const target = await server.make.person([]);
    const variables = { id: target.id, password: `new ${PASSWORD}` };
    const withoutCapability = await server.make.person(["User VIEW,EDIT GLOBAL"]);
    const withoutEdit = await server.make.person(["User VIEW GLOBAL"], {}, { capabilities: ["MANAGE_PASSWORDS"] });
    for (const caller of [withoutCapability, withoutEdit]) {
      expect(await caller.fail(op.SetPasswordDocument, variables)).toMatchObject({ code: "FORBIDDEN" });
    }
    const both = await server.make.person([], { roleIds: [withoutCapability.roleId, withoutEdit.roleId] });
    await both.run(op.SetPasswordDocument, variables);
    await server.anonymous.login(target.username, variables.password);
  });
});

describe("a leaving user", () => {
  it("is deleted once their records are handed over, all or none", async () => {
    const unit = await server.make.unit();
    const [fromUserId, toUserId] = [
      await server.make.user({ businessUnitIds: [unit] }),
      await server.make.user({ businessUnitIds: [unit] }),
    ];
    for (const entity of ["Account", "Account", "Contact", "Lead"])
      await server.make.record(entity, { ownerId: fromUserId });
    const manager = (...lines: string[]) =>
      server.make.person(["Account VIEW,ASSIGN BUSINESS_UNIT", ...lines], { businessUnitIds: [unit] });
    const transfer = { fromUserId, toUserId };

    const withoutAssign = await manager("Contact VIEW BUSINESS_UNIT");
    expect(await withoutAssign.fail(op.TransferRecordsDocument, transfer)).toMatchObject({ code: "FORBIDDEN" });
    const withoutLeads = await manager("Contact VIEW,ASSIGN BUSINESS_UNIT");
    expect(await withoutLeads.fail(op.TransferRecordsDocument, { fromUserId, toUserId: server.adminId })).toMatchObject(
      { code: "FORBIDDEN" },
    );
    expect((await withoutLeads.run(op.TransferRecordsDocument, transfer)).transferRecords.transferred).toEqual([
      { entity: "Account", count: 2 },
      { entity: "Contact", count: 1 },
    ]);
    expect(await server.admin.fail(op.DeleteUserDocument, { id: fromUserId })).toMatchObject(conflict(/owns Lead/));
    await server.admin.run(op.TransferRecordsDocument, transfer);
    await server.admin.run(op.DeleteUserDocument, { id: fromUserId });
    expect(
      (await server.admin.run(op.AccountsDocument, { filter: { ownerId: { eq: toUserId } } })).accounts.totalCount,
    ).toBe(2);
  });

  it("is never deleted from under a record that is being created", async () => {
    for (let round = 0; round < 5; round++) {
      const id = await server.make.user();
      const answers = await Promise.all([
        server.admin.send(op.DeleteUserDocument, { id }),
        server.admin.send(op.CreateAccountDocument, { input: { name: "Race", ownerId: id } }),
      ]);
      expect(answers.flatMap(({ errors }) => errors)).toMatchObject([
        { code: expect.stringMatching(/CONFLICT|NOT_FOUND/) },
      ]);
    }
  });

  it("cannot be oneself, and a role in use stays", async () => {
    const ann = await server.make.person(["User VIEW,DELETE GLOBAL"]);
    expect(await ann.fail(op.DeleteUserDocument, { id: ann.id })).toMatchObject(conflict(/yourself/));
    expect(await server.admin.fail(op.DeleteRoleDocument, { id: ann.roleId })).toMatchObject(conflict(/in use/));
  });
});
