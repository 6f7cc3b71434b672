import { createTeam } from "../../src/features/directory/teams.js";
import {
  Account,
  Campaign,
  Contact,
  Industry,
  Lead,
  Opportunity,
  Product,
} from "../../src/features/entity-manager/entities.js";
import { type EntityManager, writeEntities } from "../../src/features/entity-manager/index.js";
import type { Writer } from "../../src/records/writes/writer.js";
import { LEAD_QUALIFICATION, OPPORTUNITY_SALES } from "../workflows.js";
import { UNITS } from "./cast.js";
import { CUSTOMERS, DEALS, PROSPECTS } from "./customers.js";
import type { Ids } from "./directory.js";
import { domainOf, emailOf, inDays } from "./invented.js";

export async function seedRecords(writer: Writer, ids: Ids): Promise<void> {
  const teamId = await createTeam(writer, {
    name: "Dunmore deal",
    description: "Works on the clinic onboarding, across units.",
    ownerId: ids.of("mary"),
    organizationId: ids.of("Second"),
    memberIds: ["mary", "mike", "mark"].map((username) => ids.of(username)),
  });
  ids.set("Dunmore deal", teamId);
  let lastPhone = 100;
  const nextPhone = (): string => `+1 415 555 0${++lastPhone}`;
  await writeEntities(writer, async (em) => {
    await seedCustomers(em, ids, nextPhone);
    await seedLeads(em, ids, nextPhone);
    await seedShares(em, ids);
    for (const { id, name } of await em.find(Account, {})) ids.set(name!, id);
  });
}

async function seedCustomers(em: EntityManager, ids: Ids, nextPhone: () => string): Promise<void> {
  const industryNames = new Set(CUSTOMERS.map(([, , , industry]) => industry));
  const industries = new Map([...industryNames].map((name) => [name, em.create(Industry, { name })]));
  const licences = new Map<string, Product>();
  for (const place of ["Main", "Second"]) {
    const organizationId = ids.of(place);
    licences.set(
      place,
      em.create(Product, { name: "Platform licence", sku: "PL-1", price: "1200.00", organizationId }),
    );
    em.create(Product, { name: "Premium support", sku: "PS-1", price: "450.00", organizationId });
  }
  const moves: [Opportunity, string[]][] = [];
  for (const [name, place, owner, industry, revenue, people] of CUSTOMERS) {
    const placement = { ownerId: ids.of(owner), organizationId: ids.of(place) };
    const account = em.create(Account, {
      ...placement,
      name,
      annualRevenue: String(revenue),
      employees: Math.round(revenue / 180_000),
      website: `https://${domainOf(name)}`,
      phone: nextPhone(),
      industry: industries.get(industry),
    });
    const [contact] = people.map((person, index) => {
      const [firstName, lastName] = person.split(" ");
      return em.create(Contact, {
        ...placement,
        firstName,
        lastName,
        account,
        email: emailOf(person, name),
        phone: nextPhone(),
        jobTitle: index === 0 ? "Head of Operations" : "Purchasing Manager",
      });
    });
    for (const [deal, , amount, probability, transitions] of DEALS.filter(([, customer]) => customer === name)) {
      const opportunity = em.create(Opportunity, {
        ...placement,
        name: deal,
        amount,
        probability,
        account,
        contact,
        closeDate: inDays(100 - probability),
        product: licences.get(place),
      });
      moves.push([opportunity, transitions]);
    }
    if (revenue < 20_000_000) continue;
    em.create(em.entityClass("Contract"), {
      ...placement,
      name: `${name} master agreement`,
      account,
      value: String(revenue / 500),
      renewsOn: inDays(300),
      tier: revenue > 30_000_000 ? "premium" : "standard",
    });
  }
  for (const [opportunity, transitions] of moves) {
    for (const transition of transitions) await em.performTransition(opportunity, OPPORTUNITY_SALES.name, transition);
  }
}

async function seedLeads(em: EntityManager, ids: Ids, nextPhone: () => string): Promise<void> {
  const campaigns = new Map<string, Campaign>();
  for (const [index, { name: unit, place }] of UNITS.entries()) {
    const campaign = em.create(Campaign, {
      name: ["Spring trade fair", "Partner webinars", "Regional roadshow"][index],
      budget: String(15_000 * (index + 1)),
      startDate: inDays(-30),
      endDate: inDays(60),
      ownerId: ids.of(unit),
      organizationId: ids.of(place),
    });
    campaigns.set(place, campaign);
  }
  for (const [name, company, place, owner, transitions] of PROSPECTS) {
    const lead = em.create(Lead, {
      name,
      company,
      email: emailOf(name, company),
      phone: nextPhone(),
      source: "Event",
      campaign: campaigns.get(place),
      ownerId: ids.of(owner),
      organizationId: ids.of(place),
    });
    for (const transition of transitions) await em.performTransition(lead, LEAD_QUALIFICATION.name, transition);
  }
}

/** The team and the share that ends are on opportunities, so that the worked example's accounts stay as they are. */
async function seedShares(em: EntityManager, ids: Ids): Promise<void> {
  const deal = (name: string): Promise<Opportunity> => em.findOneOrFail(Opportunity, { name });
  await em.shareRecord(await em.findOneOrFail(Account, { name: "Fenwick Tools" }), ids.of("mike"));
  await em.shareRecord(await deal("Clinic onboarding"), ids.of("Dunmore deal"), { actions: ["VIEW", "EDIT"] });
  await em.shareRecord(await deal("Support renewal"), ids.of("mark"), { expiresAt: new Date(inDays(14)) });
}
