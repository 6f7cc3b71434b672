import { expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { useServer } from "../../support/server.js";
import { LATER, PAST } from "../../support/shares.js";
import { auditor, entries } from "../history/support.js";
import { accountIds, createRule, EDIT, MANAGES, ruleInput } from "./support.js";

const server = useServer();
const LARGE = { employees: { gte: 100 } };
const SHARER = "Account VIEW,SHARE ORGANIZATION";
const rulesOf = async (granteeId: string, client = server.admin) =>
  (await client.run(op.SharingRulesDocument, { granteeId })).sharingRules.nodes;

it("creates, lists, changes and deletes a rule, and notes each change in the history", async () => {
  const granteeId = await server.make.user({ fullName: "Ann Ash" });
  const id = await createRule(server.admin, granteeId, LARGE);
  const saved = { name: "A rule", filter: LARGE, granteeId, actions: ["VIEW"], expiresAt: null };
  const fixed = { id, entity: "Account", organizationId: server.mainId, granteeName: "Ann Ash", problem: null };
  expect(await rulesOf(granteeId)).toEqual([{ ...saved, ...fixed, grantee: { id: granteeId }, version: 1 }]);

  const input = { actions: EDIT, expiresAt: LATER };
  for (const expectedVersion of [1, 2]) {
    const { updateSharingRule } = await server.admin.run(op.UpdateSharingRuleDocument, { id, input, expectedVersion });
    expect(updateSharingRule.sharingRule).toMatchObject({ ...saved, ...input, version: 2 });
  }
  const stale = await server.admin.fail(op.UpdateSharingRuleDocument, { id, input, expectedVersion: 1 });
  expect(stale).toMatchObject({ code: "CONFLICT", field: "expectedVersion" });
  await server.admin.run(op.DeleteSharingRuleDocument, { id });
  expect(await server.admin.run(op.SharingRuleDocument, { id })).toEqual({ sharingRule: null });

  const changesFor = async (lines: string[], capabilities: op.Capability[]) =>
    (await entries(await auditor(server, lines, capabilities), { kinds: ["SHARING_RULE_CHANGED"] })).map(
      ({ changes: [{ oldValue, newValue }] }) => [oldValue, newValue],
    );
  const changed = { ...saved, ...input };
  expect(await changesFor([SHARER], MANAGES.capabilities)).toEqual([
    [null, saved],
    [saved, changed],
    [changed, null],
  ]);
  expect(await changesFor([SHARER], [])).toEqual([]);
  expect(await changesFor(["Account VIEW GLOBAL", "Account SHARE DIVISION"], MANAGES.capabilities)).toEqual([]);
});

const nested = (depth: number) => (depth === 0 ? LARGE : { not: nested(depth - 1) });

it.each<[Partial<op.CreateSharingRuleInput>, string, string?]>([
  [{ filter: { size: { eq: 1 } } }, "filter"],
  [{ filter: { industry: { name: { eq: "Retail" } } } }, "filter"],
  [{ filter: { sharedWithMe: true } }, "filter"],
  [{ filter: { employees: null } }, "filter"],
  [{ filter: { employees: {} } }, "filter"],
  [{ filter: { and: [] } }, "filter"],
  [{ filter: { or: [{}] } }, "filter"],
  [{ filter: [LARGE] }, "filter"],
  [{ filter: { ownerId: { eq: "ann" } } }, "filter"],
  [{ filter: { employees: { gte: "many" } } }, "employees"],
  [{ entity: "Opportunity", filter: { workflowStep: { workflow: "opportunity_sales", in: ["gone"] } } }, "filter"],
  [{ filter: { or: Array(21).fill(LARGE) } }, "filter", "LIMIT_EXCEEDED"],
  [{ filter: nested(10) }, "filter", "LIMIT_EXCEEDED"],
  [{ filter: { name: { eq: "a".repeat(20_000) } } }, "filter", "LIMIT_EXCEEDED"],
  [{ name: " " }, "name"],
  [{ entity: "User" }, "entity"],
  [{ actions: ["DELETE"] }, "actions"],
  [{ expiresAt: PAST }, "expiresAt"],
  [{ granteeId: "" }, "granteeId", "NOT_FOUND"],
  [{ organizationId: "nowhere" }, "organizationId", "NOT_FOUND"],
])("refuses a faulty input (%#)", async (input, field, code = "BAD_USER_INPUT") => {
  const failure = await server.admin.fail(op.CreateSharingRuleDocument, ruleInput(server.mainId, LARGE, input));
  expect(failure).toMatchObject({ code, field });
});

const STEP = { entity: "Opportunity", filter: { workflowStep: { workflow: "opportunity_sales", in: ["won"] } } };

it.each<[string, string[], Partial<op.CreateSharingRuleInput>, string?]>([
  ["Share and View throughout", [SHARER], {}],
  ["too little Share", ["Account VIEW GLOBAL", "Account SHARE DIVISION"], {}, "entity"],
  ["too little View", ["Account VIEW DIVISION", "Account SHARE GLOBAL"], {}, "entity"],
  ["too little Edit", [SHARER, "Account EDIT DIVISION"], { actions: EDIT }, "actions"],
  ["enough Edit", [SHARER, "Account EDIT ORGANIZATION"], { actions: EDIT }],
  ["a named field partly hidden", [SHARER, "Account.employees VIEW DIVISION"], {}, "filter"],
  ["another field hidden", [SHARER, "Account.phone VIEW NONE"], {}],
  ["a reference whose targets are hidden", [SHARER], { filter: { industryId: { isNull: true } } }, "filter"],
  ["a hidden workflow", ["Opportunity VIEW,SHARE GLOBAL"], STEP, "filter"],
])("saves and previews a rule only for someone who holds all that it gives: %s", async (_, lines, rest, field) => {
  const author = await server.make.person(lines, {}, { capabilities: ["MANAGE_SHARING_RULES", "INSPECT_ACCESS"] });
  const input = ruleInput(await server.make.user(), LARGE, rest);
  const expected = field ? [{ code: "FORBIDDEN", field }] : [];
  expect((await author.send(op.InspectSharingRuleDocument, input)).errors).toMatchObject(expected);
  expect((await author.send(op.CreateSharingRuleDocument, input)).errors).toMatchObject(expected);
});

it("takes the capability, which no shipped role has", async () => {
  const sharer = await server.make.person([SHARER]);
  expect(await sharer.fail(op.CreateSharingRuleDocument, ruleInput(sharer.id, LARGE))).toMatchObject({
    code: "FORBIDDEN",
  });
  const holders = `select from roles r join role_grants on role_id = r.id
    where name like 'Sales%' and capabilities ? 'MANAGE_SHARING_RULES'`;
  expect(await server.sql(holders)).toEqual([]);
});

it("takes Global level in another organization, and otherwise hides its rules", async () => {
  const organizationId = await server.make.organization();
  const id = await createRule(server.admin, organizationId, LARGE, { organizationId });
  const local = await server.make.person([SHARER, "Organization VIEW GLOBAL"], {}, MANAGES);
  expect(await rulesOf(organizationId, local)).toEqual([]);
  expect(await local.fail(op.DeleteSharingRuleDocument, { id })).toMatchObject({ code: "NOT_FOUND" });
  const abroad = ruleInput(organizationId, LARGE, { organizationId });
  expect(await local.fail(op.CreateSharingRuleDocument, abroad)).toMatchObject({ code: "FORBIDDEN" });
  const misplaced = ruleInput(local.id, LARGE, { organizationId });
  expect(await server.admin.fail(op.CreateSharingRuleDocument, misplaced)).toMatchObject({ field: "granteeId" });

  await server.admin.run(op.DeleteOrganizationDocument, { id: organizationId });
  expect(await rulesOf(organizationId)).toEqual([]);
});

it("refuses a rule that would lift its author's own restriction, or widen a rule beyond what they hold", async () => {
  const roleIds = [await server.make.role(["Account VIEW USER"])];
  const author = await server.make.person([SHARER, "Account.phone VIEW NONE"], { roleIds }, MANAGES);
  for (const granteeId of [author.id, server.mainId]) {
    const failure = await author.fail(op.CreateSharingRuleDocument, ruleInput(granteeId, {}));
    expect(failure).toMatchObject({ code: "FORBIDDEN", field: "granteeId" });
  }
  const id = await createRule(server.admin, await server.make.user(), LARGE, { actions: EDIT });
  const widened = await author.fail(op.UpdateSharingRuleDocument, { id, input: { filter: {} } });
  expect(widened).toMatchObject({ code: "FORBIDDEN", field: "actions" });
});

it("warns of a field that some role hides", async () => {
  await server.make.role(["Contact VIEW USER", "Contact.phone VIEW USER"]);
  const warningsOn = async (field: string) => {
    const input = ruleInput(await server.make.user(), { [field]: { isNull: true } }, { entity: "Contact" });
    return (await server.admin.run(op.CreateSharingRuleDocument, input)).createSharingRule.warnings;
  };
  expect(await warningsOn("phone")).toEqual([expect.stringContaining("Some role hides Contact.phone.")]);
  expect(await warningsOn("firstName")).toEqual([]);
});

it("keeps the fields, options and steps that a rule names, and deletes the rules with their entity", async () => {
  const { admin } = server;
  const entity = "Ticket";
  const fields: op.FieldDefinitionInput[] = [{ name: "urgency", type: "SELECT", options: ["low", "medium", "high"] }];
  await admin.run(op.CreateEntityDocument, { input: { name: entity, ownershipType: "USER", fields } });
  await admin.run(op.CreateWorkflowDocument, {
    input: { name: "triage", entity, steps: ["a", "b", "c"], transitions: [] },
  });
  const granteeId = await server.make.user();
  const filter = { not: { urgency: { in: ["high"] } }, workflowStep: { workflow: "triage", in: ["b"] } };
  await createRule(admin, granteeId, filter, { entity });
  expect(await rulesOf(granteeId)).toMatchObject([{ filter }]);
  const options = (...kept: string[]) => ({ entity, name: "urgency", input: { options: kept } });
  const steps = (...kept: string[]) => ({ name: "triage", input: { steps: kept } });

  for (const failure of [
    await admin.fail(op.RemoveEntityFieldDocument, { entity, name: "urgency", confirmDataLoss: true }),
    await admin.fail(op.UpdateEntityFieldDocument, options("low", "medium")),
    await admin.fail(op.UpdateWorkflowDocument, steps("a", "c")),
    await admin.fail(op.DeleteWorkflowDocument, { name: "triage", confirmDataLoss: true }),
    await admin.fail(op.CreateSharingRuleDocument, ruleInput(granteeId, { urgency: { eq: "no" } }, { entity })),
  ]) {
    expect(failure.message).toMatch(/^A sharing rule on Ticket names|^urgency has no option/);
  }
  await admin.run(op.UpdateEntityFieldDocument, options("high"));
  await admin.run(op.UpdateWorkflowDocument, steps("a", "b"));
  await admin.run(op.DeleteEntityDocument, { name: entity });
  expect(await server.sql("select from ambit__sharing_rules where grantee_id = $1", [granteeId])).toEqual([]);
});

it("shares nothing once a field that it names is gone from the code", async () => {
  const ann = await server.make.person(["Account VIEW USER"]);
  const account = await server.make.record("Account");
  const id = await createRule(server.admin, ann.id, { not: LARGE });
  expect(await accountIds(ann, { id: { eq: account } })).toEqual([account]);
  await server.sql("update ambit__sharing_rules set filter = $1 where id = $2", [{ not: { staff: { gte: 1 } } }, id]);
  expect(await accountIds(ann)).toEqual([]);
  expect(await rulesOf(ann.id)).toMatchObject([{ problem: expect.stringContaining("staff (removed)") }]);
});

it("ends the rules of a deleted user, unit or team", async () => {
  const team = (await server.admin.run(op.CreateTeamDocument, { input: { name: "Deal" } })).createTeam.id;
  const deletions = [
    [await server.make.user(), op.DeleteUserDocument],
    [await server.make.unit(), op.DeleteBusinessUnitDocument],
    [team, op.DeleteTeamDocument],
  ] as [string, typeof op.DeleteUserDocument][];
  for (const [id, deletion] of deletions) {
    await createRule(server.admin, id, LARGE);
    await server.admin.run(deletion, { id });
    expect(await rulesOf(id)).toEqual([]);
  }
});

it("allows 50 rules for an entity in an organization, even if more are saved at once", async () => {
  const input = ruleInput(await server.make.user(), {}, { entity: "Lead" });
  for (let count = 0; count < 47; count++) await server.admin.run(op.CreateSharingRuleDocument, input);
  const answers = await Promise.all([1, 2, 3, 4, 5].map(() => server.admin.send(op.CreateSharingRuleDocument, input)));
  expect(answers.flatMap(({ errors }) => errors.map(({ code }) => code))).toEqual(["LIMIT_EXCEEDED", "LIMIT_EXCEEDED"]);
});
