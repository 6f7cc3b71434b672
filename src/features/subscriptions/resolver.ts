import { Arg, ID, Resolver, Root, type SubscribeResolverData, Subscription } from "type-graphql";
import type { Context } from "../../graphql/context.js";
import { enumType, objectType } from "../../graphql/declare.js";
import { EntityRecordInterface } from "../../graphql/entities/record-interface.js";
import { SignedIn } from "../../graphql/guards.js";
import { badInput } from "../../errors.js";
import { type EventKind, RecordEvent } from "./events.js";
import type { Feed, Feeds } from "./feeds.js";

const RecordEventKind = enumType<EventKind>("RecordEventKind", "What an event means for the subscriber's view.", {
  SYNC: "Every change from now on will arrive, but earlier ones may be missing: load what you show. Comes first, and whenever the subscriber joins or leaves a team, or their sharing rules change.",
  ADDED: "A record was created, or came into reach through a new owner, a share, or values that meet a sharing rule.",
  UPDATED: "Something that the subscriber may see of a record changed.",
  REMOVED:
    "A record was deleted, or left the subscriber's reach through a new owner, the end of a share, or values that no longer meet a sharing rule.",
});

const RecordEventType = objectType<RecordEvent>("RecordEvent", "A change, as far as the subscriber may see it.", [
  { name: "kind", type: () => RecordEventKind, description: "What happened." },
  { name: "entity", type: () => String, description: "The entity's name." },
  { name: "recordId", type: () => ID, nullable: true, description: "The record's id. Null for SYNC." },
  {
    name: "record",
    type: () => EntityRecordInterface,
    nullable: true,
    rule: "through the store",
    description: "The record as it is when the event is sent. Null for SYNC and REMOVED.",
  },
  {
    name: "changedFields",
    type: () => [String],
    description: "For UPDATED: the visible fields that changed, or `ownerId`, `workflows` or `shares`.",
  },
]);

interface SubscribeArgs {
  entity: string;
  id?: string | null;
}

/** What a socket passes as the root value when a subscription starts. */
export interface SubscriptionRoot {
  feeds: Feeds;
}

/** Authorization guards wrap only the resolver and not this function, so it has to authenticate the caller itself. */
async function subscribe(call: SubscribeResolverData<SubscriptionRoot, SubscribeArgs, Context>): Promise<Feed> {
  const { source, args, context } = call;
  await context.signIn();
  return source.feeds.open(context.viewer.catalog.entity(args.entity), args.id ?? undefined);
}

@Resolver()
export class LiveResolver {
  @SignedIn()
  @Subscription(() => RecordEventType, {
    subscribe,
    description: "The changes to the records of one entity that the subscriber may view.",
  })
  recordChanged(
    @Root() event: unknown,
    @Arg("entity", () => String, { description: "The name of a built-in or custom entity." }) _entity: string,
    @Arg("id", () => ID, { nullable: true, description: "Only this record. Default: all." }) _id?: string | null,
  ): RecordEvent {
    if (event instanceof RecordEvent) return event;
    throw badInput("query", "A subscription runs over a WebSocket to /graphql, with the graphql-ws protocol.");
  }
}
