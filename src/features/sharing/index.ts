import { Args, ArgsType, Ctx, Field, ID, Mutation, ObjectType, Resolver } from "type-graphql";
import type { Context, Payload } from "../../graphql/context.js";
import { RecordPayload } from "../../graphql/entities/record-interface.js";
import type { Feature, RecordField } from "../../graphql/feature.js";
import { SignedIn } from "../../graphql/guards.js";
import { isShareable } from "../../records/entities/entity.js";
import { type Share, shareRecord, sharesOf, unshareRecord } from "./shares.js";

@ObjectType("Share", { description: "Lets a user, a unit's users or a whole organization view one record." })
class ShareType implements Share {
  @Field(() => ID, { description: "The id of the user, business unit or organization." })
  granteeId!: string;

  @Field(() => String, { description: "Its name, shown even where its own record is not." })
  granteeName!: string;
}

@ArgsType()
class ShareArgs {
  @Field(() => ID, { description: "The record's id." })
  id!: string;

  @Field(() => ID, { description: "The record's organization, one of its business units, or one of its members." })
  granteeId!: string;
}

@Resolver()
class SharingResolver {
  @SignedIn()
  @Mutation(() => RecordPayload, { description: "Lets others view a record, and nothing more. Takes Share." })
  shareRecord(@Ctx() context: Context, @Args(() => ShareArgs) { id, granteeId }: ShareArgs): Promise<Payload> {
    return context.changeRecord(id, (writer) => shareRecord(writer, id, granteeId));
  }

  @SignedIn()
  @Mutation(() => RecordPayload, { description: "Ends a share. Takes Share." })
  unshareRecord(@Ctx() context: Context, @Args(() => ShareArgs) { id, granteeId }: ShareArgs): Promise<Payload> {
    return context.changeRecord(id, (writer) => unshareRecord(writer, id, granteeId));
  }
}

const shares: RecordField = {
  name: "shares",
  type: () => [ShareType],
  description: "Who the record is shared with. Empty without Share on it.",
  read: sharesOf,
};

export const sharing: Feature = {
  resolvers: [new SharingResolver()],
  recordFields: (entity) => (!entity || isShareable(entity) ? [shares] : []),
};
