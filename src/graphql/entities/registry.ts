import type { GraphQLSchema } from "graphql";
import type { ClassType } from "type-graphql";
import type { Entity } from "../../records/entities/entity.js";

export interface EntityTypes {
  record: ClassType;
  connection: ClassType;
  payload: ClassType;
  filter: ClassType;
  order: ClassType;
}

export const CUSTOM_RECORD = "CustomRecord";

let building: ReadonlyMap<string, EntityTypes> | undefined;

/** Makes `typesOf` look in `types` for as long as `build` runs. */
export function withTypes<T>(types: ReadonlyMap<string, EntityTypes>, build: () => T): T {
  building = types;
  try {
    return build();
  } finally {
    building = undefined;
  }
}

/** TypeGraphQL calls an argument's thunk again for each request. `Object` tells it to pass the value on as it is. */
const UNCONVERTED: EntityTypes = { record: Object, connection: Object, payload: Object, filter: Object, order: Object };

/**
 * An argument's type, which is `Object` once the schema is built. TypeGraphQL keeps every class that it sees while it
 * serves a request, so it would otherwise hold on to a part of each schema for ever.
 */
export const whileBuilding =
  <T>(type: () => T): (() => T | ObjectConstructor) =>
  () =>
    building ? type() : Object;

/** For use inside a type thunk: each schema has types of its own, which exist while it is being built. */
export function typesOf(key: string): EntityTypes {
  const types = building ? building.get(key) : UNCONVERTED;
  if (!types) throw new Error(`No entity named ${key} is declared.`);
  return types;
}

/**
 * The name from which an entity's type and operation names are derived. A derived name that clashes is renamed on its
 * own (see give-way.ts).
 */
export const baseName = (entity: Entity): string =>
  entity.preferred?.name ?? entity.name.replace(/^[a-z]/, (initial) => initial.toUpperCase());

/** What a schema's `extensions.ambit` holds. */
export interface SchemaNames {
  /** The names that the record and filter types came to have, by their entity's key. */
  types: ReadonlyMap<string, Record<"record" | "filter", string>>;
  displaced: readonly string[];
}

const namesIn = (schema: GraphQLSchema): SchemaNames => schema.extensions.ambit as SchemaNames;

export const displacedNames = (schema: GraphQLSchema): readonly string[] => namesIn(schema).displaced;

/** Takes an entity's key or CUSTOM_RECORD. Undefined for a custom entity that has no types of its own. */
export const typeNamesOf = (schema: GraphQLSchema, key: string): Record<"record" | "filter", string> | undefined =>
  namesIn(schema).types.get(key);
