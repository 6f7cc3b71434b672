import { Arg, Ctx, ID, Mutation, Resolver } from "type-graphql";
import type { Authenticate, Context } from "../../../graphql/context.js";
import type { Feature } from "../../../graphql/feature.js";
import { Requires } from "../../../graphql/guards.js";
import type { Records } from "../../../records/records.js";
import { LoginPayload, loginPayload } from "../logins/resolver.js";
import { VIEW_AS_PREFIX, viewAs, viewAsAuthenticator } from "./tokens.js";

@Resolver()
class ViewAsResolver {
  @Requires("VIEW_AS")
  @Mutation(() => LoginPayload, {
    description:
      "Gives a read-only token that sees what another member of this organization would, for up to 15 minutes. " +
      "Takes a login, VIEW_AS, and View at ORGANIZATION or more on all that the user may view.",
  })
  async viewAs(
    @Ctx() context: Context,
    @Arg("userId", () => ID, { description: "An enabled member of this organization." }) userId: string,
  ): Promise<LoginPayload> {
    return loginPayload(context, await viewAs(context.records, context.session, userId));
  }
}

/** `otherwise` authenticates all other bearer tokens. */
export function viewingAs(records: Records, otherwise: Authenticate): Feature & { authenticate: Authenticate } {
  const byToken = viewAsAuthenticator(records);
  return {
    resolvers: [new ViewAsResolver()],
    authenticate: (token) => (token.startsWith(VIEW_AS_PREFIX) ? byToken(token) : otherwise(token)),
  };
}
