import { type AnyEntity, type Constructor, EntitySchema } from "@mikro-orm/core";
import { Catalog } from "./catalog.js";
import { classNameOf } from "./entity-class.js";
import type { Entity } from "./entity.js";
import { type Column, columnsOf } from "./table.js";

export interface OrmSettings {
  /** MikroORM entities of your own. They share the EntityManager and its transaction, and have no access rules. */
  entities: readonly (Constructor<AnyEntity> | EntitySchema)[];
}

/** The declared entities as MikroORM sees them, from which it writes the migration for a new or changed entity. */
export function ormSchemas(entities: readonly Entity[]): EntitySchema[] {
  const catalog = new Catalog(entities);
  return catalog.entities.map(
    (entity) =>
      new EntitySchema<Record<string, unknown>>({
        name: classNameOf(entity),
        tableName: entity.table,
        properties: {
          id: { type: "uuid", primary: true },
          ...Object.fromEntries(columnsOf(entity, catalog).map((column) => [column.name, property(column)])),
        },
      }),
  );
}

function property({ name, type, notNull, default: defaultRaw, references }: Column): object {
  const common = { fieldName: name, nullable: !notNull };
  if (!references) return { ...common, type: "string", columnType: type, defaultRaw };
  const { entity, onDelete } = references;
  return { ...common, kind: "m:1", entity: classNameOf(entity), deleteRule: onDelete, updateRule: "no action" };
}
