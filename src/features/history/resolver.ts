import { Arg, Args, Ctx, Query, Resolver } from "type-graphql";
import { ConnectionArgs } from "../../graphql/connections.js";
import type { Context } from "../../graphql/context.js";
import { Requires } from "../../graphql/guards.js";
import type { Connection } from "../../records/paging/window.js";
import { type Entry, type HistoryFilter, listEntries } from "./entries.js";
import { HistoryEntryConnection, HistoryFilterInput } from "./types.js";

@Resolver()
export class HistoryResolver {
  @Requires("VIEW_AUDIT")
  @Query(() => HistoryEntryConnection, {
    description: "What happened to the records that the viewer may view, newest first. Takes VIEW_AUDIT.",
  })
  history(
    @Ctx() { store }: Context,
    @Arg("filter", () => HistoryFilterInput, { nullable: true, description: "Which entries. Default: all." })
    filter: HistoryFilter | null | undefined,
    @Args(() => ConnectionArgs) page: ConnectionArgs,
  ): Connection<Entry> {
    return listEntries(store, filter ?? {}, page);
  }
}
