import { describe, expect, it } from "vitest";
import { ApplyRolesDocument, type SaveRoleInput } from "../../generated/graphql.js";
import { grants } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";

const server = useServer();
const stored = () => server.sql("select * from roles r join role_grants g on g.role_id = r.id order by r.id");

describe("applyRoles", () => {
  it("deletes first, then creates and changes", async () => {
    const old = await server.make.role([], { name: "Reused" });
    const kept = await server.make.role(["Lead VIEW USER"], { name: "Kept", description: "Stays" });
    const { applyRoles } = await server.admin.run(ApplyRolesDocument, {
      save: [{ name: "Reused" }, { id: kept, expectedVersion: 1, capabilities: ["VIEW_AUDIT"] }],
      delete: [{ id: old, expectedVersion: 1 }],
    });
    expect(applyRoles).toEqual({ savedIds: [expect.any(String), kept], deletedIds: [old] });
    const roles = await stored();
    expect(roles.find(({ name }) => name === "Reused").id).toBe(applyRoles.savedIds[0]);
    expect(roles.find(({ id }) => id === kept)).toMatchObject({
      version: 2,
      description: "Stays",
      capabilities: ["VIEW_AUDIT"],
      permissions: [{ entity: "Lead", level: "USER" }],
    });
  });

  it("changes nothing when one role is refused, and gives the path to the cause", async () => {
    const caller = await server.make.person(["Role VIEW,CREATE,EDIT,DELETE GLOBAL", "Account VIEW USER"]);
    const [id, spare] = [await server.make.role([]), await server.make.role([])];
    const above = await server.make.role(["Account VIEW GLOBAL"]);
    const hidden = await server.make.organization();
    const before = await stored();
    const administrator = before.find((role) => role.is_administrator).id;
    for (const [role, code, field] of [
      [{ id, expectedVersion: 7, description: "x" }, "CONFLICT", "save.1.expectedVersion"],
      [{ name: "FIRST" }, "CONFLICT", "save.1.name"],
      [{}, "BAD_USER_INPUT", "save.1.name"],
      [{ name: "New", expectedVersion: 1 }, "BAD_USER_INPUT", "save.1.expectedVersion"],
      [{ id, permissions: grants("Account VIEW USER", "Product VIEW USER") }, "BAD_USER_INPUT", "save.1.permissions.1"],
      [{ id, permissions: grants("Account VIEW,EDIT USER") }, "FORBIDDEN", "save.1.permissions.1"],
      [{ id, capabilities: ["VIEW_AUDIT"] }, "FORBIDDEN", "save.1.capabilities.0"],
      [{ id, onlyInOrganizationId: hidden }, "NOT_FOUND", "save.1.onlyInOrganizationId"],
      [{ id: above, permissions: [] }, "FORBIDDEN", "save.1"],
      [{ id: administrator, description: "x" }, "FORBIDDEN", "save.1"],
    ] satisfies [SaveRoleInput, string, string][]) {
      const batch = { delete: [{ id: spare }], save: [{ name: "First" }, role] };
      expect(await caller.fail(ApplyRolesDocument, batch)).toMatchObject({ code, field });
    }
    const inUse = await caller.fail(ApplyRolesDocument, { delete: [{ id: spare }, { id: caller.roleId }] });
    expect(inUse).toMatchObject({ code: "CONFLICT", field: "delete.1" });
    const stale = await caller.fail(ApplyRolesDocument, { delete: [{ id: spare, expectedVersion: 2 }] });
    expect(stale).toMatchObject({ code: "CONFLICT", field: "delete.0.expectedVersion" });
    expect(await stored()).toEqual(before);
  });

  it("answers alike for a hidden role and for one that is gone", async () => {
    const caller = await server.make.person([]);
    const id = await server.make.role([]);
    const answers = async () => [
      await caller.fail(ApplyRolesDocument, { save: [{ id, name: "Mine" }] }),
      await caller.fail(ApplyRolesDocument, { delete: [{ id }] }),
    ];
    const hidden = await answers();
    await server.admin.run(ApplyRolesDocument, { delete: [{ id }] });
    expect(await answers()).toEqual(hidden);
    expect(hidden.map(({ code }) => code)).toEqual(["NOT_FOUND", "NOT_FOUND"]);
    expect((await server.anonymous.fail(ApplyRolesDocument, { save: [{ name: "X" }] })).code).toBe("UNAUTHENTICATED");
  });
});
