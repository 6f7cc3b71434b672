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
import { performTransition } from "../../src/features/workflows/transitions.js";
import type { Writer } from "../../src/records/writes/writer.js";
import { LEAD_QUALIFICATION, OPPORTUNITY_SALES } from "../workflows.js";
import type { Ids } from "./directory.js";
import { cycle, domainOf, emailOf, inDays, Inventor } from "./invented.js";
import { type Region, STAFF } from "./staff.js";

// Enough records for lists and charts. Main gets no further accounts, and Second nothing, so that the worked example's
// answers stay as they are.

const JOB_TITLES = ["Head of Operations", "Purchasing Manager", "Finance Director", "IT Manager", "Plant Manager"];
const PROJECTS = ["pilot", "rollout", "renewal", "second site", "extra seats", "migration", "support upgrade"];
const SOURCES = ["Website", "Website", "Event", "Referral", "Webinar", "Partner"];

/** The way to each step of a deal, with the chance of winning from there. Early steps are commoner. */
const DEAL_STEPS: [transitions: string[], probability: number][] = [
  [[], 10],
  [["propose"], 40],
  [["propose", "win"], 100],
  [[], 20],
  [["propose", "negotiate"], 75],
  [["propose"], 50],
  [["lose"], 0],
];
const LEAD_STEPS = [[], ["contact"], [], ["qualify"], ["contact"], [], ["disqualify"]];

interface Placement {
  ownerId: string;
  organizationId: string;
}

export async function seedPipeline(writer: Writer, ids: Ids): Promise<void> {
  const pipeline = await writeEntities(writer, (em) => createRecords(em, ids));
  await pipeline.performTransitions(writer);
}

async function createRecords(em: EntityManager, ids: Ids): Promise<Pipeline> {
  const pipeline = new Pipeline(em, await em.find(Industry, {}));
  const placement = (owner: string, place: Region): Placement => ({
    ownerId: ids.of(owner),
    organizationId: ids.of(place),
  });
  const sellersIn = (region: Region): string[] =>
    STAFF.filter(([, , , place]) => place === region).map(([name]) => name);

  const inMain = { organizationId: ids.of("Main") };
  const main = { products: await em.find(Product, inMain), campaigns: await em.find(Campaign, inMain) };
  for (const name of ["john", "mary"]) {
    const owned = placement(name, "Main");
    const account = await em.findOneOrFail(Account, owned);
    const contacts = Array.from({ length: 3 }, () => pipeline.contact(owned, account));
    for (const contact of contacts) pipeline.deal(owned, account.name!, main, { account, contact });
  }
  for (const name of ["john", "john", "mary", ...sellersIn("Main")]) {
    for (let count = 0; count < 5; count++) {
      pipeline.deal(placement(name, "Main"), pipeline.invent.company().name, main);
      if (count < 4) pipeline.lead(placement(name, "Main"), main);
    }
  }

  const americas = offerInAmericas(em, ids);
  for (const name of sellersIn("Americas")) {
    const owned = placement(name, "Americas");
    for (let count = 0; count < 4; count++) {
      const account = pipeline.account(owned);
      pipeline.deal(owned, account.name!, americas, { account, contact: pipeline.contact(owned, account) });
      if (count % 2 === 0) pipeline.lead(owned, americas);
    }
  }
  return pipeline;
}

/** What an organization sells, and how it finds buyers. */
interface Offer {
  products: Product[];
  campaigns: Campaign[];
}

function offerInAmericas(em: EntityManager, ids: Ids): Offer {
  const organizationId = ids.of("Americas");
  const running = { organizationId, ownerId: ids.of("Americas Sales"), startDate: inDays(-60), endDate: inDays(45) };
  return {
    products: [
      em.create(Product, { name: "Platform licence", sku: "PL-1", price: "1350.00", organizationId }),
      em.create(Product, { name: "Onboarding package", sku: "OB-1", price: "4800.00", organizationId }),
    ],
    campaigns: [
      em.create(Campaign, { ...running, name: "Customer summit", budget: "60000" }),
      em.create(Campaign, { ...running, name: "Referral programme", budget: "12000" }),
    ],
  };
}

class Pipeline {
  readonly invent = new Inventor();
  private readonly deals: [Opportunity, string[]][] = [];
  private readonly leads: [Lead, string[]][] = [];

  constructor(
    private readonly em: EntityManager,
    private readonly industries: Industry[],
  ) {}

  account(placement: Placement): Account {
    const { name, industry } = this.invent.company();
    const employees = this.invent.between(4, 30) ** 2;
    return this.em.create(Account, {
      ...placement,
      name,
      employees,
      annualRevenue: String(employees * this.invent.between(12, 26) * 10_000),
      website: `https://${domainOf(name)}`,
      phone: this.invent.phone(),
      industry: this.industryNamed(industry),
    });
  }

  contact(placement: Placement, account: Account): Contact {
    const { name, ...parts } = this.invent.person();
    return this.em.create(Contact, {
      ...placement,
      ...parts,
      account,
      email: emailOf(name, account.name!),
      phone: this.invent.phone(),
      jobTitle: this.invent.pick(JOB_TITLES),
    });
  }

  lead(placement: Placement, { campaigns }: Offer): void {
    const [{ name }, { name: company, industry }] = [this.invent.person(), this.invent.company()];
    const source = this.invent.pick(SOURCES);
    const lead = this.em.create(Lead, {
      ...placement,
      name,
      company,
      source,
      email: emailOf(name, company),
      phone: this.invent.phone(),
      estimatedValue: String(this.invent.between(5, 90) * 1000),
      industry: this.industryNamed(industry),
      campaign: source === "Website" ? null : this.invent.pick(campaigns),
    });
    this.leads.push([lead, cycle(LEAD_STEPS, this.leads.length)]);
  }

  deal(
    placement: Placement,
    customer: string,
    { products }: Offer,
    related: { account?: Account; contact?: Contact } = {},
  ): void {
    const [transitions, probability] = cycle(DEAL_STEPS, this.deals.length);
    const isClosed = probability === 0 || probability === 100;
    const deal = this.em.create(Opportunity, {
      ...placement,
      ...related,
      name: `${customer} ${cycle(PROJECTS, this.deals.length + Math.floor(this.deals.length / DEAL_STEPS.length))}`,
      amount: (this.invent.between(4, 20) ** 2 * 400).toFixed(2),
      probability,
      closeDate: inDays(isClosed ? -this.invent.between(3, 120) : this.invent.between(7, 200 - 2 * probability)),
      product: this.invent.pick(products),
    });
    this.deals.push([deal, transitions]);
  }

  /** Through the EntityManager, each transition would first compare all the records that it holds. */
  async performTransitions(writer: Writer): Promise<void> {
    for (const [workflow, moves] of [
      [OPPORTUNITY_SALES, this.deals],
      [LEAD_QUALIFICATION, this.leads],
    ] as const) {
      for (const [{ id }, transitions] of moves) {
        for (const transition of transitions) {
          await performTransition(writer, await writer.store.lock(id), { id, workflow: workflow.name, transition });
        }
      }
    }
  }

  private industryNamed(name: string): Industry | undefined {
    return this.industries.find((industry) => industry.name === name);
  }
}
