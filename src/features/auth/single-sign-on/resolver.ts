import { Arg, Args, ArgsType, Ctx, Field, ID, Mutation, ObjectType, Query, Resolver } from "type-graphql";
import type { Context } from "../../../graphql/context.js";
import { Public, Requires, SignedIn } from "../../../graphql/guards.js";
import { DateTimeScalar } from "../../../graphql/scalars.js";
import { LoginPayload, loginPayload } from "../logins/resolver.js";
import { badInput } from "../../../errors.js";
import type { Exchange, JwtCredentials } from "./exchange.js";
import { type Identity, type LinkedIdentity, linkedIdentities, linkIdentity, unlinkIdentity } from "./links.js";

@ObjectType("LinkedIdentity", { description: "An account at an OpenID Connect provider that logs in as a user." })
class LinkedIdentityType implements LinkedIdentity {
  @Field(() => String, { description: "The provider: the `iss` claim of its tokens." })
  issuer!: string;

  @Field(() => String, {
    description: "The account: the `sub` claim of its tokens, unless the server links by another.",
  })
  subject!: string;

  @Field(() => DateTimeScalar, { description: "When it was linked." })
  createdAt!: string;
}

@ArgsType()
class JwtArgs implements JwtCredentials {
  @Field(() => String, { description: "An ID token from the server's OpenID Connect provider." })
  jwt!: string;

  @Field(() => ID, { nullable: true, description: "Where to log in. Default: as for `login`." })
  organizationId?: string | null;
}

@ArgsType()
class LinkArgs {
  @Field(() => ID, { description: "The user's id." })
  id!: string;

  @Field(() => String, { description: "The `sub` claim, or the one that the server links by, exactly as it is sent." })
  subject!: string;

  @Field(() => String, { nullable: true, description: "The `iss` claim. Default: the server's provider." })
  issuer?: string | null;
}

@Resolver()
export class SingleSignOnResolver {
  constructor(
    private readonly exchange: Exchange,
    private readonly defaultIssuer: string | undefined,
  ) {}

  @Public()
  @Mutation(() => LoginPayload, { description: "Logs in as the user that the JWT's issuer and subject are linked to." })
  async loginWithJwt(@Ctx() context: Context, @Args(() => JwtArgs) credentials: JwtArgs): Promise<LoginPayload> {
    context.refuseIfAtomic("loginWithJwt");
    return loginPayload(context, await this.exchange.login(credentials, context.address));
  }

  @SignedIn()
  @Query(() => [LinkedIdentityType], {
    description: "A user's identities for single sign-on, oldest first. Another user's take MANAGE_PASSWORDS and View.",
  })
  linkedIdentities(
    @Ctx() { store }: Context,
    @Arg("id", () => ID, { description: "The user's id." }) id: string,
  ): Promise<LinkedIdentity[]> {
    return linkedIdentities(store, id);
  }

  @Requires("MANAGE_PASSWORDS")
  @Mutation(() => LinkedIdentityType, {
    description: "Lets an account at the provider log in as a user. Takes MANAGE_PASSWORDS and Edit on the user.",
  })
  linkIdentity(@Ctx() context: Context, @Args(() => LinkArgs) args: LinkArgs): Promise<LinkedIdentity> {
    return context.administer((writer) => linkIdentity(writer, args.id, this.identityOf(args)));
  }

  @Requires("MANAGE_PASSWORDS")
  @Mutation(() => Boolean, {
    description: "Removes a link, and ends the user's logins but the caller's. Takes what `linkIdentity` does.",
  })
  async unlinkIdentity(@Ctx() context: Context, @Args(() => LinkArgs) args: LinkArgs): Promise<boolean> {
    const { loginId } = context.session;
    await context.administer((writer) => unlinkIdentity(writer, args.id, this.identityOf(args), loginId));
    return true;
  }

  private identityOf({ issuer: named, subject }: LinkArgs): Identity {
    const issuer = named ?? this.defaultIssuer;
    if (issuer === undefined) throw badInput("issuer", "This server has no AMBIT_OIDC_ISSUER, so name the issuer.");
    return { issuer, subject };
  }
}
