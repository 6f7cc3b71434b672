import { unwrapResolverError } from "@apollo/server/errors";
import { GraphQLError, type GraphQLFormattedError } from "graphql";
import { publicError } from "../records/public-error.js";

/** Passes on what is meant for the caller. Any other error goes to `onFault`, and the caller gets none of its text. */
export function formatError(
  formatted: GraphQLFormattedError,
  error: unknown,
  onFault: (error: unknown) => void,
): GraphQLFormattedError {
  const cause = unwrapResolverError(error);
  const known = publicError(cause);
  if (known) {
    const extensions = known.field === undefined ? { code: known.code } : { code: known.code, field: known.field };
    return { ...formatted, message: known.message, extensions };
  }
  const code = formatted.extensions?.code;
  if (cause instanceof GraphQLError && code !== undefined && code !== "INTERNAL_SERVER_ERROR") return formatted;
  onFault(cause);
  return { ...formatted, message: "Internal server error.", extensions: { code: "INTERNAL_SERVER_ERROR" } };
}
