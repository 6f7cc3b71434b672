import type { GraphQLSchema } from "graphql";
import type { ClassType } from "type-graphql";
import type { Catalog } from "../../records/entities/catalog.js";
import { fitsRecordType } from "../../records/entities/define.js";
import type { Entity } from "../../records/entities/entity.js";
import type { EntityApi } from "../feature.js";
import { JsonScalar } from "../scalars.js";
import { CUSTOM_RECORD, type EntityTypes, typesOf } from "./registry.js";

/** What a schema for signed-in requests is built from, besides the features. */
export interface RunTime {
  catalog: Catalog;
  /** The schema without run-time names. Whatever it has keeps its name. */
  declared: GraphQLSchema;
}

/** A declared entity's API with the fields and connections that were added to it at run time. */
export function withRunTimeFields(api: EntityApi, { catalog }: RunTime): EntityApi {
  const { fields, securedFields, connections } = catalog.entity(api.entity.key);
  return { ...api, entity: { ...api.entity, fields, securedFields, connections } };
}

/**
 * The custom entities that could have types of their own, each without the fields that only `values` can serve. The
 * oldest comes first, so that a new entity never takes GraphQL names away from one that clients already use.
 */
export function customApis({ catalog }: RunTime): EntityApi[] {
  const createdAt = (stored: { created_at: string | null }): number => Date.parse(stored.created_at ?? "") || 0;
  return catalog.definitions.entities
    .toSorted((a, b) => createdAt(a) - createdAt(b))
    .map(({ name }): Entity => {
      const entity = catalog.entity(name);
      return { ...entity, fields: entity.fields.filter((field) => fitsRecordType(field.name)) };
    })
    .filter(({ fields }) => fields.length > 0) // GraphQL allows no input type without fields.
    .map((entity) => ({ entity }));
}

/**
 * Lets references and connections lead to the custom entities that got no types of their own. Their filter there is
 * JSON in the shape that their own filter type would have had.
 */
export function serveRestAsCustomRecords(types: Map<string, EntityTypes>, { catalog }: RunTime): void {
  for (const { name } of catalog.definitions.entities) {
    if (!types.has(name)) types.set(name, { ...typesOf(CUSTOM_RECORD), filter: JsonScalar as unknown as ClassType });
  }
}
