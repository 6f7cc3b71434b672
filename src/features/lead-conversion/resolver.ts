import { Arg, Ctx, Field, ID, Mutation, ObjectType, Resolver } from "type-graphql";
import type { BaseRecord, EntityClass } from "../../records/entities/entity-class.js";
import { Account, Contact, Lead, Opportunity } from "../entity-manager/entities.js";
import type { EntityManager } from "../entity-manager/index.js";
import type { Context } from "../resolvers/context.js";
import { Can } from "../resolvers/guards.js";

// This file uses only what the package exports, so it can be copied into an application and changed there.

const unlessHidden = "Null where the viewer may not view it.";

@ObjectType({ description: "The records that a lead became." })
class ConvertLeadPayload {
  @Field(() => Lead.type, { nullable: true, description: `The lead, now qualified. ${unlessHidden}` })
  lead!: Lead;

  @Field(() => Account.type, { nullable: true, description: `The lead's company. ${unlessHidden}` })
  account!: Account;

  @Field(() => Contact.type, { nullable: true, description: `The person, at that company. ${unlessHidden}` })
  contact!: Contact;

  @Field(() => Opportunity.type, { nullable: true, description: `The deal with them. ${unlessHidden}` })
  opportunity!: Opportunity;
}

@Resolver()
export class LeadConversionResolver {
  @Can("VIEW", Lead, { id: "id", field: "name" })
  @Mutation(() => ConvertLeadPayload, {
    description:
      "Makes an account, a contact and an opportunity from a lead, and performs `qualify` of `lead_qualification`. " +
      "Takes that transition and Create on all three. A value that the viewer may not read or set is not copied.",
  })
  async convertLead(
    @Ctx() { em }: Context,
    @Arg("id", () => ID, { description: "The lead's id." }) id: string,
    @Arg("ownerId", () => ID, { nullable: true, description: "The owner of the new records. Default: the viewer." })
    ownerId?: string | null,
  ): Promise<ConvertLeadPayload> {
    const lead = await em.findOneOrFail(Lead, id);

    const { name, company, email, phone, industry, campaign, estimatedValue, description, organizationId } = lead;
    const placement = { organizationId, ownerId };
    const words = name?.trim().split(/\s+/) ?? [];
    const lastName = (await em.can("CREATE", Contact, "firstName")) ? words.pop() : name;
    const account = em.create(Account, {
      ...placement,
      name: company ?? name,
      ...(await settable(em, Account, { industry })),
    });
    const contact = em.create(Contact, {
      ...placement,
      lastName,
      ...(await settable(em, Contact, { firstName: words.join(" ") || null, email, phone, account })),
    });
    const opportunity = em.create(Opportunity, {
      ...placement,
      name: company ?? name,
      ...(await settable(em, Opportunity, { amount: estimatedValue, description, campaign, lead, account, contact })),
    });
    // The transition comes last, because it may hide the lead from the viewer, as when a rule shares only new leads. Of
    // two conversions at once, the second fails here and stores nothing.
    await em.performTransition(lead, "lead_qualification", "qualify");
    return { lead, account, contact, opportunity };
  }
}

/** Leaves out the values that the viewer may not set on a new record. The lead keeps them. */
async function settable<Instance extends BaseRecord, Values extends Partial<Instance>>(
  em: EntityManager,
  entity: EntityClass<Instance>,
  values: Values,
): Promise<Partial<Values>> {
  const kept: Partial<Values> = {};
  for (const name in values) if (await em.can("CREATE", entity, name)) kept[name] = values[name];
  return kept;
}
