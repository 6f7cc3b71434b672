import { Arg, Args, ArgsType, Ctx, Field, ID, Int, Mutation, ObjectType, Query, Resolver } from "type-graphql";
import { type OwnerChoice, ownerChoices } from "../../records/owners.js";
import type { Connection } from "../../records/paging/window.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { assignRecord } from "../../records/writes/assign.js";
import type { PlacingAction } from "../../records/writes/placement.js";
import { ConnectionArgs, connectionType } from "../connections.js";
import type { Context, Payload } from "../context.js";
import { enumType } from "../declare.js";
import { SignedIn } from "../guards.js";
import { describeEntities, EntityDefinition } from "./definition-types.js";
import { ORGANIZATION_INPUT } from "./inputs.js";
import { ID_ARG, VERSION_ARG } from "./operations.js";
import { NodeInterface, RecordPayload } from "./record-interface.js";

@ObjectType("OwnerChoice", { description: "A user or business unit that the viewer may choose as an owner." })
class OwnerChoiceType implements OwnerChoice {
  @Field(() => ID, { description: "To pass as `ownerId`." })
  id!: string;

  @Field(() => String, { description: "As `ownerName` would show it." })
  name!: string;
}

const OwnerChoiceConnection = connectionType("OwnerChoice", () => OwnerChoiceType);

const OwnerActionEnum = enumType<PlacingAction>("OwnerAction", "The actions that choose an owner.", {
  CREATE: "For a new record.",
  ASSIGN: "For `assignRecord`.",
});

@ArgsType()
class OwnerChoicesArgs extends ConnectionArgs {
  @Field(() => String, { description: "The name of an entity that is owned by users or by business units." })
  entity!: string;

  @Field(() => OwnerActionEnum, { description: "Whose level decides." })
  action!: PlacingAction;

  @Field(() => ID, { nullable: true, description: ORGANIZATION_INPUT.description })
  organizationId?: string | null;

  @Field(() => String, { nullable: true, description: "Only those with each of these words in their name." })
  search?: string | null;
}

/** The operations that work on any entity. */
@Resolver()
export class RecordResolver {
  @SignedIn()
  @Query(() => NodeInterface, {
    nullable: true,
    description: "Any record. Null where there is no such record, and where the viewer may not view it.",
  })
  node(
    @Ctx() { store }: Context,
    @Arg("id", () => ID, { description: ID_ARG.description }) id: string,
  ): Promise<VisibleRecord | null> {
    return store.find(id);
  }

  @SignedIn()
  @Query(() => [EntityDefinition], { description: "All entities, built-in and custom." })
  entities(@Ctx() { store, viewer }: Context): Promise<EntityDefinition[]> {
    return describeEntities(store.db, viewer.catalog);
  }

  @SignedIn()
  @Query(() => OwnerChoiceConnection, {
    description: "The owners that the viewer may choose when creating or assigning a record, by name.",
  })
  ownerChoices(
    @Ctx() { store }: Context,
    @Args(() => OwnerChoicesArgs) args: OwnerChoicesArgs,
  ): Connection<OwnerChoice> {
    return ownerChoices(store, store.viewer.catalog.entity(args.entity), args.action, args);
  }

  @SignedIn()
  @Mutation(() => RecordPayload, {
    description: "Gives a record another owner, or moves a business unit. Assign must reach it before and after.",
  })
  assignRecord(
    @Ctx() context: Context,
    @Arg("id", () => ID, { description: ID_ARG.description }) id: string,
    @Arg("ownerId", () => ID, { nullable: true, description: "Null is for users and business units only." })
    ownerId?: string | null,
    @Arg("expectedVersion", () => Int, { nullable: true, description: VERSION_ARG.description })
    expectedVersion?: number | null,
    @Arg("keepShares", () => Boolean, {
      nullable: true,
      description: "False also ends the record's shares, which takes Share. Default: true.",
    })
    keepShares?: boolean | null,
  ): Promise<Payload> {
    return context.changeRecord(id, (writer) =>
      assignRecord(writer, id, ownerId ?? null, expectedVersion, keepShares ?? true),
    );
  }
}
