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

const registered = new Map<string, { source: object; types: EntityTypes }>();

/** TypeGraphQL keeps its types for the life of the process, so each source's are declared once. */
export function registerTypes(name: string, source: object, declare: () => EntityTypes): EntityTypes {
  if (registered.get(name)?.source !== source) registered.set(name, { source, types: declare() });
  return typesOf(name);
}

/** For use inside a type thunk: the types exist once the schema is being built. */
export function typesOf(name: string): EntityTypes {
  const entry = registered.get(name);
  if (!entry) throw new Error(`No entity named ${name} is declared.`);
  return entry.types;
}

export const typeNameOf = (entity: Entity): string => (entity.kind === "custom" ? CUSTOM_RECORD : entity.name);

export const camelCase = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);
