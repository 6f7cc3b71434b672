import { type GraphQLObjectType, type GraphQLSchema, isIntrospectionType, isObjectType } from "graphql";
import type { Context } from "./context.js";

/** Without those of introspection, which all schemas in a process share. */
export function objectTypesOf(schema: GraphQLSchema): GraphQLObjectType<unknown, Context>[] {
  return Object.values(schema.getTypeMap()).filter(
    (type): type is GraphQLObjectType<unknown, Context> => isObjectType(type) && !isIntrospectionType(type),
  );
}
