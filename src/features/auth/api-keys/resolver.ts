import { Arg, Args, Ctx, ID, Mutation, Query, Resolver } from "type-graphql";
import { ConnectionArgs } from "../../../graphql/connections.js";
import type { Context } from "../../../graphql/context.js";
import { Requires } from "../../../graphql/guards.js";
import type { Connection } from "../../../records/paging/window.js";
import { issueKey, type KeyInput } from "./issue.js";
import { type ApiKey, listKeys, revokeKey } from "./keys.js";
import { ApiKeyConnection, CreateApiKeyInput, CreateApiKeyPayload } from "./types.js";

@Resolver()
export class ApiKeyResolver {
  constructor(private readonly maxDays: number) {}

  @Requires("MANAGE_API_KEYS")
  @Query(() => ApiKeyConnection, {
    description: "The keys whose user and organization the viewer may view, newest first. Takes MANAGE_API_KEYS.",
  })
  apiKeys(
    @Ctx() { store }: Context,
    @Arg("userId", () => ID, { nullable: true, description: "Only this user's." }) userId: string | null | undefined,
    @Args(() => ConnectionArgs) page: ConnectionArgs,
  ): Connection<ApiKey> {
    return listKeys(store, userId, page);
  }

  @Requires("MANAGE_API_KEYS")
  @Mutation(() => CreateApiKeyPayload, {
    description:
      "Issues a key. Takes a login and MANAGE_API_KEYS; for another user, Edit on them and all that they hold.",
  })
  async createApiKey(
    @Ctx() context: Context,
    @Arg("input", () => CreateApiKeyInput, { description: "The new key." }) input: KeyInput,
  ): Promise<{ secret: string; apiKey: ApiKey }> {
    const { secret, key } = await context.administer((writer) => issueKey(writer, input, this.maxDays));
    return { secret, apiKey: { ...key, store: context.store } };
  }

  @Requires("MANAGE_API_KEYS")
  @Mutation(() => Boolean, {
    description: "Ends a key for good. Takes MANAGE_API_KEYS; for another user's, Edit on them and all that they hold.",
  })
  async revokeApiKey(
    @Ctx() context: Context,
    @Arg("id", () => ID, { description: "The key's id." }) id: string,
  ): Promise<boolean> {
    await context.administer((writer) => revokeKey(writer, id));
    return true;
  }
}
