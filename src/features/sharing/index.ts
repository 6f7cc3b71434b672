import { Args, ArgsType, Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import type { Action } from "../../access/permissions.js";
import { ConnectionArgs, connectionType } from "../../graphql/connections.js";
import type { Context, Payload } from "../../graphql/context.js";
import { enumType, objectType } from "../../graphql/declare.js";
import { RecordPayload } from "../../graphql/entities/record-interface.js";
import { ActionEnum } from "../../graphql/enums.js";
import type { Feature, RecordField } from "../../graphql/feature.js";
import { SignedIn } from "../../graphql/guards.js";
import { DateTimeScalar } from "../../graphql/scalars.js";
import { isShareable } from "../../records/entities/entity.js";
import type { Connection } from "../../records/paging/window.js";
import { type Share, sharedActions } from "../../records/writes/shares.js";
import { type GranteeChoice, granteeChoices, type GranteeKind } from "./grantee-choices.js";
import { shareRecord, sharesOf, unshareRecord } from "./shares.js";

const ShareType = objectType<Share>("Share", "Opens one record to a user, a team, a unit's users or an organization.", [
  { name: "granteeId", type: () => ID, description: "The id of the user, team, business unit or organization." },
  { name: "granteeName", type: () => String, description: "Its name, shown even where its own record is not." },
  { name: "actions", type: () => [ActionEnum], description: "VIEW, or VIEW and EDIT.", read: sharedActions },
  {
    name: "expiresAt",
    type: () => DateTimeScalar,
    nullable: true,
    description: "When it ends. Null if it has no end.",
  },
]);

const GranteeKindEnum = enumType<GranteeKind>("GranteeKind", "What a record can be shared with.", {
  USER: "One user.",
  TEAM: "The members of a team.",
  BUSINESS_UNIT: "The users who are assigned directly to a unit.",
  ORGANIZATION: "All members of the organization.",
});

const GranteeChoiceType = objectType<GranteeChoice>("GranteeChoice", "Someone that a record can be shared with.", [
  { name: "id", type: () => ID, description: "To pass as `granteeId`." },
  { name: "name", type: () => String, description: "As `granteeName` would show it." },
  { name: "kind", type: () => GranteeKindEnum, description: "What it is." },
]);

const GranteeChoiceConnection = connectionType("GranteeChoice", () => GranteeChoiceType);

@ArgsType()
class GranteeArgs {
  @Field(() => ID, { description: "The record's id." })
  id!: string;

  @Field(() => ID, { description: "The record's organization, or one of its business units, teams or members." })
  granteeId!: string;
}

@ArgsType()
class ShareArgs extends GranteeArgs {
  @Field(() => [ActionEnum], {
    nullable: true,
    description: "VIEW, or VIEW and EDIT. If left out, an existing share keeps its actions, and a new one gives VIEW.",
  })
  actions?: Action[] | null;

  @Field(() => DateTimeScalar, {
    nullable: true,
    description: "When the share ends. Null means never. If left out, an existing share keeps its end.",
  })
  expiresAt?: string | null;
}

@ArgsType()
class GranteeChoicesArgs extends ConnectionArgs {
  @Field(() => ID, { description: "The record to share." })
  recordId!: string;

  @Field(() => String, { nullable: true, description: "Only those with each of these words in their name." })
  search?: string | null;
}

@Resolver()
class SharingResolver {
  @SignedIn()
  @Query(() => GranteeChoiceConnection, {
    description: "The viewable users, teams, units and organization to share a record with, by name. Takes Share.",
  })
  granteeChoices(
    @Ctx() { store }: Context,
    @Args(() => GranteeChoicesArgs) args: GranteeChoicesArgs,
  ): Promise<Connection<GranteeChoice>> {
    return granteeChoices(store, args);
  }

  @SignedIn()
  @Mutation(() => RecordPayload, {
    description: "Lets others view a record, or also edit it. Takes Share, and for EDIT an Edit level that reaches it.",
  })
  shareRecord(@Ctx() context: Context, @Args(() => ShareArgs) args: ShareArgs): Promise<Payload> {
    return context.changeRecord(args.id, (writer) => shareRecord(writer, args.id, args.granteeId, args));
  }

  @SignedIn()
  @Mutation(() => RecordPayload, { description: "Ends a share. Takes Share." })
  unshareRecord(@Ctx() context: Context, @Args(() => GranteeArgs) { id, granteeId }: GranteeArgs): Promise<Payload> {
    return context.changeRecord(id, (writer) => unshareRecord(writer, id, granteeId));
  }
}

const shares: RecordField = {
  name: "shares",
  type: () => [ShareType],
  description: "The record's shares that have not ended. Empty without Share on it.",
  read: sharesOf,
};

export const sharing: Feature = {
  resolvers: [new SharingResolver()],
  recordFields: (entity) => (!entity || isShareable(entity) ? [shares] : []),
};
