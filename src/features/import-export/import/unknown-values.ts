import { createHash } from "node:crypto";
import type { Entity } from "../../../records/entities/entity.js";
import { AmbitError, type ErrorCode } from "../../../errors.js";
import { quoted } from "../csv/errors.js";
import type { CsvProblem } from "../csv/index.js";
import { MAP_PREFIX } from "./mapping.js";

/** Limits the memory used. Beyond this many distinct values, each row with a new value gets an error of its own. */
const MAX_VALUES = 10_000;

/** A cell that names no record, or none of its field's choices. */
export class UnknownValue extends AmbitError {
  constructor(
    code: ErrorCode,
    message: string,
    field: string,
    readonly value: string,
    /** What the user can do about it, as a sentence without its full stop. */
    readonly remedy: string,
  ) {
    super(code, message, field);
  }
}

/**
 * Turns the error for a value that is not among its field's options into an UnknownValue. Other errors are returned
 * unchanged.
 */
export function asUnknownChoice(error: unknown, entity: Entity, input: Readonly<Record<string, unknown>>): unknown {
  if (!(error instanceof AmbitError) || error.code !== "BAD_USER_INPUT") return error;
  const field = entity.fields.find(({ inputName }) => inputName === error.field);
  const value = field && input[field.inputName];
  if (!field?.options || typeof value !== "string") return error;
  const message = `${quoted(value)} is not a choice: ${error.message}`;
  return new UnknownValue(error.code, message, field.inputName, value, "Correct the value");
}

/** Keeps one error for each value of a column, so that a common one does not crowd out the rest. */
export class UnknownValues {
  private readonly seen = new Map<string, { problem: CsvProblem & { row: number }; rows: number }>();

  /**
   * Returns a problem the first time that a value is seen. After that, it updates that problem and returns undefined.
   */
  note(row: number, column: string, { message, value, remedy }: UnknownValue): CsvProblem | undefined {
    const key = createHash("sha256").update(`${column}\0${value}`).digest("base64");
    const known = this.seen.get(key);
    const entry = known ?? { problem: { row, column, message }, rows: 0 };
    if (this.seen.size < MAX_VALUES) this.seen.set(key, entry);
    const rows = ++entry.rows === 1 ? "1 row" : `${entry.rows} rows, of which this is the first`;
    const skip = `To skip the column, set the option ${MAP_PREFIX}${column}= to nothing.`;
    entry.problem.row = Math.min(entry.problem.row, row);
    entry.problem.message = `${message} It stands in ${rows}. ${remedy}. ${skip}`;
    return known ? undefined : entry.problem;
  }
}
