import { defineEntity } from "./define.js";
import type { Entity, EntityDeclaration, Field } from "./entity.js";
import { mistakesIn } from "./mistakes.js";
import { folded, namesOf, withOwnParts } from "./newcomers.js";

/** Fields and connections that an adopter's code adds to an entity that is declared elsewhere. */
export interface EntityExtension extends Pick<EntityDeclaration, "fields" | "connections"> {
  /** The key of the entity. */
  entity: string;
}

/** Returns the entities with their extensions. Throws if one is faulty; `checkDeclared` must still check the result. */
export function withExtensions(entities: readonly Entity[], extensions: readonly EntityExtension[]): Entity[] {
  const stray = extensions.find(({ entity }) => !entities.some(({ key, kind }) => key === entity && kind === "crm"));
  if (stray) throw new Error(`${stray.entity} cannot be extended. Only a CRM entity that the server has can be.`);
  return entities.map((entity) => extensions.filter((it) => it.entity === entity.key).reduce(extended, entity));
}

function extended(entity: Entity, { fields, connections = {} }: EntityExtension): Entity {
  const { name, plural, description, ownership } = entity;
  const declaration = { name, plural, description, ownership, fields, connections };
  const [mistake] = mistakesIn(declaration);
  if (mistake) throw new Error(mistake.message);
  // Records that exist already have no value, so even the column of a required field takes null.
  const added = defineEntity(declaration).fields.map((field): Field => ({
    ...field,
    notNull: false,
    origin: "extension",
  }));
  const own = entity.fields.filter(({ newcomer }) => !newcomer);
  const taken = [...own.flatMap(namesOf), ...Object.keys(entity.connections)].map(folded);
  const double = [...added.flatMap(namesOf), ...Object.keys(connections)].find((it) => taken.includes(folded(it)));
  if (double !== undefined) throw new Error(`The entity ${name}: it has a field or connection like ${double} already.`);
  return withOwnParts(entity, added, connections);
}
