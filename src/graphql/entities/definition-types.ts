import { Field, ObjectType } from "type-graphql";
import type { Action } from "../../access/permissions.js";
import { type Level, LEVELS_BY_OWNERSHIP, type Ownership } from "../../access/levels.js";
import type { Queryable } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import type { Catalog } from "../../records/entities/catalog.js";
import { type FieldType, type OnDelete, parentFieldOf } from "../../records/entities/entity.js";
import { indexesFor, isIndexed } from "../../records/entities/table.js";
import { AccessLevelEnum, ActionEnum, FieldTypeEnum, OnDeleteEnum, OwnershipTypeEnum } from "../enums.js";

@ObjectType({ description: "A business field of an entity." })
export class FieldDefinition {
  @Field(() => String, { description: "Its name in records and in permissions." })
  name!: string;

  @Field(() => String, { description: "What it is for." })
  description!: string;

  @Field(() => FieldTypeEnum, { description: "What it holds." })
  type!: FieldType;

  @Field(() => Boolean, {
    description:
      "Whether a new record must have a value, which no edit can clear. For a REFERENCE, see also `onDelete`.",
  })
  required!: boolean;

  @Field(() => Boolean, { description: "Whether it holds a list of references, as a user's roles do." })
  isList!: boolean;

  @Field(() => [String], { nullable: true, description: "For SELECT: the choices." })
  options?: readonly string[];

  @Field(() => String, { nullable: true, description: "For REFERENCE: the name of the entity referred to." })
  target?: string;

  @Field(() => String, {
    nullable: true,
    description: "For a REFERENCE added at run time: the name under which its target lists the referring records.",
  })
  connection?: string;

  @Field(() => OnDeleteEnum, {
    nullable: true,
    description: "For a single REFERENCE, other than to a parent: what deleting its target does.",
  })
  onDelete?: OnDelete;

  @Field(() => Boolean, { description: "Whether it was added at run time, and so can be changed and removed." })
  isCustom!: boolean;

  @Field(() => Boolean, {
    description: "Whether lists have indexes on it. References and the field that names a record always do.",
  })
  indexed!: boolean;

  @Field(() => Boolean, { description: "Whether some of those indexes are still being built." })
  isIndexPending!: boolean;

  @Field(() => [ActionEnum], { description: "The actions for which a role may give it a level of its own." })
  actions!: readonly Action[];
}

@ObjectType({ description: "An entity, with all that a role editor or a form needs to know of it." })
export class EntityDefinition {
  @Field(() => String, { description: "Its name in permissions." })
  name!: string;

  @Field(() => String, { description: "Its name in the plural, from which its list query takes its name." })
  plural!: string;

  @Field(() => [String], { description: "The fields that together make a record's title." })
  titleFields!: string[];

  @Field(() => Boolean, { description: "Whether its records decide access, as users, roles, teams and units do." })
  isDirectory!: boolean;

  @Field(() => String, { description: "What it is for." })
  description!: string;

  @Field(() => OwnershipTypeEnum, { description: "What owns its records. This never changes." })
  ownershipType!: Ownership;

  @Field(() => String, { nullable: true, description: "For a child: the name of its reference to its parent." })
  parent?: string;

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
  db: Queryable,
  catalog: Catalog,
  entities = catalog.entities,
): Promise<EntityDefinition[]> {
  const hasSeveral = (await db.query(sql`select from organizations limit 2`)).length > 1;
  const indexes = await db.query<{ name: string }>(sql`
    select c.relname as name from unnest(${entities.map(({ table }) => table)}::text[]) t
    join pg_index i on i.indrelid = to_regclass(quote_ident(t)) and i.indisvalid join pg_class c on c.oid = i.indexrelid`);
  const built = new Set(indexes.map(({ name }) => name));
  return entities.map((entity) => ({
    name: entity.name,
    plural: entity.plural,
    titleFields: entity.title.map(({ name }) => name),
    isDirectory: entity.kind === "directory",
    description: entity.description,
    ownershipType: entity.ownership,
    parent: parentFieldOf(entity)?.name,
    isCustom: entity.kind === "custom",
    actions: entity.actions,
    accessLevels: LEVELS_BY_OWNERSHIP[entity.ownership].filter((level) => hasSeveral || level !== "ORGANIZATION"),
    fields: [
      ...entity.fields.map((field) => ({
        ...field,
        required: !!field.required && field.default === undefined,
        isList: false,
        isCustom: field.origin === "run time",
        indexed: isIndexed(entity, field),
        isIndexPending: indexesFor(entity, field).some(({ name }) => !built.has(name)),
        onDelete: field.type === "REFERENCE" && !field.isParent ? (field.onDelete ?? "clear") : undefined,
        target: field.target && catalog.nameOf(field.target),
      })),
      ...entity.links.map((link) => ({
        ...link,
        target: catalog.nameOf(link.target),
        type: "REFERENCE" as const,
        required: false,
        isList: true,
        isCustom: false,
        indexed: true,
        isIndexPending: false,
      })),
    ],
  }));
}
