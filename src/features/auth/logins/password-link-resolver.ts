import { Arg, Ctx, Field, ID, Mutation, ObjectType, Resolver } from "type-graphql";
import type { Context } from "../../../graphql/context.js";
import { Public, Requires } from "../../../graphql/guards.js";
import { DateTimeScalar } from "../../../graphql/scalars.js";
import { createPasswordLink, setPasswordWithLink } from "./password-links.js";

@ObjectType("PasswordLink", { description: "Lets its holder set one user's password, once. It is shown only once." })
class PasswordLinkType {
  @Field(() => String, { description: "What `setPasswordWithLink` takes." })
  secret!: string;

  @Field(() => String, { description: "The console's page for it, with the secret, relative to the server's URL." })
  path!: string;

  @Field(() => DateTimeScalar, { description: "When it stops working." })
  expiresAt!: string;
}

@ObjectType({ description: "The result of using a password link." })
class SetPasswordWithLinkPayload {
  @Field(() => String, { description: "The name to log in with." })
  username!: string;
}

@Resolver()
export class PasswordLinkResolver {
  constructor(private readonly lifetimeSeconds: number) {}

  @Requires("MANAGE_PASSWORDS")
  @Mutation(() => PasswordLinkType, {
    description:
      "Gives a link with which a user sets a password, in place of any earlier one. Takes a login, and what `setPassword` does.",
  })
  async createPasswordLink(
    @Ctx() context: Context,
    @Arg("id", () => ID, { description: "The user's id." }) id: string,
  ): Promise<PasswordLinkType> {
    const link = await context.administer((writer) => createPasswordLink(writer, id, this.lifetimeSeconds));
    // Browsers do not send the fragment, so the secret stays out of proxies' logs.
    return { ...link, path: `console/set-password#${link.secret}` };
  }

  @Public()
  @Mutation(() => SetPasswordWithLinkPayload, {
    description: "Uses up a password link, sets its user's password and ends their logins.",
  })
  async setPasswordWithLink(
    @Ctx() context: Context,
    @Arg("secret", () => String, { description: "From `createPasswordLink`." }) secret: string,
    @Arg("password", () => String, { description: "At least 8 characters." }) password: string,
  ): Promise<SetPasswordWithLinkPayload> {
    context.refuseIfAtomic("setPasswordWithLink");
    return { username: await setPasswordWithLink(context.records, secret, password) };
  }
}
