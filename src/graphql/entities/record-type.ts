import { type Entity, type Field, fieldOf } from "../../records/entities/entity.js";
import { knownTypeClass } from "../../records/entities/entity-class.js";
import { camelCase } from "../../records/entities/graphql-names.js";
import { freeName, nameOn } from "../../records/entities/newcomers.js";
import type { ListArgs } from "../../records/lists/listing.js";
import type { VisibleRecord } from "../../records/visible-record.js";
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
  const record = objectType(name, entity.description, fields, RECORD_INTERFACES, knownTypeClass(entity.key));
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

export function describeField({ description, options, required, target, onDelete, isParent }: Field): string {
  if (onDelete === "refuse") return `${description} Its target cannot be deleted while this refers to it.`;
  if (required && target && !isParent) return `${description} It becomes null if its target is deleted.`;
  return options ? `${description} One of: ${options.join(", ")}.` : description;
}

function plainField(field: Field): RecordField {
  const { name, key, target } = field;
  const type = (): object => (target === undefined ? SCALARS[field.type] : typesOf(target).record);
  const spec = { name, type, description: describeField(field), needs: name };
  const nullable = field.actions.includes("VIEW") || !field.notNull;
  const relation = target === undefined ? undefined : ({ rule, nullable: true } as const);
  const readAs = (record: VisibleRecord, known: Field): unknown =>
    relation ? record.reference(known) : record.value(known.name);
  if (!field.newcomer && field.origin !== "run time") {
    return { ...spec, nullable, ...relation, read: (record) => readAs(record, field) };
  }
  // A subscription keeps its schema while the field is renamed or removed, so the record's own entity decides.
  const read = (record: VisibleRecord): unknown => {
    const current = record.entity.fields.find((candidate) => candidate.key === key);
    return current ? readAs(record, current) : null;
  };
  return { ...spec, nullable, ...relation, read };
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
