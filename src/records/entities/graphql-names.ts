import { type Entity, isNumber } from "./entity.js";

export const camelCase = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);

/**
 * The GraphQL types and operations that the first release derived from a declaration. These names always belong to the
 * declared entity. Names that later releases derive are renamed on a clash, so this list never grows.
 */
export function graphqlNamesOf({ name, plural, fields }: Entity): string[] {
  const suffixes = ["", "Connection", "Edge", "Filter", "Order", "OrderField", "Payload"];
  return [
    ...[...suffixes, ...(fields.some(isNumber) ? ["Aggregates"] : [])].map((suffix) => name + suffix),
    ...["Create", "Update"].map((verb) => `${verb}${name}Input`),
    ...[camelCase(name), plural].map((query) => `Query.${query}`),
    ...["create", "update", "delete"].map((verb) => `Mutation.${verb}${name}`),
  ];
}
