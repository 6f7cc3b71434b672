import { Arg, Args, ArgsType, Ctx, Field, InputType, Mutation, ObjectType, Resolver } from "type-graphql";
import type { Ownership } from "../../access/levels.js";
import type { Context } from "../../graphql/context.js";
import { describeEntities, EntityDefinition } from "../../graphql/entities/definition-types.js";
import { FieldTypeEnum, OnDeleteEnum, OwnershipTypeEnum } from "../../graphql/enums.js";
import { Requires } from "../../graphql/guards.js";
import { redefine } from "../../graphql/redefine.js";
import type { Entity, FieldType, OnDelete } from "../../records/entities/entity.js";
import type { Index } from "../../records/entities/table.js";
import type { Work } from "../../records/records.js";
import { addField, createEntity, deleteEntity, type NewEntity, removeField, updateField } from "./definitions.js";
import type { FieldChange, NewField } from "./field-rules.js";
import type { Reshaped } from "./tables.js";

/** Brings a large table's indexes up to date in the background. `outdated` are those that it may drop. */
export type BuildIndexes = (entity: Entity, outdated: readonly Index[]) => void;

@InputType({ description: "What can change in a custom field. A part left out stays as it is." })
class UpdateFieldDefinitionInput implements FieldChange {
  @Field(() => Boolean, {
    nullable: true,
    description: "Whether new records need a value, which no edit can clear. For a REFERENCE, see also `onDelete`.",
  })
  required?: boolean | null;

  @Field(() => String, { nullable: true, description: "What the field is for." })
  description?: string | null;

  @Field(() => [String], { nullable: true, description: "For SELECT, and needed there: the choices." })
  options?: string[] | null;

  @Field(() => Boolean, {
    nullable: true,
    description: "Whether to keep indexes for ordering and filtering by it, at a cost to each write. Not for TEXT.",
  })
  indexed?: boolean | null;

  @Field(() => String, {
    nullable: true,
    description: "For REFERENCE: the name under which its target lists the records that refer to it. Null for none.",
  })
  connection?: string | null;

  @Field(() => OnDeleteEnum, {
    nullable: true,
    description: "For REFERENCE: what deleting its target does. A new field has CLEAR by default.",
  })
  onDelete?: OnDelete | null;
}

@InputType({ description: "A new field of a CRM or custom entity." })
class FieldDefinitionInput extends UpdateFieldDefinitionInput implements NewField {
  @Field(() => String, { description: "A letter, then letters, digits and underscores." })
  name!: string;

  @Field(() => FieldTypeEnum, { description: "What it holds. This never changes." })
  type!: FieldType;

  @Field(() => String, {
    nullable: true,
    description: "For REFERENCE, and needed there: User, or a CRM or custom entity's name.",
  })
  target?: string | null;
}

@InputType({ description: "A new custom entity." })
class CreateEntityInput implements NewEntity {
  @Field(() => String, { description: "A letter, then letters, digits and underscores. This never changes." })
  name!: string;

  @Field(() => String, {
    nullable: true,
    description: "The name of its list query. Default: the regular English plural. This never changes.",
  })
  plural?: string | null;

  @Field(() => String, { nullable: true, description: "What it is for." })
  description?: string | null;

  @Field(() => OwnershipTypeEnum, { description: "What will own its records. This never changes." })
  ownershipType!: Ownership;

  @Field(() => String, {
    nullable: true,
    description:
      "The name of a required REFERENCE among its fields. Each record then has the owner and the shares of the " +
      "record that it refers to, and is deleted with it. This never changes.",
  })
  parent?: string | null;

  @Field(() => [FieldDefinitionInput], { description: "Its fields. `name`, or else the first STRING, names a record." })
  fields!: NewField[];
}

@ArgsType()
class FieldArgs {
  @Field(() => String, { description: "The name of a CRM or custom entity." })
  entity!: string;

  @Field(() => String, { description: "The field's name." })
  name!: string;
}

@ObjectType({ description: "The result of a change to an entity's definition." })
class EntityPayload {
  @Field(() => EntityDefinition, { description: "The entity as it now is." })
  entity!: EntityDefinition | undefined;
}

const CONFIRMATION = { nullable: true, description: "Needed where this deletes data." };

@Resolver()
export class EntityDefinitionResolver {
  constructor(private readonly buildIndexes: BuildIndexes) {}

  @Requires("MANAGE_ENTITIES")
  @Mutation(() => EntityPayload, {
    description:
      "Creates an entity, ready at once. At first only the Administrator role reaches it. Takes MANAGE_ENTITIES.",
  })
  createEntity(
    @Ctx() context: Context,
    @Arg("input", () => CreateEntityInput, { description: "The definition." }) input: CreateEntityInput,
  ): Promise<EntityPayload> {
    return this.define(context, (writer) => createEntity(writer, input));
  }

  @Requires("MANAGE_ENTITIES")
  @Mutation(() => EntityPayload, { description: "Adds a field, null in existing records. Takes MANAGE_ENTITIES." })
  addEntityField(
    @Ctx() context: Context,
    @Arg("entity", () => String, { description: "The name of a CRM or custom entity." }) entity: string,
    @Arg("input", () => FieldDefinitionInput, { description: "The field." }) input: FieldDefinitionInput,
  ): Promise<EntityPayload> {
    return this.define(context, (writer) => addField(writer, entity, input));
  }

  @Requires("MANAGE_ENTITIES")
  @Mutation(() => EntityPayload, { description: "Changes a custom field. Takes MANAGE_ENTITIES." })
  updateEntityField(
    @Ctx() context: Context,
    @Args(() => FieldArgs) { entity, name }: FieldArgs,
    @Arg("input", () => UpdateFieldDefinitionInput, { description: "What to change." }) input: FieldChange,
  ): Promise<EntityPayload> {
    return this.define(context, (writer) => updateField(writer, entity, name, input));
  }

  @Requires("MANAGE_ENTITIES")
  @Mutation(() => EntityPayload, { description: "Removes a custom field and its permissions. Takes MANAGE_ENTITIES." })
  removeEntityField(
    @Ctx() context: Context,
    @Args(() => FieldArgs) { entity, name }: FieldArgs,
    @Arg("confirmDataLoss", () => Boolean, CONFIRMATION) confirmDataLoss?: boolean | null,
  ): Promise<EntityPayload> {
    return this.define(context, (writer) => removeField(writer, entity, name, confirmDataLoss ?? false));
  }

  @Requires("MANAGE_ENTITIES")
  @Mutation(() => Boolean, {
    description: "Deletes a custom entity with its records, workflows and permissions. Takes MANAGE_ENTITIES.",
  })
  async deleteEntity(
    @Ctx() context: Context,
    @Arg("name", () => String, { description: "The custom entity's name." }) name: string,
    @Arg("confirmDataLoss", () => Boolean, CONFIRMATION) confirmDataLoss?: boolean | null,
  ): Promise<boolean> {
    await redefine(context, "MANAGE_ENTITIES", (writer) => deleteEntity(writer, name, confirmDataLoss ?? false));
    return true;
  }

  private async define(context: Context, work: Work<Reshaped>): Promise<EntityPayload> {
    const { entity, outdatedIndexes, described } = await redefine(context, "MANAGE_ENTITIES", async (writer) => {
      const reshaped = await work(writer);
      return { ...reshaped, described: await describeEntities(writer.db, reshaped.catalog, [reshaped.entity]) };
    });
    if (outdatedIndexes) this.buildIndexes(entity, outdatedIndexes);
    return { entity: described[0] };
  }
}
