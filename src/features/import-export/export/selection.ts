import { assertInputType, coerceInputValue, type GraphQLSchema } from "graphql";
import { z } from "zod";
import { type CustomRecordFilter, plainFilter } from "../../custom-entities/record-types.js";
import { CUSTOM_RECORD, typeNamesOf } from "../../../graphql/entities/registry.js";
import type { Entity } from "../../../records/entities/entity.js";
import { badInput } from "../../../errors.js";
import type { ListArgs } from "../../../records/lists/listing.js";
import type { OrderBy } from "../../../records/sql/order.js";
import { normalizeHeader } from "../csv/index.js";

export const EXPORT_OPTION_NAMES = ["filter", "orderBy", "search"];

export type Selection = Pick<ListArgs, "filter" | "orderBy" | "search">;

const ORDER = z.array(
  z.strictObject({
    field: z.string(),
    direction: z.enum(["ASC", "DESC"]).nullish(),
    inOptionOrder: z.boolean().nullish(),
  }),
);

/**
 * Reads the arguments of the entity's list from the query string. They have the same JSON form as GraphQL variables.
 */
export function readSelection(schema: GraphQLSchema, entity: Entity, query: ReadonlyMap<string, string>): Selection {
  return {
    filter: readFilter(schema, entity, parseJson(query, "filter")),
    orderBy: readOrder(entity, parseJson(query, "orderBy")),
    search: query.get("search"),
  };
}

function parseJson(query: ReadonlyMap<string, string>, name: string): unknown {
  try {
    return JSON.parse(query.get(name) ?? "null");
  } catch {
    throw badInput(name, `${name} must be JSON, with its keys in double quotes, and percent-encoded in the URL.`);
  }
}

function readFilter(schema: GraphQLSchema, entity: Entity, json: unknown): unknown {
  if (json === null) return null;
  const isCustom = entity.kind === "custom";
  const type = assertInputType(
    schema.getType(typeNamesOf(schema, isCustom ? CUSTOM_RECORD : entity.key)?.filter ?? ""),
  );
  const filter = coerceInputValue(json, type, (path, _value, error) => {
    throw badInput("filter", `${["filter", ...path].join(".")}: ${error.message}`);
  });
  return isCustom ? plainFilter(entity, filter as CustomRecordFilter) : filter;
}

function readOrder(entity: Entity, json: unknown): OrderBy[] {
  const { data } = ORDER.safeParse([json ?? []].flat());
  if (!data) throw badInput("orderBy", 'orderBy must be like [{"field": "CREATED_AT", "direction": "DESC"}].');
  const names = [...entity.fields.map(({ name }) => name), "createdAt", "updatedAt", "owner"];
  return data.map(({ field, ...rest }) => ({
    ...rest,
    field: names.find((name) => normalizeHeader(name) === normalizeHeader(field)) ?? field,
  }));
}
