import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";
import { useServer } from "../../support/server.js";
import { LATER } from "../../support/shares.js";
import { auditor, kinds } from "../history/support.js";
import { exportCsv, importCsv, stored, TRANSFERS } from "../import-export/support.js";
import { connect } from "../subscriptions/support.js";
import { accountIds, createRule, EDIT } from "./support.js";

// The property tests cover lookups, lists, totals, fields, explanations and previews. Each test here has a number of
// employees to itself.

const server = useServer();
const having = (employees: number) => ({ employees: { eq: employees } });
const account = (employees: number, rest = {}) => server.make.record("Account", { employees, ...rest });
const update = (id: string, input: op.UpdateAccountInput, client = server.admin) =>
  client.run(op.UpdateAccountDocument, { id, input });
const reasons = async (client: Client, recordId: string, action: op.Action, userId?: string) =>
  (await client.run(op.ExplainAccessDocument, { recordId, action, userId })).explainAccess.reasons;
const leadWorkflow = async () =>
  (await server.admin.run(op.WorkflowsDocument)).workflows.find(({ entity }) => entity === "Lead");

/** Moves a lead on from its first step, to the step that `movedLeads` asks for. */
async function moveLead(id: string) {
  const { name, transitions } = await leadWorkflow();
  await server.admin.run(op.PerformTransitionDocument, { id, workflow: name, transition: transitions[0].name });
}

async function movedLeads() {
  const { name, transitions } = await leadWorkflow();
  return { workflowStep: { workflow: name, in: [transitions[0].to] } };
}

it("shares what meets it now or later, even by a hidden field, and only in its organization", async () => {
  const organizationId = await server.make.organization();
  const organizationIds = [server.mainId, organizationId];
  const ann = await server.make.person(["Account VIEW USER", "Account.employees VIEW NONE"], { organizationIds });
  const [old, other] = [await account(1), await account(0), await account(1, { organizationId })];
  const id = await createRule(server.admin, ann.id, having(1));
  const young = await account(1);
  expect((await accountIds(ann)).sort()).toEqual([old, young].sort());
  expect(await accountIds(ann, having(1))).toEqual([]);
  await update(old, { employees: 0 });
  await update(other, { employees: 1 });
  expect((await accountIds(ann, { sharedWithMe: true })).sort()).toEqual([other, young].sort());
  await server.admin.run(op.DeleteSharingRuleDocument, { id });
  expect(await accountIds(ann)).toEqual([]);
});

it("puts a rule into the statements of its grantees only", async () => {
  const [ann, bob] = [await server.make.person(["Account VIEW USER"]), await server.make.person(["Account VIEW USER"])];
  await createRule(server.admin, ann.id, having(2));
  const testsEmployees = async (client: Client) => {
    server.statements.length = 0;
    await accountIds(client);
    return server.statements.some((text) => text.includes('"employees" ='));
  };
  expect([await testsEmployees(ann), await testsEmployees(bob)]).toEqual([true, false]);
});

it("lets an edit or an import move the record out of the editor's view", async () => {
  const ann = await server.make.person(["Account VIEW,EDIT USER"], {}, TRANSFERS);
  const [first, second] = [await account(3), await account(3)];
  await createRule(server.admin, ann.id, having(3), { actions: EDIT });
  expect((await update(first, { employees: 0 }, ann)).updateAccount).toMatchObject({ id: first, account: null });
  expect(await ann.fail(op.UpdateAccountDocument, { id: first, input: { employees: 3 } })).toMatchObject({
    code: "NOT_FOUND",
  });
  expect((await exportCsv(ann, "Account")).rows.map(({ ambitId }) => ambitId)).toEqual([second]);
  expect(await importCsv(ann, "Account", ["ambitId,employees", `${second},0`])).toMatchObject(stored(0, 1));
  expect(await accountIds(ann)).toEqual([]);
});

it("explains itself, by name to those who may list it, and gives no Share or Assign if it ends", async () => {
  const ann = await server.make.person(["Account VIEW,EDIT USER", "Account SHARE,ASSIGN ORGANIZATION"]);
  const id = await account(4);
  await createRule(server.admin, ann.id, having(4), { name: "Holiday cover", actions: EDIT, expiresAt: LATER });
  const byRule = (message: RegExp) =>
    expect.objectContaining({ code: "SHARED_FOR_EDITING_BY_RULE", message: expect.stringMatching(message) });
  expect(await reasons(server.admin, id, "EDIT", ann.id)).toContainEqual(
    byRule(/^Through the sharing rule "Holiday cover", /),
  );
  expect(await reasons(ann, id, "EDIT")).toContainEqual(byRule(/^Through a sharing rule, /));
  expect(await reasons(ann, id, "SHARE")).toContainEqual(expect.objectContaining({ code: "RULE_ENDS" }));
  expect(await ann.fail(op.AssignRecordDocument, { id, ownerId: ann.id })).toMatchObject({ code: "FORBIDDEN" });
});

