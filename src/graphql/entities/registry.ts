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

/** Has `typesOf` answer from `types` while one schema is built. */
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

/** For use inside a type thunk: each schema has types of its own, which exist while it is being built. */
export function typesOf(name: string): EntityTypes {
  const types = building ? building.get(name) : UNCONVERTED;
  if (!types) throw new Error(`No entity named ${name} is declared.`);
  return types;
}

export const typeNameOf = (entity: Entity): string => (entity.kind === "custom" ? CUSTOM_RECORD : entity.name);

export const camelCase = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);
