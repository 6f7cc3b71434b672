import { EntitySchema } from "@mikro-orm/core";
import type { Catalog } from "../../records/entities/catalog.js";
import { ENTITY_KEY } from "../../records/entities/entity-class.js";
import {
  type Entity,
  type Field,
  type FieldType,
  hasOwnerColumn,
  livesInOrganization,
} from "../../records/entities/entity.js";
import { isUsableName, mappedFields, ormNameOf, OWNER_COLUMN } from "./properties.js";

/** A decimal stays text, because MikroORM's own type compares decimals as floating-point numbers. */
const ORM_TYPES: Record<FieldType, string> = {
  STRING: "string",
  TEXT: "string",
  SELECT: "string",
  DECIMAL: "string",
  DATE: "string",
  REFERENCE: "string",
  INTEGER: "integer",
  BOOLEAN: "boolean",
  DATETIME: "Date",
};

const scalar = (fieldName: string, type: string): object => ({ fieldName, type, nullable: true });
const reference = (fieldName: string, target: Entity): object => ({
  kind: "m:1",
  entity: ormNameOf(target),
  fieldName,
  nullable: true,
});

/** Describes to MikroORM the view that `viewSql` gives. Every property takes null, since the writer does the checking. */
export function schemaOf(entity: Entity, catalog: Catalog): EntitySchema {
  const name = ormNameOf(entity);
  class Loaded {
    static readonly key = entity.key;
  }
  Object.defineProperty(Loaded, "name", { value: name });
  Object.defineProperty(Loaded.prototype, ENTITY_KEY, { value: entity.key });
  const owner = hasOwnerColumn(entity) && catalog.ownerOf(entity);
  const fieldProperty = (field: Field): object =>
    field.type === "REFERENCE"
      ? reference(field.column, catalog.targetOf(field))
      : scalar(field.column, ORM_TYPES[field.type]);
  const properties = {
    // The default only tells MikroORM that it need not ask for an id. The writer makes it.
    id: { type: "uuid", primary: true, defaultRaw: "gen_random_uuid()" },
    createdAt: scalar("created_at", "Date"),
    updatedAt: scalar("updated_at", "Date"),
    version: scalar("version", "integer"),
    steps: scalar("steps", "json"),
    ...(livesInOrganization(entity) && { organizationId: scalar("organization_id", "uuid") }),
    ...(owner && {
      ownerId: scalar("owner_id", "uuid"),
      ownerName: scalar("owner_name", "string"),
      owner: reference(OWNER_COLUMN, owner),
    }),
    ...Object.fromEntries(mappedFields(entity).map((field) => [field.name, fieldProperty(field)])),
  };
  const connections = Object.entries(entity.connections)
    .filter(([connection, { via }]) => !(connection in properties) && isUsableName(via))
    .map(([connection, { entity: key, via }]): [string, object] => [
      connection,
      { kind: "1:m", entity: ormNameOf(catalog.entity(catalog.nameOf(key))), mappedBy: via },
    ]);
  return new EntitySchema<Loaded>({
    class: Loaded,
    tableName: entity.table,
    properties: { ...properties, ...Object.fromEntries(connections) },
  });
}
