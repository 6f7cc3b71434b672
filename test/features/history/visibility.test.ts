import { describe, expect, it } from "vitest";
import * as api from "../../generated/graphql.js";
import { grants, PASSWORD } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";
import { auditor, entries, kinds, story } from "./support.js";

const server = useServer();
const update = (id: string, input: api.UpdateAccountInput) =>
  server.admin.run(api.UpdateAccountDocument, { id, input });
const assign = (id: string, ownerId: string) => server.admin.run(api.AssignRecordDocument, { id, ownerId });
const remove = (id: string) => server.admin.run(api.DeleteAccountDocument, { id });

describe("records", () => {
  it("takes VIEW_AUDIT, which opens no record", async () => {
    const id = await server.make.record("Account");
    const without = await server.make.person(["Account VIEW GLOBAL"]);
    expect((await without.fail(api.HistoryDocument, {})).code).toBe("FORBIDDEN");
    const reader = await auditor(server, []);
    expect(await story(reader, id)).toEqual([]);
    const subjects = new Set((await entries(reader, {})).map(({ recordId }) => recordId));
    expect([...subjects].filter((subject) => subject !== server.mainId).sort()).toEqual(
      [reader.id, reader.roleId].sort(),
    );
  });

  it("judges a live record by where it stands today, and a deleted one by where it stood last", async () => {
    const reader = await auditor(server, ["Account VIEW USER"]);
    const [came, went] = [
      await server.make.record("Account"),
      await server.make.record("Account", { ownerId: reader.id }),
    ];
    await assign(came, reader.id);
    await assign(went, server.adminId);
    expect([await kinds(reader, came), await kinds(reader, went)]).toEqual([["CREATED", "ASSIGNED"], []]);
    await Promise.all([remove(came), remove(went)]);
    expect([await kinds(reader, came), await kinds(reader, went)]).toEqual([["CREATED", "ASSIGNED", "DELETED"], []]);
  });

  it("follows the unit tree and stops at the organization", async () => {
    const { make } = server;
    const top = await make.unit();
    const below = await make.user({ businessUnitIds: [await make.unit({ ownerId: top })] });
    const role = { capabilities: ["VIEW_AUDIT" as const] };
    const lines = ["Account VIEW DIVISION", "Product VIEW ORGANIZATION"];
    const reader = await make.person(lines, { businessUnitIds: [top] }, role);
    const ids = [
      await make.record("Account", { ownerId: below }),
      await make.record("Account"),
      await make.record("Product"),
      await make.record("Product", { organizationId: await make.organization() }),
    ];
    expect((await entries(reader, { recordId: { in: ids } })).map(({ recordId }) => recordId)).toEqual([
      ids[0],
      ids[2],
    ]);
  });

  it("shows a shared record's entries, and its shares only with Share", async () => {
    const reader = await auditor(server, ["Account VIEW,SHARE USER"]);
    const id = await server.make.record("Account");
    await server.admin.run(api.ShareRecordDocument, { id, granteeId: reader.id });
    expect(await kinds(reader, id)).toEqual(["CREATED"]);
    await assign(id, reader.id);
    expect(await kinds(reader, id)).toEqual(["CREATED", "SHARED", "ASSIGNED"]);
  });

  it("keeps a deleted record's entries for those with whom it was shared", async () => {
    const reader = await auditor(server, ["Account VIEW USER"]);
    const id = await server.make.record("Account");
    await server.admin.run(api.ShareRecordDocument, { id, granteeId: reader.id });
    await remove(id);
    expect(await kinds(reader, id)).toEqual(["CREATED", "DELETED"]);
  });

  it("shows steps only with View on their workflow", async () => {
    const transitions = [{ name: "go", from: ["a"], to: "b" }];
    await server.admin.run(api.CreateWorkflowDocument, {
      input: { name: "flow", entity: "Contact", steps: ["a", "b"], transitions },
    });
    const workflowPermissions = [{ workflow: "flow", action: "VIEW", level: "USER" }];
    const reader = await auditor(server, ["Contact VIEW ORGANIZATION"], [], { workflowPermissions });
    const [own, other] = [
      await server.make.record("Contact", { ownerId: reader.id }),
      await server.make.record("Contact"),
    ];
    for (const id of [own, other])
      await server.admin.run(api.PerformTransitionDocument, { id, workflow: "flow", transition: "go" });
    expect((await story(reader, own))[1]).toEqual(["TRANSITIONED", { step: ["a", "b"] }]);
    expect(await kinds(reader, other)).toEqual(["CREATED"]);
  });
});

