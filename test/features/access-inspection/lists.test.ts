import { beforeAll, describe, expect, it } from "vitest";
import {
  InspectRoleChangeDocument,
  InspectUnitMoveDocument,
  InspectUserChangeDocument,
  RolesDocument,
  ShareRecordDocument,
  WhoCanAccessDocument,
} from "../../generated/graphql.js";
import { grants } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";
import { allPages } from "./support.js";

const server = useServer();
const ids: Record<string, string> = {};

// Ann is in Top, Bob in Below and Cy in Aside. They own one, two and four accounts, and one of Cy's is shared with Top.
beforeAll(async () => {
  const { make, admin } = server;
  ids.top = await make.unit();
  ids.below = await make.unit({ ownerId: ids.top });
  ids.aside = await make.unit();
  ids.role = await make.role(["Account VIEW DIVISION"]);
  for (const [username, unit, count] of [
    ["ann", "top", 1],
    ["bob", "below", 2],
    ["cy", "aside", 4],
  ] as const) {
    ids[username] = await make.user({ username, roleIds: [ids.role], businessUnitIds: [ids[unit]] });
    for (let made = 0; made < count; made++) ids.account = await make.record("Account", { ownerId: ids[username] });
  }
  await admin.run(ShareRecordDocument, { id: ids.account, granteeId: ids.top });
});

const lines = ({ preview }) =>
  preview.nodes.map((n) => `${n.username} ${n.field ?? n.entity} ${n.action} +${n.gained} -${n.lost}`);
const withRole = async (...given: string[]) =>
  lines(
    await server.admin.run(InspectRoleChangeDocument, { roleId: ids.role, input: { permissions: grants(...given) } }),
  );

describe("previews", () => {
  it("count gains and losses, without what a share gives anyway", async () => {
    expect(await withRole("Account VIEW ORGANIZATION")).toEqual([
      "ann Account VIEW +3 -0",
      "bob Account VIEW +5 -0",
      "cy Account VIEW +3 -0",
    ]);
    expect(await withRole("Account VIEW USER")).toEqual(["ann Account VIEW +0 -2"]);
  });

  it("list a field only where it does not follow its record, and never Create", async () => {
    const given = ["Account VIEW,CREATE DIVISION", "Account.phone VIEW USER"];
    expect(await withRole(...given)).toEqual(["ann phone VIEW +0 -3"]);
  });

  it("follow a moved unit, and the records of a moved user", async () => {
    const move = { businessUnitId: ids.below, parentId: ids.aside };
    const expected = ["ann Account VIEW +0 -2", "cy Account VIEW +2 -0"];
    expect(lines(await server.admin.run(InspectUnitMoveDocument, move))).toEqual(expected);
    const change = { userId: ids.bob, input: { businessUnitIds: [ids.aside] } };
    expect(lines(await server.admin.run(InspectUserChangeDocument, change))).toEqual(
      expected.toSpliced(1, 0, "bob Account VIEW +4 -0", "bob BusinessUnit VIEW +1 -1"),
    );
  });

  it("page within one user's rows, and past users for whom nothing changes", async () => {
    const input = { permissions: grants("Account VIEW,EDIT,DELETE USER") };
    const read = async (first: number, after?: string) =>
      (await server.admin.run(InspectRoleChangeDocument, { roleId: ids.role, input, first, after })).preview;
    const { nodes } = await read(50);
    expect(nodes).toHaveLength(7);
    expect(await allPages((after) => read(1, after))).toEqual(nodes);
  });

  it("save nothing, lock nothing and note nothing", async () => {
    const from = server.statements.length;
    await withRole("Account VIEW GLOBAL");
    await server.admin.run(InspectUnitMoveDocument, { businessUnitId: ids.below });
    await server.admin.run(InspectUserChangeDocument, { userId: ids.bob, input: { roleIds: [], enabled: false } });
    const sent = server.statements.slice(from);
    expect(sent).toContain("begin isolation level repeatable read read only");
    expect(sent.filter((text) => /\b(insert|update|delete|for share|nextval)\b/i.test(text))).toEqual([]);
  });

  it("refuse what the mutation would refuse as input", async () => {
    const { admin, make } = server;
    const role = (input, rest = {}) => admin.fail(InspectRoleChangeDocument, { roleId: ids.role, input, ...rest });
    const move = (parentId: string) => admin.fail(InspectUnitMoveDocument, { businessUnitId: ids.top, parentId });
    const user = (input) => admin.fail(InspectUserChangeDocument, { userId: ids.ann, input });
    const abroad = await make.unit({ organizationId: await make.organization() });
    const { roles } = await admin.run(RolesDocument, { filter: { name: { eq: "Administrator" } } });
    const refusals = await Promise.all([
      role({ permissions: grants("Product VIEW USER") }),
      role({ name: "Sales Rep" }),
      role({ onlyInOrganizationId: ids.top }),
      role({}, { roleId: roles.nodes[0].id }),
      role({}, { after: "nonsense" }),
      role({}, { first: 501 }),
      ...[ids.below, abroad, ids.ann].map(move),
      user({ businessUnitIds: [abroad] }),
      user({ roleIds: null }),
      user({ email: "nonsense" }),
    ]);
    expect(refusals.map(({ code, field = "" }) => `${code} ${field}`.trim())).toEqual([
      "BAD_USER_INPUT permissions",
      "CONFLICT name",
      "NOT_FOUND onlyInOrganizationId",
      "FORBIDDEN",
      "BAD_USER_INPUT after",
      "LIMIT_EXCEEDED first",
      "BAD_USER_INPUT parentId",
      "BAD_USER_INPUT parentId",
      "NOT_FOUND parentId",
      "BAD_USER_INPUT businessUnitIds",
      "BAD_USER_INPUT roleIds",
      "BAD_USER_INPUT email",
    ]);
  });
});

