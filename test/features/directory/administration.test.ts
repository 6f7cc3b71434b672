import { beforeAll, describe, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { grants, PASSWORD, uniqueName } from "../../support/fixtures.js";
import { type TestServer, useServer } from "../../support/server.js";

const FORBIDDEN = { code: "FORBIDDEN" };
const MANAGING = [
  "Role VIEW,CREATE,EDIT GLOBAL",
  "User VIEW,CREATE,EDIT,DELETE GLOBAL",
  "Organization VIEW,EDIT GLOBAL",
];

const administratorRole = async ({ admin }: TestServer) =>
  (await admin.run(op.RolesDocument, { filter: { name: { eq: "Administrator" } } })).roles.nodes[0];

describe("a limited administrator", () => {
  const server = useServer();
  let limited;
  const save = (input: Partial<op.CreateRoleInput>) =>
    limited
      .send(op.CreateRoleDocument, { input: { name: uniqueName("Made"), ...input } })
      .then(({ errors }) => errors[0]?.code ?? "ok");

  beforeAll(async () => {
    const lines = [...MANAGING, "Account VIEW DIVISION", "Account.phone VIEW USER", "Lead VIEW ORGANIZATION"];
    limited = await server.make.person(lines, {}, { capabilities: ["MANAGE_PASSWORDS"] });
  });

  it.each([
    [["Account VIEW DIVISION", "Account.phone VIEW USER"], "ok"],
    [["Account VIEW USER", "Account.phone VIEW NONE"], "ok"],
    [["Account VIEW ORGANIZATION", "Account.phone VIEW NONE"], "FORBIDDEN"],
    [["Account EDIT USER"], "FORBIDDEN"],
    [["Account.phone VIEW BUSINESS_UNIT"], "FORBIDDEN"],
    // Silence opens the field wherever the role opens the record, shared records included.
    [["Account VIEW DIVISION"], "FORBIDDEN"],
    [["Account VIEW USER"], "FORBIDDEN"],
  ])("saving a role with %j is %s", async (lines, outcome) => {
    expect(await save({ permissions: grants(...lines) })).toBe(outcome);
  });

  it("hands out no capability or workflow that they lack", async () => {
    expect(await save({ capabilities: ["MANAGE_PASSWORDS"] })).toBe("ok");
    expect(await save({ capabilities: ["VIEW_AUDIT"] })).toBe("FORBIDDEN");
    expect(
      await save({ workflowPermissions: [{ workflow: "lead_qualification", action: "VIEW", level: "USER" }] }),
    ).toBe("FORBIDDEN");
  });

  it("neither gives, clones nor cuts down a stronger role", async () => {
    const strong = await server.make.role(["Contact VIEW GLOBAL"]);
    for (const roleId of [strong, (await administratorRole(server)).id]) {
      expect(
        await limited.fail(op.CreateUserDocument, { input: { username: "puppet", roleIds: [roleId] } }),
      ).toMatchObject(FORBIDDEN);
      expect(await limited.fail(op.UpdateUserDocument, { id: limited.id, input: { roleIds: [roleId] } })).toMatchObject(
        FORBIDDEN,
      );
      expect(await limited.fail(op.CloneRoleDocument, { id: roleId, name: "Copy" })).toMatchObject(FORBIDDEN);
      expect(await limited.fail(op.UpdateRoleDocument, { id: roleId, input: { permissions: [] } })).toMatchObject(
        FORBIDDEN,
      );
    }
  });

  it("cannot take over or lock out a stronger user", async () => {
    const { id } = await server.make.person(["Contact VIEW USER"]);
    expect(await limited.fail(op.SetPasswordDocument, { id, password: PASSWORD })).toMatchObject(FORBIDDEN);
    expect(await limited.fail(op.DeleteUserDocument, { id })).toMatchObject(FORBIDDEN);
    for (const input of [
      { email: "a@example.com" },
      { enabled: false },
      { roleIds: [] },
      { organizationIds: [] },
      { username: "x" },
    ]) {
      expect(await limited.fail(op.UpdateUserDocument, { id, input })).toMatchObject(FORBIDDEN);
    }
    await limited.run(op.UpdateUserDocument, { id, input: { fullName: "Harmless" } });
  });

  it("holds only Global levels where they are no member", async () => {
    const elsewhere = await server.make.organization();
    const roleIds = [await server.make.role(["Lead VIEW ORGANIZATION"])];
    const { createUser } = await limited.run(op.CreateUserDocument, { input: { username: "local", roleIds } });
    const abroad = await server.make.user({ organizationId: elsewhere });
    expect(await limited.fail(op.UpdateUserDocument, { id: abroad, input: { roleIds } })).toMatchObject(FORBIDDEN);
    expect(
      await limited.fail(op.UpdateUserDocument, { id: createUser.id, input: { organizationIds: [elsewhere] } }),
    ).toMatchObject(FORBIDDEN);
    expect(await save({ permissions: grants("Lead VIEW USER"), onlyInOrganizationId: elsewhere })).toBe("FORBIDDEN");
  });

  it("cannot turn a role that is limited to one organization into one that is not", async () => {
    const local = await server.make.person(
      [...MANAGING, "Lead VIEW ORGANIZATION"],
      {},
      { onlyInOrganizationId: server.mainId },
    );
    const input = { name: "Local", permissions: grants("Lead VIEW USER") };
    expect(await local.fail(op.CreateRoleDocument, { input })).toMatchObject(FORBIDDEN);
    const { createRole } = await local.run(op.CreateRoleDocument, {
      input: { ...input, onlyInOrganizationId: server.mainId },
    });
    expect(
      await local.fail(op.UpdateRoleDocument, { id: createRole.id, input: { onlyInOrganizationId: null } }),
    ).toMatchObject(FORBIDDEN);
  });

  it("clones a role with all of its grants", async () => {
    const [original] = (await server.admin.run(op.RolesDocument, { filter: { name: { eq: "Sales Rep" } } })).roles
      .nodes;
    const { cloneRole } = await server.admin.run(op.CloneRoleDocument, { id: original.id, name: "Junior Rep" });
    expect(cloneRole.role).toEqual({ ...original, id: cloneRole.id, name: "Junior Rep" });
    expect(original.workflowPermissions.length).toBeGreaterThan(0);
  });
});

describe("the last administrator", () => {
  const server = useServer();

  it("holds everything through a role that cannot be changed", async () => {
    const { id, permissions } = await administratorRole(server);
    expect(permissions).toContainEqual({ entity: "Account", field: null, action: "SHARE", level: "GLOBAL" });
    expect(await server.admin.fail(op.UpdateRoleDocument, { id, input: { name: "Boss" } })).toMatchObject(FORBIDDEN);
    expect(await server.admin.fail(op.DeleteRoleDocument, { id })).toMatchObject({ code: "CONFLICT" });
  });

  it("stays enabled, in the role, and in an enabled organization", async () => {
    for (const input of [{ enabled: false }, { roleIds: [] }, { organizationIds: [] }]) {
      expect(await server.admin.fail(op.UpdateUserDocument, { id: server.adminId, input })).toMatchObject({
        code: "CONFLICT",
      });
    }
    const disabling = { id: server.mainId, input: { enabled: false } };
    expect(await server.admin.fail(op.UpdateOrganizationDocument, disabling)).toMatchObject({ code: "CONFLICT" });
  });

  it.each(["each other", "themselves"])("stays when two step down %s at the same moment", async (whom) => {
    const roleIds = [(await administratorRole(server)).id];
    const second = await server.make.person([], { roleIds });
    const targets = whom === "themselves" ? [server.adminId, second.id] : [second.id, server.adminId];
    const answers = await Promise.all(
      [server.admin, second].map((caller, index) =>
        caller.send(op.UpdateUserDocument, { id: targets[index], input: { roleIds: [] } }),
      ),
    );
    expect(answers.flatMap(({ errors }) => errors)).toHaveLength(1);
    const [left, ...others] = await server.sql("select user_id from user_roles where role_id = $1", roleIds);
    expect(others).toEqual([]);
    if (left.user_id === second.id) await second.run(op.UpdateUserDocument, { id: server.adminId, input: { roleIds } });
    await server.admin.run(op.DeleteUserDocument, { id: second.id });
  });
});
