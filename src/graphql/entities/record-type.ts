import { type Entity, type Field, fieldOf } from "../../records/entities/entity.js";
import { camelCase } from "../../records/entities/graphql-names.js";
import { freeName, nameOn } from "../../records/entities/newcomers.js";
import type { ListArgs } from "../../records/lists/listing.js";
import { objectType } from "../declare.js";
import type { EntityApi, RecordField } from "../feature.js";
import { withFreeNames, entityFilterType, SCALARS } from "./filters.js";
import { entityConnectionType, entityOrderType, listArgs } from "./lists.js";
import { payloadFields, RECORD_INTERFACES } from "./record-interface.js";
import { baseName, type EntityTypes, typesOf } from "./registry.js";

const rule = "through the store";

/** `added` are the fields that features put on records, such as `shares`. */
export function declareEntityTypes(api: EntityApi, added: readonly RecordField[]): EntityTypes {
  const { entity } = api;
  const fields = [
    ...entity.fields.map(plainField),
    ...relations(entity),
    ...withFreeNames(entity, [...(api.fields ?? []), ...added]),
  ];
  const name = baseName(entity);
  const record = objectType(name, entity.description, fields, RECORD_INTERFACES);
  return {
    record,
    connection: entityConnectionType(entity),
    filter: entityFilterType(entity),
    order: entityOrderType(entity),
    payload: objectType(`${name}Payload`, `The result of a change to one ${name}.`, [
      ...payloadFields(camelCase(name), () => record),
      ...(api.payloadFields ?? []).map((field) => ({
        ...field,
        name: freeName(field.name, (candidate) => candidate === camelCase(name)),
      })),
    ]),
  };
}

/** Describes, for the log, the fields from features that were renamed because the entity uses their names. */
export function displacedFields({ entity, fields = [] }: EntityApi, added: readonly RecordField[]): string[] {
  return [...fields, ...added]
    .filter(({ name }) => nameOn(entity, name) !== name)
    .map(({ name }) => `${baseName(entity)}.${name} is ${nameOn(entity, name)}`);
}

export function describeField({ description, options }: Field): string {
  return options ? `${description} One of: ${options.join(", ")}.` : description;
}

function plainField(field: Field): RecordField {
  const { name, target } = field;
  const description = describeField(field);
  if (target !== undefined) {
    const type = (): object => typesOf(target).record;
    return { name, description, type, rule, nullable: true, needs: name, read: (record) => record.reference(field) };
  }
  const nullable = field.actions.includes("VIEW") || !field.notNull;
  const type = (): object => SCALARS[field.type];
  return { name, description, nullable, type, needs: name, read: (record) => record.value(name) };
}

function relations(entity: Entity): RecordField[] {
  const links = entity.links.map((link): RecordField => ({
    name: link.name,
    description: link.description,
    rule,
    needs: "id",
    type: () => [typesOf(link.target).record],
    read: (record) => record.store.linked(record, link),
  }));
  const connections = Object.entries(entity.connections).map(
    ([name, { entity: childName, via, description }]): RecordField => ({
      name,
      description,
      rule,
      needs: "id",
      args: listArgs(childName),
      type: () => typesOf(childName).connection,
      read: (record, args: ListArgs) => {
        const child = record.store.viewer.catalog.entity(childName);
        const field = fieldOf(child, via);
        return record.store.children(record, child, { column: field?.column ?? "owner_id", field }, args);
      },
    }),
  );
  return [...links, ...connections];
}