describe("whoCanAccess", () => {
  it("lists by username those who reach the record and those it is shared with", async () => {
    const { whoCanAccess } = await server.admin.run(WhoCanAccessDocument, { recordId: ids.account, action: "VIEW" });
    const inMain = whoCanAccess.nodes.filter(({ organizationId }) => organizationId === server.mainId);
    expect(inMain.map(({ username }) => username)).toEqual(["admin", "ann", "cy"]);
  });

  it("is complete beyond a page, with as many statements for many users as for few", async () => {
    const read = async (after?: string) =>
      (await server.admin.run(WhoCanAccessDocument, { recordId: ids.account, action: "VIEW", first: 500, after }))
        .whoCanAccess;
    const cost = async () => {
      await read();
      const from = server.statements.length;
      return { total: (await read()).totalCount, statements: server.statements.length - from };
    };
    const few = await cost();
    await server.sql(
      `with made as (
        insert into users (id, organization_id, username, enabled)
        select (left($1, 8) || left(md5(n::text), 24))::uuid, $2, 'many' || n, true from generate_series(1, 700) n returning id
      ), members as (insert into memberships (user_id, organization_id) select id, $2 from made)
      insert into user_roles select id, $3 from made`,
      [ids.ann, server.mainId, await server.make.role(["Account VIEW ORGANIZATION"])],
    );
    expect(await cost()).toEqual({ ...few, total: few.total + 700 });
    expect(await allPages(read)).toHaveLength(few.total + 700);
  });
});

it("takes INSPECT_ACCESS, and View on what is asked about", async () => {
  const plain = await server.make.person(
    ["Account", "User", "Role", "BusinessUnit"].map((name) => `${name} VIEW GLOBAL`),
  );
  const blind = await server.make.person([], {}, { capabilities: ["INSPECT_ACCESS"] });
  for (const [client, code] of [
    [plain, "FORBIDDEN"],
    [blind, "NOT_FOUND"],
  ] as const) {
    const refusals = await Promise.all([
      client.fail(WhoCanAccessDocument, { recordId: ids.account, action: "VIEW" }),
      client.fail(InspectRoleChangeDocument, { roleId: ids.role, input: {} }),
      client.fail(InspectUnitMoveDocument, { businessUnitId: ids.below }),
      client.fail(InspectUserChangeDocument, { userId: ids.bob, input: {} }),
    ]);
    expect(refusals.map((refusal) => refusal.code)).toEqual([code, code, code, code]);
  }
});
