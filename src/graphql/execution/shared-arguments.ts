import type { FieldNode, GraphQLFieldResolver } from "graphql";

const argumentsByNodes = new WeakMap<readonly FieldNode[], unknown>();

/**
 * Gives a field's resolver the same `args` object for every row, which is how the store knows which loads to batch.
 * graphql-js makes new arguments for each row, but keeps one list of nodes for each field of a request.
 */
export function withSharedArguments<Context>(
  resolve: GraphQLFieldResolver<unknown, Context>,
): GraphQLFieldResolver<unknown, Context> {
  return (source, args, context, info) => {
    if (!argumentsByNodes.has(info.fieldNodes)) argumentsByNodes.set(info.fieldNodes, args);
    return resolve(source, argumentsByNodes.get(info.fieldNodes), context, info);
  };
}
