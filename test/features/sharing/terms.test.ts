import { expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";
import { withRoomLeft } from "../../support/room-left.js";
import { useServer } from "../../support/server.js";
import { expireShares, LATER, PAST, SOON } from "../../support/shares.js";
import { queuedBehind } from "../directory/overlap.js";
import { exportCsv, importCsv, stored, TRANSFERS } from "../import-export/support.js";
import { connect } from "../subscriptions/support.js";

const server = useServer();
const EDIT: op.Action[] = ["VIEW", "EDIT"];
type Terms = Pick<op.ShareOnTermsMutationVariables, "actions" | "expiresAt">;

const share = (id: string, granteeId: string, terms: Terms = {}, client = server.admin) =>
  client.run(op.ShareOnTermsDocument, { id, granteeId, ...terms });
const sharesOf = async (id: string) => (await server.admin.run(op.ShareTermsDocument, { id })).account.shares;
const actionsOn = async (client: Client, id: string) =>
  (await client.run(op.AccountsDocument, { filter: { id: { eq: id } } })).accounts.nodes[0]?.access.actions;
const reasons = async (client: Client, recordId: string, action: op.Action, field?: string) =>
  (await client.run(op.ExplainAccessDocument, { recordId, action, field })).explainAccess.reasons.map(
    ({ code }) => code,
  );

it("gives Edit only through a role that has some Edit, and lifts no level on a field", async () => {
  const ann = await server.make.person(["Account VIEW,EDIT,DELETE,ASSIGN,SHARE USER", "Account.phone EDIT USER"]);
  const reader = await server.make.person(["Account VIEW USER"]);
  const id = await server.make.record("Account");
  for (const { id: granteeId } of [ann, reader]) await share(id, granteeId, { actions: EDIT });

  expect([await actionsOn(ann, id), await actionsOn(reader, id)]).toEqual([EDIT, ["VIEW"]]);
  await ann.run(op.UpdateAccountDocument, { id, input: { employees: 3 } });
  expect(await ann.fail(op.UpdateAccountDocument, { id, input: { phone: "1" } })).toMatchObject({
    code: "FORBIDDEN",
    field: "phone",
  });
  expect(await reasons(ann, id, "EDIT")).toContain("SHARED_FOR_EDITING");
  expect(await reasons(reader, id, "EDIT")).toContain("LEVEL_NONE");
});

it("does not show a share's terms by how much of the limit on size its record uses", async () => {
  const reader = await server.make.person(["Account VIEW USER"]);
  const id = await server.make.record("Account");
  await share(id, reader.id, { expiresAt: LATER });
  const before = await withRoomLeft(() => actionsOn(reader, id));
  await share(id, reader.id, { actions: EDIT, expiresAt: null });
  expect(await withRoomLeft(() => actionsOn(reader, id))).toEqual(before);
});

it("replaces the terms that are given, and keeps the others", async () => {
  const [id, granteeId] = [await server.make.record("Account"), await server.make.user()];
  const steps: [Terms, op.Action[], string | null][] = [
    [{}, ["VIEW"], null],
    [{ expiresAt: "2999-06-30T14:00:00+02:00" }, ["VIEW"], LATER],
    [{ actions: ["EDIT"] }, EDIT, LATER],
    [{}, EDIT, LATER],
    [{ actions: null, expiresAt: LATER }, EDIT, LATER],
    [{ expiresAt: null }, EDIT, null],
    [{ actions: ["VIEW"] }, ["VIEW"], null],
  ];
  for (const [terms, actions, expiresAt] of steps) {
    await share(id, granteeId, terms);
    expect(await sharesOf(id), JSON.stringify(terms)).toEqual([{ granteeId, actions, expiresAt }]);
  }
  const { nodes } = (await server.admin.run(op.ShareHistoryDocument, { id })).history;
  expect(nodes).toHaveLength(5);
  expect(nodes[2]).toEqual({ kind: "SHARED", details: { granteeId, actions: EDIT, expiresAt: LATER } });
});

it.each<[Terms, string]>([
  [{ actions: [] }, "actions"],
  [{ actions: ["VIEW", "DELETE"] }, "actions"],
  [{ expiresAt: PAST }, "expiresAt"],
])("refuses %j", async (terms, field) => {
  const variables = { id: await server.make.record("Account"), granteeId: server.mainId, ...terms };
  expect(await server.admin.fail(op.ShareOnTermsDocument, variables)).toMatchObject({ code: "BAD_USER_INPUT", field });
});

it("ends by the clock alone", async () => {
  const ann = await server.make.person(["Account VIEW USER"]);
  const id = await server.make.record("Account");
  await share(id, ann.id, { expiresAt: SOON });
  expect(await actionsOn(ann, id)).toEqual(["VIEW"]);
  await server.sql(
    `update accounts set ambit__share_terms = jsonb_build_object($2::text,
      jsonb_build_object('expiresAt', clock_timestamp() + interval '300 ms')) where id = $1`,
    [id, ann.id],
  );
  await expect.poll(() => actionsOn(ann, id), { timeout: 20_000 }).toBeUndefined();
});

it("gives nothing after its end: no read, write, export, import, history or event", async () => {
  const capabilities: op.Capability[] = [...TRANSFERS.capabilities, "VIEW_AUDIT"];
  const ann = await server.make.person(["Account VIEW,EDIT USER"], {}, { capabilities });
  const [id, deleted] = [await server.make.record("Account"), await server.make.record("Account")];
  for (const each of [id, deleted]) await share(each, ann.id, { actions: EDIT, expiresAt: SOON });
  await server.admin.run(op.DeleteAccountDocument, { id: deleted });
  await server.sql("alter table history disable trigger refuse_update");
  const file = (phone: number) => ["ambitId,phone", `${id},${phone}`];
  const entries = async () =>
    (await ann.run(op.HistoryDocument, { filter: { recordId: { in: [id, deleted] } } })).history.totalCount;
  expect(await importCsv(ann, "Account", file(1))).toMatchObject(stored(0, 1));
  expect((await exportCsv(ann, "Account")).rows).toHaveLength(1);
  expect(await entries()).toBe(4);
  const watch = await connect(ann).watch("Account");

  await expireShares(server);
  await server.sql("update history set details = replace(details::text, $1, $2)::jsonb", [SOON, PAST]);
  expect((await ann.run(op.AccountsDocument)).accounts.totalCount).toBe(0);
  expect(await ann.fail(op.UpdateAccountDocument, { id, input: { phone: "2" } })).toMatchObject({ code: "NOT_FOUND" });
  expect(await importCsv(ann, "Account", file(2))).toMatchObject({ status: 422 });
  expect((await exportCsv(ann, "Account")).rows).toEqual([]);
  expect(await entries()).toBe(0);
  expect(await sharesOf(id)).toEqual([]);

  await server.admin.run(op.UpdateAccountDocument, { id, input: { phone: "3" } });
  await server.admin.run(op.UnshareRecordDocument, { id, granteeId: ann.id });
  await share(id, await server.make.user());
  // Events are judged when they are sent, so those above must have passed before the record is opened again.
  const marker = await server.make.record("Account", { ownerId: ann.id });
  expect(await watch.brief()).toEqual([["ADDED", marker]]);
  await share(id, ann.id);
  expect(await watch.brief()).toEqual([["ADDED", id]]);
  expect((await sharesOf(id))[1]).toEqual({ granteeId: ann.id, actions: ["VIEW"], expiresAt: null });
});

it("lets the holder of a share that ends neither renew it, pass it on, nor take the record", async () => {
  const ann = await server.make.person(["Account VIEW USER", "Account ASSIGN,SHARE,DELETE ORGANIZATION"]);
  const id = await server.make.record("Account");
  await share(id, ann.id, { expiresAt: LATER });
  expect(await actionsOn(ann, id)).toEqual(["VIEW", "DELETE"]);
  for (const granteeId of [ann.id, server.mainId]) {
    expect(await ann.fail(op.ShareOnTermsDocument, { id, granteeId, expiresAt: null })).toMatchObject({
      code: "FORBIDDEN",
    });
  }
  expect(await ann.fail(op.HandOverDocument, { id, ownerId: ann.id })).toMatchObject({ code: "FORBIDDEN" });
  expect(await reasons(ann, id, "SHARE")).toContain("SHARE_ENDS");

  await share(id, ann.id, { expiresAt: null });
  expect(await actionsOn(ann, id)).toEqual(["VIEW", "DELETE", "ASSIGN", "SHARE"]);
});

it("lets nobody pass on or prolong an Edit that they have only by a share", async () => {
  const ann = await server.make.person(["Account VIEW,SHARE ORGANIZATION", "Account EDIT USER"]);
  const [id, granteeId] = [await server.make.record("Account"), await server.make.user()];
  await share(id, ann.id, { actions: EDIT, expiresAt: LATER });
  for (const attempt of [
    { granteeId, actions: EDIT },
    { granteeId: ann.id, expiresAt: null },
  ]) {
    expect(await ann.fail(op.ShareOnTermsDocument, { id, ...attempt })).toMatchObject({ code: "FORBIDDEN" });
  }
  await share(id, granteeId, {}, ann);
});

it("lets nobody lift their own restriction on a field by sharing with themselves for editing", async () => {
  const roleIds = [await server.make.role(["Account EDIT USER"])];
  const ann = await server.make.person(["Account VIEW,EDIT,SHARE ORGANIZATION", "Account.phone EDIT NONE"], {
    roleIds,
  });
  const id = await server.make.record("Account");
  expect(await ann.fail(op.ShareOnTermsDocument, { id, granteeId: ann.id, actions: EDIT })).toMatchObject({
    code: "FORBIDDEN",
    field: "granteeId",
  });
  await share(id, await server.make.user(), { actions: EDIT }, ann);
  await share(await server.make.record("Account", { ownerId: ann.id }), ann.id, { actions: EDIT }, ann);
});

it("tells a subscriber to load anew on joining and on leaving a unit, which may be a grantee", async () => {
  const [ann, unitId] = [await server.make.person(["Account VIEW USER"]), await server.make.unit()];
  const watch = await connect(ann).watch("Account");
  for (const businessUnitIds of [[unitId], []]) {
    await server.admin.run(op.UpdateUserDocument, { id: ann.id, input: { businessUnitIds } });
    expect(await watch.brief()).toEqual([["SYNC", null]]);
  }
});

it("keeps shares through a change of owner, unless keepShares is false, which takes Share", async () => {
  const ann = await server.make.person(["Account VIEW USER"]);
  const assigner = await server.make.person(["Account VIEW,ASSIGN ORGANIZATION"]);
  const id = await server.make.record("Account");
  await share(id, ann.id, { actions: EDIT });
  const watch = await connect(ann).watch("Account");
  await assigner.run(op.HandOverDocument, { id, ownerId: assigner.id });
  expect(await watch.brief()).toEqual([["UPDATED", id, "ownerId"]]);
  const handOver = { id, ownerId: server.adminId, keepShares: false };
  expect(await assigner.fail(op.HandOverDocument, handOver)).toMatchObject({ code: "FORBIDDEN", field: "keepShares" });
  expect(await sharesOf(id)).toHaveLength(1);
  await server.admin.run(op.HandOverDocument, handOver);
  expect(await watch.brief()).toEqual([["REMOVED", id]]);
  expect(await server.sql("select shared_with, ambit__share_terms from accounts where id = $1", [id])).toEqual([
    { shared_with: null, ambit__share_terms: null },
  ]);
});

it.each([
  ["before", [undefined, undefined]],
  ["after", [undefined, "NOT_FOUND"]],
])("leaves no share by the former owner that comes just %s a hand-over", async (when, codes) => {
  const ann = await server.make.person(["Account VIEW,EDIT,SHARE USER"]);
  const id = await server.make.record("Account", { ownerId: ann.id });
  const requests = [
    () => ann.send(op.ShareOnTermsDocument, { id, granteeId: ann.id, actions: EDIT }),
    () => server.admin.send(op.HandOverDocument, { id, ownerId: server.adminId, keepShares: false }),
  ];
  const answers = await queuedBehind<{ errors: { code: string }[] }>(
    server,
    `select from accounts where id = '${id}' for update`,
    when === "before" ? requests : requests.reverse(),
  );
  expect(answers.map(({ errors }) => errors[0]?.code)).toEqual(codes);
  expect((await server.admin.run(op.ShareTermsDocument, { id })).account).toEqual({
    ownerId: server.adminId,
    shares: [],
  });
});

it("filters by sharedWithMe, also among records that a level reaches", async () => {
  const ann = await server.make.person(["Account VIEW ORGANIZATION"]);
  const ids = [await server.make.record("Account"), await server.make.record("Account")];
  await share(ids[0], ann.id);
  const listed = async (sharedWithMe: boolean) =>
    (await ann.run(op.AccountsDocument, { filter: { sharedWithMe, id: { in: ids } } })).accounts.nodes.map(
      ({ id }) => id,
    );
  expect([await listed(true), await listed(false)]).toEqual([[ids[0]], [ids[1]]]);
});

it("offers the viewable grantees of the record's organization, to those with Share", async () => {
  const ann = await server.make.person(["Account VIEW,SHARE USER", "User VIEW GLOBAL"]);
  const recordId = await server.make.record("Account", { ownerId: ann.id });
  const user = await server.make.user({ fullName: "Zebra Zoe" });
  await server.make.user({ fullName: "Zebra abroad", organizationId: await server.make.organization() });
  await server.make.unit({ name: "Zebra hidden" });
  const team = await server.make.record("Team", { name: "Zebra deal", memberIds: [ann.id] });
  const ask = async (after?: string) =>
    (await ann.run(op.GranteeChoicesDocument, { recordId, search: "zebra", first: 1, after })).granteeChoices;
  const first = await ask();
  expect(first.totalCount).toBe(2);
  expect([...first.nodes, ...(await ask(first.pageInfo.endCursor)).nodes]).toEqual(
    expect.arrayContaining([
      { id: team, name: "Zebra deal", kind: "TEAM" },
      { id: user, name: "Zebra Zoe", kind: "USER" },
    ]),
  );
  const shared = await server.make.record("Account");
  await share(shared, ann.id);
  expect(await ann.fail(op.GranteeChoicesDocument, { recordId: shared })).toMatchObject({ code: "FORBIDDEN" });
});
