import pg from "pg";
import { DatabaseUnavailable, LostRace, OutcomeUnknown } from "./failures.js";
import { AmbitError, type ErrorCode } from "../errors.js";

type Meaning = [code: ErrorCode, message: string];

const DEFINITION_CHANGED: Meaning = ["CONFLICT", "The entity's definition changed during this request. Try again."];
const IN_THE_WAY: Meaning = ["CONFLICT", "Another change got in the way. Try again."];
const UNSTORABLE: Meaning = ["BAD_USER_INPUT", "A text holds a NUL byte or a character that cannot be stored."];
const OUT_OF_RANGE: Meaning = ["BAD_USER_INPUT", "A number or a date is out of range."];

/**
 * Messages for the database errors that a request can cause despite validation, by SQLSTATE. PostgreSQL's own messages
 * are never passed on, because they may quote data.
 */
const MEANINGS: Record<string, Meaning> = {
  "22003": OUT_OF_RANGE,
  "22008": OUT_OF_RANGE,
  "22009": OUT_OF_RANGE,
  "22021": UNSTORABLE,
  "22P05": UNSTORABLE,
  "23503": ["CONFLICT", "A record that this change depends on was changed at the same moment. Try again."],
  "23505": ["CONFLICT", "That name is taken. Choose another."],
  "40001": IN_THE_WAY,
  "40P01": IN_THE_WAY,
  "42703": DEFINITION_CHANGED,
  "42P01": DEFINITION_CHANGED,
  "54000": ["LIMIT_EXCEEDED", "A value is too large for the database. Shorten it."],
  "54001": ["LIMIT_EXCEEDED", "The request is too complex for the database. Simplify its filter."],
  "55P03": IN_THE_WAY,
  "57014": ["LIMIT_EXCEEDED", "The database took longer than the statement timeout allows. Ask for less at a time."],
};

/** What the caller may be told of an error; undefined for a fault of the server. */
export function publicError(error: unknown): AmbitError | undefined {
  if (error instanceof AmbitError) return error;
  if (error instanceof LostRace) return new AmbitError(...IN_THE_WAY);
  if (error instanceof OutcomeUnknown) {
    const message = "The database was lost during this change, which may or may not have been saved.";
    return new AmbitError("UNAVAILABLE", `${message} Look before you repeat it.`);
  }
  if (error instanceof DatabaseUnavailable) {
    return new AmbitError("UNAVAILABLE", "The database is not available. Try again shortly.");
  }
  const meaning = error instanceof pg.DatabaseError ? MEANINGS[error.code ?? ""] : undefined;
  return meaning && new AmbitError(...meaning);
}
