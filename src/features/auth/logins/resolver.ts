import { Arg, Args, ArgsType, Ctx, Field, ID, Mutation, ObjectType, Query, Resolver } from "type-graphql";
import type { Context } from "../../../graphql/context.js";
import { Public, SignedIn } from "../../../graphql/guards.js";
import { DateTimeScalar } from "../../../graphql/scalars.js";
import type { Store } from "../../../records/store.js";
import type { Credentials, Login, Logins } from "./logins.js";
import { ViewerType } from "./viewer-type.js";

@ObjectType({ description: "A token for one user in one organization." })
export class LoginPayload {
  @Field(() => String, { description: "Goes in the header `Authorization: Bearer <token>`." })
  token!: string;

  @Field(() => DateTimeScalar, { description: "When the token stops working." })
  expiresAt!: string;

  @Field(() => ViewerType, { description: "Who and where the token stands for." })
  viewer!: Store;
}

@ArgsType()
class LoginArgs implements Credentials {
  @Field(() => String, { description: "In any letter case." })
  username!: string;

  @Field(() => String, { description: "The user's password." })
  password!: string;

  @Field(() => ID, {
    nullable: true,
    description: "Where to log in. Default: where the user's record lives, or else the oldest membership.",
  })
  organizationId?: string | null;
}

export const loginPayload = (context: Context, login: Login): LoginPayload => ({
  ...login,
  viewer: context.open(login.viewer),
});

@Resolver()
export class IdentityResolver {
  constructor(private readonly logins: Logins) {}

  @SignedIn()
  @Query(() => ViewerType, { description: "Who is asking, from where, and with which rights." })
  viewer(@Ctx() { store }: Context): Store {
    return store;
  }

  @Public()
  @Mutation(() => LoginPayload, {
    description: "Logs in by password. Every refusal is the same UNAUTHENTICATED; too many give RATE_LIMITED.",
  })
  async login(@Ctx() context: Context, @Args(() => LoginArgs) credentials: LoginArgs): Promise<LoginPayload> {
    context.refuseIfAtomic("login");
    return loginPayload(context, await this.logins.login(credentials, context.address));
  }

  @SignedIn()
  @Mutation(() => LoginPayload, {
    description: "Gives a token for another of the user's organizations. The old token stays where it was.",
  })
  async switchOrganization(
    @Ctx() context: Context,
    @Arg("organizationId", () => ID, { description: "One of `viewer.organizations`." }) organizationId: string,
  ): Promise<LoginPayload> {
    context.refuseIfAtomic("switchOrganization");
    return loginPayload(context, await this.logins.switchOrganization(context.session, organizationId));
  }

  @SignedIn()
  @Mutation(() => Boolean, { description: "Ends all tokens of this login, in every organization." })
  async logout(@Ctx() context: Context): Promise<boolean> {
    context.refuseIfAtomic("logout");
    await this.logins.logout(context.session);
    return true;
  }

  @SignedIn()
  @Mutation(() => Boolean, { description: "Changes the viewer's own password, and ends their other logins." })
  async changePassword(
    @Ctx() context: Context,
    @Arg("currentPassword", () => String, { description: "The password until now." }) currentPassword: string,
    @Arg("newPassword", () => String, { description: "At least 8 characters." }) newPassword: string,
  ): Promise<boolean> {
    context.refuseIfAtomic("changePassword");
    await this.logins.changePassword(context.session, { currentPassword, newPassword }, context.address);
    return true;
  }
}
