import { type BaseRecord, type EntityClass, entityClass } from "../../records/entities/entity-class.js";
import type { ConnectionDeclaration } from "../../records/entities/entity.js";
import type { EntityExtension } from "../../records/entities/extensions.js";
import { type ConnectionsOf, fieldDeclarations, type FieldDefinition, type FieldsOf } from "./entities.js";

export interface ExtensionDefinition {
  fields?: Record<string, FieldDefinition>;
  connections?: Record<string, ConnectionDeclaration>;
}

type AddedFields<Definition> = Definition extends { fields: infer Fields extends Record<string, FieldDefinition> }
  ? FieldsOf<Fields>
  : unknown;

/** A built-in entity's record with what `extend` has added to it. */
export type ExtendedRecord<Instance, Definition> = Instance & AddedFields<Definition> & ConnectionsOf<Definition>;

const extensionsByClass = new WeakMap<object, readonly EntityExtension[]>();

/**
 * Adds fields and connections to a built-in CRM entity. List the result in `entities`, and use it in place of `entity`
 * wherever your code reads or writes the new fields.
 */
export function extend<Instance extends BaseRecord, const Definition extends ExtensionDefinition>(
  entity: EntityClass<Instance>,
  definition: Definition,
): EntityClass<ExtendedRecord<Instance, Definition>> {
  const { fields = {}, connections, ...rest } = definition;
  const [unknown] = Object.keys(rest);
  if (unknown !== undefined) throw new Error(`extend(${entity.key}) takes fields and connections, but no ${unknown}.`);
  const extended = entityClass<ExtendedRecord<Instance, Definition>>(entity.key);
  const extension = { entity: entity.key, fields: fieldDeclarations(fields), connections };
  extensionsByClass.set(extended, [...(extensionsByClass.get(entity) ?? []), extension]);
  return extended;
}

/** The extensions among the entities that an adopter lists, each once. */
export const extensionsOf = (entities: readonly object[]): EntityExtension[] => [
  ...new Set(entities.flatMap((entity) => extensionsByClass.get(entity) ?? [])),
];
