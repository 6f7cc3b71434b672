import { expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";
import { PASSWORD } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";
import { exportCsv, importCsv, named, stored } from "../import-export/support.js";
import { connect } from "../subscriptions/support.js";

const server = useServer();
const team = (memberIds: string[], input = {}) => server.make.record("Team", { memberIds, ...input });
const setMembers = (id: string, memberIds: string[], client = server.admin) =>
  client.run(op.UpdateTeamDocument, { id, input: { memberIds } });
const membersOf = async (id: string) =>
  (await server.admin.run(op.TeamDocument, { id })).team.members.map((member) => member.id);
const accountsOf = async (client: Client) => (await client.run(op.AccountsDocument)).accounts.nodes.map(({ id }) => id);

async function accountSharedWith(granteeId: string) {
  const id = await server.make.record("Account");
  await server.admin.run(op.ShareRecordDocument, { id, granteeId });
  return id;
}

it("opens what is shared with it from the next request on, and nothing that its members own", async () => {
  const ann = await server.make.person(["Account VIEW DIVISION"]);
  const bob = await server.make.user();
  await server.make.record("Account", { ownerId: bob });
  const id = await team([bob], { name: "Harbor deal" });
  const account = await accountSharedWith(id);
  expect([await accountsOf(ann), await ann.run(op.TeamDocument, { id })]).toEqual([[], { team: null }]);

  await setMembers(id, [ann.id, bob]);
  expect(await accountsOf(ann)).toEqual([account]);
  expect((await ann.run(op.TeamDocument, { id })).team).toMatchObject({
    members: [{ id: ann.id }],
    access: { actions: ["VIEW"] },
  });
  const question = { recordId: account, action: "VIEW" as const };
  const { reasons } = (await server.admin.run(op.ExplainAccessDocument, { ...question, userId: ann.id })).explainAccess;
  expect(reasons.map(({ message }) => message)).toContain(
    `This Account is shared with one of ${ann.username}'s teams, Harbor deal.`,
  );
  expect((await server.admin.run(op.WhoCanAccessDocument, question)).whoCanAccess.nodes).toContainEqual(
    expect.objectContaining({ userId: ann.id }),
  );

  await setMembers(id, [bob]);
  expect(await accountsOf(ann)).toEqual([]);
});

it("takes only members of its organization, and is a grantee only there", async () => {
  const organizationId = await server.make.organization();
  const input = { name: "Mixed", memberIds: [await server.make.user({ organizationId })] };
  expect(await server.admin.fail(op.CreateTeamDocument, { input })).toMatchObject({
    code: "BAD_USER_INPUT",
    field: "memberIds",
  });
  const abroad = { id: await server.make.record("Account"), granteeId: await team([], { organizationId }) };
  expect(await server.admin.fail(op.ShareRecordDocument, abroad)).toMatchObject({ code: "BAD_USER_INPUT" });
  expect(await server.admin.fail(op.HandOverDocument, { id: abroad.granteeId, ownerId: null })).toMatchObject({
    code: "BAD_USER_INPUT",
  });
});

it("loses a member who leaves the organization or is deleted, and notes that in its history", async () => {
  const other = await server.make.organization();
  const ann = await server.make.person(["Account VIEW USER"], { organizationIds: [server.mainId, other] });
  const bob = await server.make.user();
  const id = await team([ann.id, bob]);
  await accountSharedWith(id);
  for (const organizationIds of [[other], [other, server.mainId]]) {
    await server.admin.run(op.UpdateUserDocument, { id: ann.id, input: { organizationIds } });
  }
  expect(await accountsOf(await server.anonymous.login(ann.username, PASSWORD, server.mainId))).toEqual([]);
  await server.admin.run(op.DeleteUserDocument, { id: bob });
  expect(await membersOf(id)).toEqual([]);
  const { nodes } = (await server.admin.run(op.HistoryDocument, { filter: { recordId: { eq: id } } })).history;
  expect(nodes.slice(0, 2).map(({ changes }) => changes)).toEqual([
    [{ field: "members", oldValue: [bob], newValue: [] }],
    [{ field: "members", oldValue: [ann.id, bob].sort(), newValue: [bob] }],
  ]);
});

it("lets an editor add others, and themselves only if that can give them nothing", async () => {
  const lines = ["Team VIEW,CREATE,EDIT ORGANIZATION", "User VIEW ORGANIZATION"];
  const ann = await server.make.person([...lines, "Account VIEW USER"]);
  const director = await server.make.person([...lines, "Account VIEW,EDIT ORGANIZATION"]);
  const id = await team([]);
  expect(await ann.fail(op.UpdateTeamDocument, { id, input: { memberIds: [ann.id] } })).toMatchObject({
    code: "FORBIDDEN",
    field: "memberIds",
  });
  await setMembers(id, [director.id], director);
  await setMembers(id, [await server.make.user()], ann);
  const { createTeam } = await ann.run(op.CreateTeamDocument, { input: { name: "New", memberIds: [ann.id] } });
  await setMembers(createTeam.id, [ann.id, director.id], ann);
  expect(await membersOf(createTeam.id)).toEqual([ann.id, director.id]);
});

it("keeps the members whom the editor cannot see, and takes Edit to change", async () => {
  const ann = await server.make.person(["Team VIEW,EDIT USER"]);
  const bob = await server.make.person([]);
  const id = await team([ann.id, bob.id], { ownerId: ann.id });
  expect(await bob.fail(op.UpdateTeamDocument, { id, input: { memberIds: [] } })).toMatchObject({ code: "FORBIDDEN" });
  await setMembers(id, [], ann);
  expect(await membersOf(id)).toEqual([bob.id]);
});

it("tells a subscriber to load anew on joining, on leaving and on its deletion, which ends its shares", async () => {
  const ann = await server.make.person(["Account VIEW USER"]);
  const id = await team([]);
  const account = await accountSharedWith(id);
  const watch = await connect(ann).watch("Account");
  for (const memberIds of [[ann.id], [], [ann.id]]) {
    await setMembers(id, memberIds);
    expect(await watch.brief()).toEqual([["SYNC", null]]);
  }
  await setMembers(id, [ann.id, await server.make.user()]);
  const marker = await server.make.record("Account", { ownerId: ann.id });
  expect(await watch.brief()).toEqual([["ADDED", marker]]);
  await server.admin.run(op.DeleteTeamDocument, { id });
  expect(await watch.brief()).toEqual([["SYNC", null]]);
  expect(await server.sql("select shared_with from accounts where id = $1", [account])).toEqual([
    { shared_with: null },
  ]);
});

it("is imported and exported with its members", async () => {
  const [ann, bob] = [await server.make.user({ username: "csv-ann" }), await server.make.user({ username: "csv-bob" })];
  expect(await importCsv(server.admin, "teams", ["name,members", "Imported,csv-ann"])).toMatchObject(stored(1));
  const { text, rows } = await exportCsv(server.admin, "Team", named("Imported"));
  expect(await membersOf(rows[0].ambitId)).toEqual([ann]);
  expect(await importCsv(server.admin, "Team", text)).toMatchObject(stored(0));
  expect(await importCsv(server.admin, "Team", text.replace("csv-ann", "csv-bob"))).toMatchObject(stored(0, 1));
  expect(await membersOf(rows[0].ambitId)).toEqual([bob]);
});
