import { classNameOf } from "../../records/entities/entity-class.js";
import type { Entity, Field } from "../../records/entities/entity.js";

/** The column of a view that holds the owner's id where the viewer may view the owner. */
export const OWNER_COLUMN = "ambit__owner";

/**
 * The name of the entity's MikroORM class. That of a run-time entity is generated, so that no name which an
 * administrator chooses can clash with a class of the adopter's or with one of MikroORM's types.
 */
export const ormNameOf = (entity: Entity): string =>
  entity.kind === "custom" ? `Custom__${entity.tag}` : classNameOf(entity);

/** A property such as `constructor` or `toJSON` would break the objects that MikroORM makes. */
export const isUsableName = (name: string): boolean => !(name in Object.prototype) && name !== "toJSON";

export const mappedFields = (entity: Entity): Field[] => entity.fields.filter(({ name }) => isUsableName(name));
