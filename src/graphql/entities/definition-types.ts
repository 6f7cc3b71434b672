import { Field, ObjectType } from "type-graphql";
import type { Action } from "../../access/permissions.js";
import { type Level, LEVELS_BY_OWNERSHIP, type Ownership } from "../../access/levels.js";
import { sql } from "../../database/sql.js";
import type { Entity, FieldType } from "../../records/entities/entity.js";
import type { Store } from "../../records/store.js";
import { AccessLevelEnum, ActionEnum, FieldTypeEnum, OwnershipTypeEnum } from "../enums.js";

@ObjectType({ description: "A business field of an entity." })
export class FieldDefinition {
  @Field(() => String, { description: "Its name in records and in permissions." })
  name!: string;

  @Field(() => String, { description: "What it is for." })
  description!: string;

  @Field(() => FieldTypeEnum, { description: "What it holds." })
  type!: FieldType;

  @Field(() => Boolean, { description: "Whether a new record must have a value, which then cannot be cleared." })
  required!: boolean;

  @Field(() => Boolean, { description: "Whether it holds a list of references, as a user's roles do." })
  isList!: boolean;

  @Field(() => [String], { nullable: true, description: "For SELECT: the choices." })
  options?: readonly string[];

  @Field(() => String, { nullable: true, description: "For REFERENCE: the name of the entity referred to." })
  target?: string;

  @Field(() => [ActionEnum], { description: "The actions for which a role may give it a level of its own." })
  actions!: readonly Action[];
}

@ObjectType({ description: "An entity, with all that a role editor or a form needs to know of it." })
export class EntityDefinition {
  @Field(() => String, { description: "Its name in permissions." })
  name!: string;

  @Field(() => String, { description: "What it is for." })
  description!: string;

  @Field(() => OwnershipTypeEnum, { description: "What owns its records. This never changes." })
  ownershipType!: Ownership;

  @Field(() => Boolean, { description: "Whether it was created at run time." })
  isCustom!: boolean;

  @Field(() => [ActionEnum], { description: "The actions for which a role may hold a level." })
  actions!: readonly Action[];

  @Field(() => [AccessLevelEnum], {
    description: "The levels to offer. ORGANIZATION is left out while there is only one, but a role may still hold it.",
  })
  accessLevels!: Level[];

  @Field(() => [FieldDefinition], { description: "Its business fields." })
  fields!: FieldDefinition[];
}

export async function describeEntities(
  { db, viewer }: Store,
  entities: readonly Entity[],
): Promise<EntityDefinition[]> {
  const hasSeveral = (await db.query(sql`select from organizations limit 2`)).length > 1;
  // `entities` comes first, because an entity that is being created is not in the catalog yet, and the catalog may
  // still use its name for a built-in entity.
  const nameOf = (key: string): string =>
    entities.find((entity) => entity.key === key)?.name ?? viewer.catalog.nameOf(key);
  return entities.map((entity) => ({
    name: entity.name,
    description: entity.description,
    ownershipType: entity.ownership,
    isCustom: entity.kind === "custom",
    actions: entity.actions,
    accessLevels: LEVELS_BY_OWNERSHIP[entity.ownership].filter((level) => hasSeveral || level !== "ORGANIZATION"),
    fields: [
      ...entity.fields.map((field) => ({
        ...field,
        required: !!field.required && field.default === undefined,
        isList: false,
        target: field.target && nameOf(field.target),
      })),
      ...entity.links.map((link) => ({
        ...link,
        target: nameOf(link.target),
        type: "REFERENCE" as const,
        required: false,
        isList: true,
      })),
    ],
  }));
}
