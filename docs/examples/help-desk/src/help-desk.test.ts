import { startTestServer } from "ambit/testing";
import { afterAll, expect, it } from "vitest";
import { helpDesk } from "./help-desk.js";

const server = await startTestServer(helpDesk);
afterAll(() => server.stop());

const permissions = {
  Account: { VIEW: "ORGANIZATION" },
  "Account.supportPlan": { VIEW: "NONE" },
  Ticket: { VIEW: "USER", CREATE: "USER", EDIT: "USER" },
  "Ticket.dueAt": { CREATE: "NONE", EDIT: "NONE" },
} as const;
const ann = await server.createUser("ann", { permissions });
const bob = await server.createUser("bob", { permissions, capabilities: ["MERGE_TICKETS"] });

const { createAccount: gold } = await server.admin.run(
  'mutation { createAccount(input: { name: "Alder Logistics", supportPlan: "gold" }) { id } }',
);

async function open(user: typeof ann, input: object): Promise<{ id: string; dueAt: string; isOverdue: boolean }> {
  const operation =
    "mutation ($input: CreateTicketInput!) { createTicket(input: $input) { ticket { id dueAt isOverdue } } }";
  return (await user.run(operation, { input })).createTicket.ticket;
}

const ESCALATE = "mutation ($id: ID!) { escalate(id: $id) { priority account { name supportPlan } } }";
const MERGE = "mutation ($id: ID!, $intoId: ID!) { mergeTicket(id: $id, intoId: $intoId) { notes } }";

it("gives a gold customer's ticket four hours", async () => {
  const { dueAt, isOverdue } = await open(ann, { subject: "Printer", accountId: gold.id });
  expect((Date.parse(dueAt) - Date.now()) / 3_600_000).toBeCloseTo(4, 1);
  expect(isOverdue).toBe(false);
});

it("lets an agent escalate only their own tickets", async () => {
  const { id } = await open(ann, { subject: "Outage", accountId: gold.id });
  expect(await bob.fail(ESCALATE, { id })).toMatchObject({ code: "NOT_FOUND" });
  expect(await ann.run(ESCALATE, { id })).toEqual({
    escalate: { priority: "high", account: { name: "Alder Logistics", supportPlan: null } },
  });
  const backlog = "{ backlog { urgent oldest { subject } } }";
  expect(await ann.run(backlog)).toEqual({ backlog: { urgent: 1, oldest: { subject: "Printer" } } });
  expect(await bob.run(backlog)).toEqual({ backlog: { urgent: 0, oldest: null } });
});

it("refuses to escalate a ticket without a customer", async () => {
  const { id } = await open(ann, { subject: "Coffee" });
  expect(await ann.fail(ESCALATE, { id })).toMatchObject({ code: "BAD_USER_INPUT", field: "priority" });
});

it("merges wholly or not at all", async () => {
  const ids = { id: (await open(bob, { subject: "Twice" })).id, intoId: (await open(bob, { subject: "Once" })).id };
  expect((await ann.fail(MERGE, ids)).message).toContain("MERGE_TICKETS");
  // Bob has the capability, but may not delete the duplicate.
  expect(await bob.fail(MERGE, ids)).toMatchObject({ code: "FORBIDDEN" });
  const mergedInto = `{ mergedInto(id: "${ids.id}") { subject } }`;
  expect(await bob.run(mergedInto)).toEqual({ mergedInto: null });

  expect(await server.admin.run(MERGE, ids)).toEqual({ mergeTicket: { notes: "Also reported as: Twice" } });
  expect(await bob.run(mergedInto)).toEqual({ mergedInto: { subject: "Once" } });
  expect(await ann.run(mergedInto)).toEqual({ mergedInto: null });
});
