import pg from "pg";
import { AmbitError, conflict } from "./errors.js";

const DEFINITION_CHANGED = "The entity's definition changed during this request. Try again.";

/** Races that the checks before a write cannot rule out, by SQLSTATE. */
const CONFLICTS: Record<string, string> = {
  "23503": "A record that this change depends on was changed at the same moment. Try again.",
  "23505": "That name is taken. Choose another.",
  "40001": "Another change got in the way. Try again.",
  "40P01": "Another change got in the way. Try again.",
  "42703": DEFINITION_CHANGED,
  "42P01": DEFINITION_CHANGED,
};

/** What the caller may be told of an error; undefined for a fault of the server. */
export function publicError(error: unknown): AmbitError | undefined {
  if (error instanceof AmbitError) return error;
  const message = error instanceof pg.DatabaseError ? CONFLICTS[error.code ?? ""] : undefined;
  return message === undefined ? undefined : conflict(message);
}
