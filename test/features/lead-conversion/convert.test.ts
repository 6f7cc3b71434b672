import { describe, expect, it } from "vitest";
import { ConvertLeadDocument } from "../../generated/graphql.js";
import { useServer } from "../../support/server.js";
import { createRule } from "../sharing-rules/support.js";

const server = useServer();

const workflowPermissions = (["VIEW", "PERFORM"] as const).map((action) => ({
  workflow: "lead_qualification",
  action,
  level: "USER" as const,
}));
const CREATES = ["Account VIEW,CREATE USER", "Contact VIEW,CREATE USER", "Opportunity VIEW,CREATE USER"];
const seller = (lines = CREATES) => server.make.person(["Lead VIEW USER", ...lines], {}, { workflowPermissions });

const details = { name: "Ada King Lovelace", email: "ada@example.com", phone: "1", estimatedValue: "900.50" };
const accountsNamed = (name: string) => server.sql("select from accounts where name = $1", [name]);

describe("convertLead", () => {
  it("makes three records that refer to each other, and qualifies the lead", async () => {
    const [ownerId, industryId] = [await server.make.user(), await server.make.record("Industry")];
    const id = await server.make.record("Lead", { ...details, company: "Engines", industryId });
    const { convertLead } = await server.admin.run(ConvertLeadDocument, { id, ownerId });
    const account = { id: convertLead.account.id };
    expect(convertLead).toEqual({
      lead: { workflows: [{ step: "qualified" }] },
      account: { ...account, name: "Engines", ownerId, industry: { id: industryId } },
      contact: { firstName: "Ada King", lastName: "Lovelace", email: details.email, phone: "1", account },
      opportunity: { name: "Engines", amount: "900.50", account, contact: { lastName: "Lovelace" }, lead: { id } },
    });
  });

  it("copies no value that the caller may not read or set", async () => {
    const ann = await seller([...CREATES, "Lead.phone VIEW NONE", "Opportunity.amount CREATE NONE"]);
    const id = await server.make.record("Lead", { ...details, ownerId: ann.id });
    expect((await ann.run(ConvertLeadDocument, { id })).convertLead).toMatchObject({
      account: { name: details.name, ownerId: ann.id },
      contact: { email: details.email, phone: null },
      opportunity: { amount: null },
    });
  });

  it("changes nothing unless the caller may do all of it", async () => {
    const lacksCreate = await seller(CREATES.slice(0, 2));
    const lacksTransition = await server.make.person(["Lead VIEW USER", ...CREATES]);
    for (const person of [lacksCreate, lacksTransition]) {
      const id = await server.make.record("Lead", { name: "Refused", ownerId: person.id });
      expect(await person.fail(ConvertLeadDocument, { id })).toMatchObject({ code: "FORBIDDEN" });
      expect(await server.sql("select steps from leads where id = $1", [id])).toEqual([{ steps: null }]);
    }
    const id = await server.make.record("Lead", { name: "Refused" });
    expect(await lacksCreate.fail(ConvertLeadDocument, { id })).toMatchObject({ code: "NOT_FOUND" });
    expect(await accountsNamed("Refused")).toEqual([]);
  });

  it("converts a lead that the caller sees only while it is new", async () => {
    const wide = workflowPermissions.map((permission) => ({ ...permission, level: "ORGANIZATION" as const }));
    const ann = await server.make.person(["Lead VIEW USER", ...CREATES], {}, { workflowPermissions: wide });
    const isNew = { workflowStep: { workflow: "lead_qualification", in: ["new"] } };
    await createRule(server.admin, ann.id, isNew, { entity: "Lead" });
    const id = await server.make.record("Lead", { name: "Queued" });
    expect((await ann.run(ConvertLeadDocument, { id })).convertLead).toMatchObject({
      lead: null,
      account: { name: "Queued" },
    });
    expect(await server.sql("select from opportunities where lead_id = $1", [id])).toHaveLength(1);
  });

  it("converts a lead once, even when asked several times at the same moment", async () => {
    const id = await server.make.record("Lead", { name: "Once" });
    const answers = await Promise.all([1, 2, 3].map(() => server.admin.send(ConvertLeadDocument, { id })));
    expect(answers.map(({ errors }) => errors[0]?.code).sort()).toEqual(["CONFLICT", "CONFLICT", undefined]);
    expect(await accountsNamed("Once")).toHaveLength(1);
  });
});
