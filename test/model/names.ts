import type { Entity, Field } from "./world.js";

/** The name of the query that looks up one record of the entity. */
export const lookupName = ({ name, isCustom }: Entity) =>
  isCustom ? "customRecord" : name[0].toLowerCase() + name.slice(1);

export const listName = (entity: Entity) => `${lookupName(entity).replace(/y$/, "ie")}s`;

export const typeName = ({ name, isCustom }: Entity) => (isCustom ? "CustomRecord" : name);

/** The field's name in inputs and filters. */
export function inputName(entity: Entity, { name, type, isList }: Field) {
  if (entity.isCustom || type !== "REFERENCE") return name;
  return isList ? `${name.slice(0, -1)}Ids` : `${name}Id`;
}

export const orderName = (entity: Entity, field: string) =>
  entity.isCustom ? field : field.replace(/[A-Z]/g, "_$&").toUpperCase();