describe("values", () => {
  it("leaves out hidden fields, and entries that touch nothing else, record by record", async () => {
    const reader = await auditor(server, ["Account VIEW ORGANIZATION", "Account.phone VIEW USER"]);
    const make = (ownerId: string) => server.make.record("Account", { name: "A", phone: "1", ownerId });
    const [own, other] = [await make(reader.id), await make(server.adminId)];
    for (const id of [own, other]) {
      await update(id, { phone: "2" });
      await update(id, { phone: "3", name: "B" });
      await remove(id);
    }
    expect((await story(reader, own)).map(([, changes]) => changes["phone"])).toEqual([
      [null, "1"],
      ["1", "2"],
      ["2", "3"],
      ["3", null],
    ]);
    expect(await story(reader, other)).toEqual([
      ["CREATED", { name: [null, "A"], ownerId: [null, server.adminId] }],
      ["UPDATED", { name: ["A", "B"] }],
      ["DELETED", { name: ["B", null], ownerId: [server.adminId, null] }],
    ]);
  });

  it("counts a reference to a hidden record as null", async () => {
    const reader = await auditor(server, ["Contact VIEW ORGANIZATION", "Account VIEW USER"]);
    const seen = await server.make.record("Account", { ownerId: reader.id });
    const [hidden, alsoHidden] = [await server.make.record("Account"), await server.make.record("Account")];
    const id = await server.make.record("Contact", { accountId: hidden });
    for (const accountId of [alsoHidden, seen, hidden, null, seen]) {
      await server.admin.run(api.UpdateContactDocument, { id, input: { accountId } });
    }
    await remove(seen);
    const told = (await story(reader, id)).map(([, changes]) => changes["account"]);
    expect(told).toEqual([undefined, [null, seen], [seen, null], [null, seen], [seen, null]]);
  });

  it("leaves hidden roles and organizations out of a user's lists and logins", async () => {
    const { admin, mainId, make } = server;
    const reader = await auditor(server, ["User VIEW ORGANIZATION"]);
    const [hiddenRole, elsewhere] = [await make.role([]), await make.organization()];
    const id = await make.user({ username: "traveller", password: PASSWORD });
    await admin.run(api.UpdateUserDocument, {
      id,
      input: { roleIds: [hiddenRole], organizationIds: [mainId, elsewhere] },
    });
    await admin.run(api.UpdateUserDocument, { id, input: { roleIds: [hiddenRole, reader.roleId] } });
    await admin.login("traveller", PASSWORD, elsewhere);

    expect((await story(reader, id)).slice(1)).toEqual([
      ["UPDATED", { roles: [[], [reader.roleId]] }],
      ["LOGIN", {}],
    ]);
    expect(JSON.stringify(await entries(reader, {}))).not.toMatch(new RegExp(`${hiddenRole}|${elsewhere}`));
  });

  it("forgets a removed custom field, and a deleted entity, also when their names come back", async () => {
    const { admin } = server;
    const code = { name: "code", type: "STRING" } as const;
    const input = {
      name: "Ticket",
      ownershipType: "NONE",
      fields: [{ name: "title", type: "STRING" }, code],
    } satisfies api.CreateEntityInput;
    await admin.run(api.CreateEntityDocument, { input });
    const created = await admin.run(api.CreateCustomRecordDocument, {
      input: { entity: "Ticket", values: { title: "T", code: "1" } },
    });
    const { id } = created.createCustomRecord;
    await admin.run(api.UpdateCustomRecordDocument, { id, input: { values: { code: "2" } } });
    expect((await story(admin, id))[1]).toEqual(["UPDATED", { code: ["1", "2"] }]);

    await admin.run(api.RemoveEntityFieldDocument, { entity: "Ticket", name: "code", confirmDataLoss: true });
    await admin.run(api.AddEntityFieldDocument, { entity: "Ticket", input: code });
    expect(await story(admin, id)).toEqual([["CREATED", { title: [null, "T"] }]]);

    await admin.run(api.DeleteEntityDocument, { name: "Ticket", confirmDataLoss: true });
    await admin.run(api.CreateEntityDocument, { input });
    expect(new Set((await entries(admin, { entity: "Ticket" })).map(({ kind }) => kind))).toEqual(
      new Set(["DEFINITION_CHANGED"]),
    );
  });

  it("obeys a role change at once", async () => {
    const reader = await auditor(server, ["Account VIEW GLOBAL"]);
    const id = await server.make.record("Account");
    await update(id, { phone: "1" });
    expect(await kinds(reader, id)).toEqual(["CREATED", "UPDATED"]);
    const permissions = grants("Account VIEW GLOBAL", "Account.phone VIEW NONE");
    await server.admin.run(api.UpdateRoleDocument, { id: reader.roleId, input: { permissions } });
    expect(await kinds(reader, id)).toEqual(["CREATED"]);
  });
});

