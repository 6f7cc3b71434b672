import { Arg, Args, ArgsType, Ctx, Field, ID, InputType, Int, Mutation, ObjectType, Resolver } from "type-graphql";
import type { Context, Payload } from "../../graphql/context.js";
import { typesOf } from "../../graphql/entities/registry.js";
import { Requires, SignedIn } from "../../graphql/guards.js";
import { updateRecord } from "../../records/writes/update.js";
import { Role } from "./entities/role.js";
import { User } from "./entities/user.js";
import { cloneRole } from "./roles.js";
import { type Transfer, type Transferred, transferRecords } from "./transfer-records.js";
import { setPassword } from "./users.js";

@InputType({ description: "A setting left out stays as it is; null goes back to the organization's." })
class UserSettingsInput {
  @Field(() => String, { nullable: true, description: "A language tag, such as `de-CH`." })
  locale?: string | null;

  @Field(() => String, { nullable: true, description: "An IANA time zone, such as `Europe/Zurich`." })
  timeZone?: string | null;
}

@ArgsType()
class TransferArgs implements Transfer {
  @Field(() => ID, { description: "The user who is leaving." })
  fromUserId!: string;

  @Field(() => ID, { description: "The new owner." })
  toUserId!: string;

  @Field(() => ID, { nullable: true, description: "Where the records live. Default: the viewer's organization." })
  organizationId?: string | null;
}

@ObjectType({ description: "How many records of one entity changed hands." })
class TransferredRecords implements Transferred {
  @Field(() => String, { description: "The entity's name." })
  entity!: string;

  @Field(() => Int, { description: "The number of records." })
  count!: number;
}

@ObjectType({ description: "The result of `transferRecords`." })
class TransferPayload {
  @Field(() => [TransferredRecords], { description: "One entry for each entity of which records changed hands." })
  transferred!: Transferred[];
}

@Resolver()
export class DirectoryResolver {
  @SignedIn()
  @Mutation(() => typesOf("User").payload, {
    description: "Changes a user's locale or time zone. Another's takes Configure; one's own, UPDATE_OWN_SETTINGS.",
  })
  updateUserSettings(
    @Ctx() context: Context,
    @Arg("id", () => ID, { description: "The user's id." }) id: string,
    @Arg("input", () => UserSettingsInput, { description: "What to change." }) input: UserSettingsInput,
  ): Promise<Payload> {
    return context.changeRecord(id, (writer) => updateRecord(writer, User, id, { ...input }, { action: "CONFIGURE" }));
  }

  @Requires("MANAGE_PASSWORDS")
  @Mutation(() => typesOf("User").payload, {
    description: "Sets a user's password and ends their other logins. Takes MANAGE_PASSWORDS and Edit on the user.",
  })
  setPassword(
    @Ctx() context: Context,
    @Arg("id", () => ID, { description: "The user's id." }) id: string,
    @Arg("password", () => String, { description: "At least 8 characters." }) password: string,
  ): Promise<Payload> {
    return context.changeRecord(id, (writer) => setPassword(writer, id, password, context.session.loginId));
  }

  @SignedIn()
  @Mutation(() => typesOf("Role").payload, {
    description: "Creates a role with the same grants as another, under the rules of `createRole`.",
  })
  cloneRole(
    @Ctx() context: Context,
    @Arg("id", () => ID, { description: "The role to copy." }) id: string,
    @Arg("name", () => String, { description: "The name of the copy." }) name: string,
  ): Promise<Payload> {
    return context.change(Role, (writer) => cloneRole(writer, id, name));
  }

  @SignedIn()
  @Mutation(() => TransferPayload, {
    description:
      "Hands all of a user's viewable records in one organization to another user, or none. Takes Assign on each.",
  })
  async transferRecords(
    @Ctx() context: Context,
    @Args(() => TransferArgs) args: TransferArgs,
  ): Promise<TransferPayload> {
    return { transferred: await context.records.write(context.viewer, (writer) => transferRecords(writer, args)) };
  }
}