it("opens the history of a deleted record by its last values and steps", async () => {
  const ann = await auditor(server, ["Account VIEW USER", "Lead VIEW USER"]);
  const [met, missed] = [await account(0), await account(5)];
  await update(met, { employees: 5 });
  await update(missed, { employees: 0 });
  const [moved, unmoved] = [await server.make.record("Lead"), await server.make.record("Lead")];
  await moveLead(moved);
  for (const id of [met, missed]) await server.admin.run(op.DeleteAccountDocument, { id });
  for (const id of [moved, unmoved]) await server.admin.run(op.DeleteLeadDocument, { id });
  await createRule(server.admin, ann.id, { ...having(5), createdAt: { lt: LATER } });
  await createRule(server.admin, ann.id, await movedLeads(), { entity: "Lead" });
  expect(await Promise.all([met, missed, moved, unmoved].map((id) => kinds(ann, id)))).toEqual([
    ["CREATED", "UPDATED", "DELETED"],
    [],
    ["CREATED", "DELETED"],
    [],
  ]);
});

it("tells a subscriber of a new rule, and of each value, owner or step that brings a record in or takes it out", async () => {
  const ann = await server.make.person(["Account VIEW USER", "Lead VIEW USER"]);
  const [id, lead, ownerId] = [await account(0), await server.make.record("Lead"), await server.make.user()];
  await createRule(server.admin, ann.id, await movedLeads(), { entity: "Lead" });
  const live = connect(ann);
  const watch = await live.watch("Account");
  await createRule(server.admin, ann.id, { or: [having(6), { ownerId: { eq: ownerId } }] });
  expect(await watch.brief()).toEqual([["SYNC", null]]);
  for (const [change, event] of [
    [() => update(id, { employees: 6 }), ["ADDED", id]],
    [() => update(id, { phone: "1" }), ["UPDATED", id, "phone"]],
    [() => update(id, { employees: null }), ["REMOVED", id]],
    [() => server.admin.run(op.AssignRecordDocument, { id, ownerId }), ["ADDED", id]],
    [() => server.admin.run(op.DeleteAccountDocument, { id }), ["REMOVED", id]],
  ] as const) {
    await change();
    expect(await watch.brief()).toEqual([event]);
  }
  const leads = await live.watch("Lead");
  await moveLead(lead);
  expect(await leads.brief()).toEqual([["ADDED", lead]]);
});

it("names no record whose values met the rule only at different times", async () => {
  const ann = await server.make.person(["Account VIEW USER"]);
  await createRule(server.admin, ann.id, { ...having(7), phone: { eq: "7" } });
  const id = await account(7);
  const watch = await connect(ann).watch("Account");
  // Both entries commit together, so the first is judged when the record has its last values.
  await server.sql(`
    update accounts set employees = 0, phone = '7' where id = '${id}';
    insert into history (at, kind, entity, record_id, organization_id, owner_id, changes)
    select now() + step * interval '1 ms', 'UPDATED', 'Account', id, organization_id, owner_id, changes::jsonb
    from accounts, (values (1, '{"employees": [7, 0]}'), (2, '{"phone": [null, "7"]}'), (3, '{"phone": ["7", "8"]}'),
      (4, '{"phone": ["8", "7"]}')) e(step, changes) where id = '${id}'`);
  const marker = await account(7, { phone: "7" });
  expect(await watch.brief()).toEqual([["ADDED", marker]]);
});

it("ends on time for lists, writes and events, though the viewer is cached", async () => {
  const ann = await server.make.person(["Account VIEW,EDIT USER"]);
  const id = await account(8);
  const rule = await createRule(server.admin, ann.id, having(8), { actions: EDIT, expiresAt: LATER });
  const watch = await connect(ann).watch("Account");
  expect(await accountIds(ann)).toEqual([id]);
  const ending =
    "update ambit__sharing_rules set expires_at = now() + interval '1 s' where id = $1 returning expires_at";
  const [{ expires_at: end }] = await server.sql(ending, [rule]);
  await accountIds(ann);
  await sleep(new Date(end).getTime() - Date.now() + 10);

  expect(await accountIds(ann)).toEqual([]);
  expect(await ann.fail(op.UpdateAccountDocument, { id, input: { phone: "1" } })).toMatchObject({ code: "NOT_FOUND" });
  await update(id, { employees: 0 });
  const marker = await account(0, { ownerId: ann.id });
  await expect
    .poll(() => watch.events.flatMap(({ recordId }) => recordId ?? []), { timeout: 20_000 })
    .toEqual([marker]);
});
