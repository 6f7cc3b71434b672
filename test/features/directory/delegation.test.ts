import { beforeAll, describe, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { grants } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";

const FORBIDDEN = { code: "FORBIDDEN" };
const MANAGING = ["Role VIEW,EDIT GLOBAL", "User VIEW,EDIT,DELETE GLOBAL", "Lead VIEW ORGANIZATION"];
const server = useServer();

describe("holding more than the caller", () => {
  let elsewhere: string;
  let roleElsewhere: string;

  beforeAll(async () => {
    elsewhere = await server.make.organization();
    roleElsewhere = await server.make.role(["Contact VIEW ORGANIZATION"], { onlyInOrganizationId: elsewhere });
  });

  it("is never true of oneself", async () => {
    const { make } = server;
    const user = await make.person([], { roleIds: [roleElsewhere] }, { capabilities: ["UPDATE_OWN_PROFILE"] });
    const { updateUser } = await user.run(op.UpdateUserDocument, { id: user.id, input: { email: "me@example.com" } });
    expect(updateUser.user.email).toBe("me@example.com");
  });

  it("is judged, for a membership, in that organization alone", async () => {
    const manager = await server.make.person(MANAGING);
    const id = await server.make.user({ organizationId: elsewhere, roleIds: [roleElsewhere] });
    const input = { organizationIds: [server.mainId] };
    const { updateUser } = await manager.run(op.UpdateUserDocument, { id, input });
    expect(updateUser.user.organizations).toEqual([{ id: server.mainId }]);
  });

  it("is judged, for someone who has left, where their record lives", async () => {
    const { make } = server;
    const manager = await make.person(MANAGING);
    const id = await make.user({ roleIds: [await make.role(["Lead VIEW USER"])] });
    await manager.run(op.UpdateUserDocument, { id, input: { organizationIds: [] } });
    await manager.run(op.DeleteUserDocument, { id });
    const stronger = await make.user({ organizationIds: [], roleIds: [await make.role(["Contact VIEW USER"])] });
    expect(await manager.fail(op.DeleteUserDocument, { id: stronger })).toMatchObject(FORBIDDEN);
  });
});

describe("a restriction on a field of one's own records", () => {
  const restrictions = ["User.email EDIT NONE", "Organization.description VIEW NONE"];
  const managing = ["Role VIEW,EDIT GLOBAL", "User VIEW GLOBAL"];
  const capabilities: op.Capability[] = ["UPDATE_OWN_PROFILE"];

  it.each(restrictions)("cannot be taken out of one's own role: %s", async (restriction) => {
    const caller = await server.make.person([...managing, restriction], {}, { capabilities });
    const saving = (...lines: string[]) => ({ id: caller.roleId, input: { permissions: grants(...lines) } });
    expect(await caller.fail(op.UpdateRoleDocument, saving(...managing))).toMatchObject(FORBIDDEN);
    await caller.run(op.UpdateRoleDocument, saving(managing[0], restriction));
  });

  it("cannot be shed with its role", async () => {
    const { make } = server;
    const [restricting, other] = [await make.role([restrictions[1]]), await make.role([])];
    const caller = await make.person(["User VIEW,EDIT GLOBAL"], { roleIds: [restricting, other] });
    const keeping = (roleId: string) => ({ id: caller.id, input: { roleIds: [caller.roleId, roleId] } });
    expect(await caller.fail(op.UpdateUserDocument, keeping(other))).toMatchObject({ ...FORBIDDEN, field: "roleIds" });
    await caller.run(op.UpdateUserDocument, keeping(restricting));
  });

  it("cannot be shed one role at a time in one batch", async () => {
    const second = await server.make.role([restrictions[1]]);
    const caller = await server.make.person([...managing, restrictions[1]], { roleIds: [second] });
    const save = [
      { id: second, permissions: [] },
      { id: caller.roleId, permissions: grants(...managing) },
    ];
    expect(await caller.fail(op.ApplyRolesDocument, { save })).toMatchObject(FORBIDDEN);
  });
});

describe("a refusal", () => {
  it("names the argument of transferRecords that is at fault", async () => {
    const [fromUserId, toUserId] = [await server.make.user(), await server.make.user({ enabled: false })];
    await server.make.record("Lead", { ownerId: fromUserId });
    expect(await server.admin.fail(op.TransferRecordsDocument, { fromUserId, toUserId })).toMatchObject({
      code: "BAD_USER_INPUT",
      field: "toUserId",
    });
  });

  it("does not take a workflow with a dot in its name for another's transition", async () => {
    const transitions = [{ name: "b", from: ["x"], to: "x" }];
    for (const name of ["a", "a.b"])
      await server.admin.run(op.CreateWorkflowDocument, { input: { name, entity: "Lead", steps: ["x"], transitions } });
    const workflowPermissions: op.WorkflowPermissionInput[] = [
      { workflow: "a", transition: "b", action: "PERFORM", level: "USER" },
      { workflow: "a.b", transition: null, action: "PERFORM", level: "USER" },
    ];
    const { createRole } = await server.admin.run(op.CreateRoleDocument, {
      input: { name: "Dots", workflowPermissions },
    });
    expect(createRole.role.workflowPermissions).toEqual(workflowPermissions);
  });
});
