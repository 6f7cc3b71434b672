import { AmbitError, Can, type Context, Requires, SignedIn } from "ambit";
import { Arg, Ctx, Field, FieldResolver, ID, Int, Mutation, ObjectType, Query, Resolver, Root } from "type-graphql";
import { Redirect, Ticket } from "./entities.js";

@ObjectType({ description: "The tickets that the viewer may see." })
class Backlog {
  @Field(() => Int) urgent!: number;
  @Field(() => Ticket.type, { nullable: true }) oldest!: Ticket | null;
}

@Resolver(() => Ticket.type)
export class TicketResolver {
  @Can("EDIT", Ticket, { id: "id", field: "priority" })
  @Mutation(() => Ticket.type)
  async escalate(@Arg("id", () => ID) id: string, @Ctx() { em }: Context): Promise<Ticket> {
    const ticket = await em.findOneOrFail(Ticket, id);
    ticket.priority = "high";
    return ticket;
  }

  @Requires("MERGE_TICKETS")
  @Can("EDIT", Ticket, { id: "intoId", field: "notes" })
  @Mutation(() => Ticket.type, { description: "Adds a duplicate's subject to another ticket's notes, and deletes it." })
  async mergeTicket(
    @Arg("id", () => ID) id: string,
    @Arg("intoId", () => ID) intoId: string,
    @Ctx() { em }: Context,
  ): Promise<Ticket> {
    if (id === intoId) throw new AmbitError("BAD_USER_INPUT", "Choose two different tickets.", "intoId");
    const duplicate = await em.findOneOrFail(Ticket, id);
    const ticket = await em.findOneOrFail(Ticket, intoId);
    ticket.notes = [ticket.notes, `Also reported as: ${duplicate.subject}`].filter(Boolean).join("\n");
    await em.nativeUpdate(Redirect, { ticket: duplicate }, { ticket });
    em.create(Redirect, { id, ticket });
    em.remove(duplicate);
    return ticket;
  }

  @SignedIn()
  @Query(() => Ticket.type, { nullable: true, description: "Null unless the viewer may see where the ticket went." })
  async mergedInto(@Arg("id", () => ID) id: string, @Ctx() { em }: Context): Promise<Ticket | undefined> {
    return (await em.findOne(Redirect, id))?.ticket;
  }

  @SignedIn()
  @Query(() => Backlog)
  async backlog(@Ctx() { em }: Context): Promise<Backlog> {
    const [oldest = null] = await em.find(Ticket, {}, { orderBy: { createdAt: "asc" }, limit: 1 });
    return { urgent: await em.count(Ticket, { priority: "high" }), oldest };
  }

  @FieldResolver(() => Boolean, { nullable: true })
  isOverdue(@Root() { dueAt }: Ticket): boolean | null {
    return dueAt && dueAt < new Date();
  }
}
