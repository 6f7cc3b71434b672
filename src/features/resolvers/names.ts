import type { SchemaBuild } from "../../graphql/feature.js";
import { RESERVED_IN_DECLARED } from "../../records/entities/define.js";
import { keyOfTypeClass } from "../../records/entities/entity-class.js";
import { fieldOf } from "../../records/entities/entity.js";
import { type Declarations, isExternal, parentOf } from "./declarations.js";
import { RELEASED_NAMES } from "./released-names.js";

/**
 * Gives the adopter's types, operations and computed fields their names. On a clash, whatever Ambit has gained since
 * its first release is renamed.
 */
export function claimNames(declared: Declarations, { names, metadata, entities }: SchemaBuild): void {
  const operations = [
    ...declared.queries.map((entry) => ({ path: `Query.${entry.schemaName}`, entry })),
    ...declared.mutations.map((entry) => ({ path: `Mutation.${entry.schemaName}`, entry })),
  ];
  for (const { path, entry } of [...[...declared.types].map((entry) => ({ path: entry.name, entry })), ...operations]) {
    if (RELEASED_NAMES.has(path) || names.isEntityName(path)) throw taken(path);
    names.claim(path, entry);
  }
  for (const { path, entry } of operations) {
    // A class may override an operation that it inherits. Of two unrelated ones, TypeGraphQL would silently keep the last.
    const rival = operations.find((other) => other.path === path && !areRelated(other.entry.target, entry.target));
    if (rival) throw new Error(`${entry.target.name} and ${rival.entry.target.name} both declare ${path}.`);
  }

  for (const handler of declared.fieldResolvers.filter(isExternal)) {
    const parent = parentOf(handler, metadata);
    const entity = entities.find(({ key }) => key === keyOfTypeClass(parent));
    if (!entity) continue;
    const name = handler.schemaName;
    const path = `${entity.name}.${name}`;
    const field = fieldOf(entity, name);
    const isDeclared = field !== undefined && !field.newcomer && field.origin !== "run time";
    if (isDeclared || RESERVED_IN_DECLARED.includes(name) || RELEASED_NAMES.has(path)) throw taken(path);
    names.claimField(parent, name);
  }
}

const taken = (path: string): Error =>
  new Error(`A resolver declares ${path}, but that name is taken. Choose another.`);

const areRelated = (a: object, b: object): boolean =>
  a === b || Object.prototype.isPrototypeOf.call(a, b) || Object.prototype.isPrototypeOf.call(b, a);