describe("other entries", () => {
  it("shows a refusal with its record or, where it names none, with its actor", async () => {
    const actor = await server.make.person([]);
    const byRecord = await auditor(server, ["Account VIEW USER"]);
    const byActor = await auditor(server, ["User VIEW ORGANIZATION"]);
    const atGlobal = await auditor(server, ["Account VIEW GLOBAL", "Account.phone VIEW USER"]);
    const [seen, hidden] = [
      await server.make.record("Account", { ownerId: byRecord.id }),
      await server.make.record("Account"),
    ];
    const missing = `${hidden.slice(0, -12)}000000000000`;
    for (const id of [seen, hidden, missing]) await actor.fail(api.DeleteAccountDocument, { id });
    await actor.fail(api.CreateAccountDocument, { input: { name: "No" } });

    const refusals = async (reader) =>
      (await entries(reader, { actorId: { eq: actor.id }, kinds: ["REFUSED"] })).map(({ recordId }) => recordId);
    expect(await refusals(byRecord)).toEqual([seen]);
    expect(await refusals(byActor)).toEqual([null]);
    expect(await refusals(atGlobal)).toEqual([seen, hidden, missing]);
  });

  it("shows a login under an unknown name only with Global View on User", async () => {
    await server.anonymous.fail(api.LoginDocument, { username: "nobody", password: "x" });
    const failures = async (level: string) =>
      entries(await auditor(server, [`User VIEW ${level}`]), { kinds: ["LOGIN_FAILED"] });
    expect(await failures("ORGANIZATION")).toEqual([]);
    expect(await failures("GLOBAL")).toMatchObject([
      { actorId: null, recordId: null, details: { address: "127.0.0.1" } },
    ]);
  });

  it("shows keys and linked identities with their capabilities, and no key of a hidden organization", async () => {
    const { admin, mainId, make } = server;
    const organizationIds = [mainId, await make.organization()];
    const id = await make.user({ organizationIds, roleIds: [await make.role([])] });
    for (const [index, organizationId] of organizationIds.entries()) {
      await admin.run(api.CreateApiKeyDocument, { input: { name: `key ${index}`, userId: id, organizationId } });
    }
    await admin.run(api.LinkIdentityDocument, { id, issuer: "https://issuer.example", subject: "someone" });
    const told = async (reader) =>
      (await entries(reader, { recordId: { eq: id } }))
        .slice(1)
        .map(({ details }) => details.apiKeyName ?? details.subject);
    const holderOf = (...capabilities: api.Capability[]) => auditor(server, ["User VIEW ORGANIZATION"], capabilities);
    expect(await told(admin)).toEqual(["key 0", "key 1", "someone"]);
    expect(await told(await holderOf())).toEqual([]);
    expect(await told(await holderOf("MANAGE_API_KEYS"))).toEqual(["key 0"]);
    expect(await told(await holderOf("MANAGE_PASSWORDS"))).toEqual(["someone"]);
  });

  it("shows definitions with the capability that manages them", async () => {
    await server.admin.run(api.CreateEntityDocument, { input: { name: "Asset", ownershipType: "USER", fields: [] } });
    await server.admin.run(api.CreateWorkflowDocument, {
      input: { name: "upkeep", entity: "Asset", steps: ["a"], transitions: [] },
    });
    const definitions = async (...capabilities: api.Capability[]) =>
      (await entries(await auditor(server, [], capabilities), { entity: "Asset" })).map(({ details, changes }) => [
        details.workflow,
        changes[0].field,
      ]);
    expect(await definitions()).toEqual([]);
    expect(await definitions("MANAGE_ENTITIES")).toEqual([[null, "definition"]]);
    expect(await definitions("MANAGE_WORKFLOWS")).toEqual([["upkeep", "definition"]]);
  });
});
