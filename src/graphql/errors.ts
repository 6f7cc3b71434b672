import { unwrapResolverError } from "@apollo/server/errors";
import { GraphQLError, type GraphQLFormattedError, Kind } from "graphql";
import { publicError } from "../database/public-error.js";

export const INTERNAL_ERROR = { message: "Internal server error.", extensions: { code: "INTERNAL_SERVER_ERROR" } };

/** Passes on what is meant for the caller. Any other error goes to `onFault`, and the caller gets none of its text. */
export function formatError(
  formatted: GraphQLFormattedError,
  error: unknown,
  onFault?: (error: unknown) => void,
): GraphQLFormattedError {
  const cause = unwrapResolverError(error);
  const known = publicError(cause);
  if (known) {
    const { code, field, index, message } = known;
    const extensions = { code, ...(field !== undefined && { field }), ...(index !== undefined && { index }) };
    return { ...formatted, message, extensions };
  }
  if (cause instanceof GraphQLError) {
    const field = refusedVariable(cause);
    if (field !== undefined) return { ...formatted, extensions: { code: "BAD_USER_INPUT", field } };
    const code = formatted.extensions?.code;
    if (code !== undefined && code !== INTERNAL_ERROR.extensions.code) return formatted;
    // GraphQL allows a nullable variable with a default in a non-null argument. Sending null for it is bad input.
    const argument = /^Argument "(\w+)" of non-null type/.exec(cause.message)?.[1];
    if (argument !== undefined) return { ...formatted, extensions: { code: "BAD_USER_INPUT", field: argument } };
    if (cause.message.startsWith("Too many errors processing variables")) {
      return { ...formatted, extensions: { code: "BAD_USER_INPUT" } };
    }
  }
  onFault?.(cause);
  return { ...formatted, ...INTERNAL_ERROR };
}

/** The input field, or else the variable, whose value does not fit its type. Only the message names the field. */
function refusedVariable({ nodes, message }: GraphQLError): string | undefined {
  const [node] = nodes ?? [];
  if (node?.kind !== Kind.VARIABLE_DEFINITION) return undefined;
  return / at "[\w.[\]]+\.(\w+)(?:\[\d+\])*"; /.exec(message)?.[1] ?? node.variable.name.value;
}
