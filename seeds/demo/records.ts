import { createTeam } from "../../src/features/directory/teams.js";
import { shareRecord } from "../../src/features/sharing/shares.js";
import { type CreateInput, createRecord } from "../../src/records/writes/create.js";
import type { Writer } from "../../src/records/writes/writer.js";
import { performTransition } from "../../src/features/workflows/transitions.js";
import { LEAD_QUALIFICATION, OPPORTUNITY_SALES } from "../workflows.js";
import { UNITS } from "./cast.js";
import { CUSTOMERS, DEALS, PROSPECTS } from "./customers.js";
import type { Ids } from "./directory.js";

const domainOf = (company: string): string => `${company.toLowerCase().replaceAll(" ", "-")}.example`;
const emailOf = (person: string, company: string): string =>
  `${person
    .normalize("NFD")
    .replace(/[^ -~]/g, "")
    .toLowerCase()
    .replace(" ", ".")}@${domainOf(company)}`;
const inDays = (days: number): string => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);

export async function seedRecords(writer: Writer, ids: Ids): Promise<void> {
  const create = async (entity: string, key: string, input: CreateInput): Promise<string> => {
    const id = await createRecord(writer, writer.viewer.catalog.entity(entity), input);
    ids.set(key, id);
    return id;
  };
  const move = async (id: string, workflow: string, transitions: string[]): Promise<void> => {
    for (const transition of transitions) {
      await performTransition(writer, await writer.store.require(id), { id, workflow, transition });
    }
  };
  let lastPhone = 100;
  const nextPhone = (): string => `+1 415 555 0${++lastPhone}`;

  for (const name of new Set(CUSTOMERS.map((customer) => customer[3]))) await create("Industry", name, { name });
  for (const place of ["Main", "Second"]) {
    const organizationId = ids.of(place);
    await create("Product", `${place} product`, {
      name: "Platform licence",
      sku: "PL-1",
      price: "1200.00",
      organizationId,
    });
    await create("Product", `${place} support`, {
      name: "Premium support",
      sku: "PS-1",
      price: "450.00",
      organizationId,
    });
  }
  for (const [index, { name: unit, place }] of UNITS.entries()) {
    await create("Campaign", `${place} campaign`, {
      name: ["Spring trade fair", "Partner webinars", "Regional roadshow"][index],
      budget: 15_000 * (index + 1),
      startDate: inDays(-30),
      endDate: inDays(60),
      ownerId: ids.of(unit),
      organizationId: ids.of(place),
    });
  }
  for (const [name, place, owner, industry, annualRevenue, contacts] of CUSTOMERS) {
    const placement = { ownerId: ids.of(owner), organizationId: ids.of(place) };
    const accountId = await create("Account", name, {
      ...placement,
      name,
      annualRevenue,
      employees: Math.round(annualRevenue / 180_000),
      website: `https://${domainOf(name)}`,
      phone: nextPhone(),
      industryId: ids.of(industry),
    });
    for (const [index, person] of contacts.entries()) {
      const [firstName, lastName] = person.split(" ");
      await create("Contact", person, {
        ...placement,
        firstName,
        lastName,
        accountId,
        email: emailOf(person, name),
        phone: nextPhone(),
        jobTitle: index === 0 ? "Head of Operations" : "Purchasing Manager",
      });
    }
    for (const [deal, , amount, probability, transitions] of DEALS.filter(([, customer]) => customer === name)) {
      const id = await create("Opportunity", deal, {
        ...placement,
        name: deal,
        amount,
        probability,
        accountId,
        closeDate: inDays(100 - probability),
        contactId: ids.of(contacts[0] ?? ""),
        productId: ids.of(`${place} product`),
      });
      await move(id, OPPORTUNITY_SALES.name, transitions);
    }
    if (annualRevenue < 20_000_000) continue;
    await create("Contract", `${name} contract`, {
      ...placement,
      name: `${name} master agreement`,
      account: accountId,
      value: annualRevenue / 500,
      renewsOn: inDays(300),
      tier: annualRevenue > 30_000_000 ? "premium" : "standard",
    });
  }
  for (const [name, company, place, owner, transitions] of PROSPECTS) {
    const id = await create("Lead", name, {
      name,
      company,
      email: emailOf(name, company),
      phone: nextPhone(),
      source: "Event",
      campaignId: ids.of(`${place} campaign`),
      ownerId: ids.of(owner),
      organizationId: ids.of(place),
    });
    await move(id, LEAD_QUALIFICATION.name, transitions);
  }
  await seedShares(writer, ids);
}

/** The team and the share that ends are on opportunities, so that the worked example's accounts stay as they are. */
async function seedShares(writer: Writer, ids: Ids): Promise<void> {
  await shareRecord(writer, ids.of("Fenwick Tools"), ids.of("mike"));
  const teamId = await createTeam(writer, {
    name: "Dunmore deal",
    description: "Works on the clinic onboarding, across units.",
    ownerId: ids.of("mary"),
    organizationId: ids.of("Second"),
    memberIds: ["mary", "mike", "mark"].map((username) => ids.of(username)),
  });
  ids.set("Dunmore deal", teamId);
  await shareRecord(writer, ids.of("Clinic onboarding"), teamId, { actions: ["VIEW", "EDIT"] });
  await shareRecord(writer, ids.of("Support renewal"), ids.of("mark"), { expiresAt: `${inDays(14)}T00:00:00Z` });
}
