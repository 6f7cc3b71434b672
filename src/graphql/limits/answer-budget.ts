import { GraphQLError } from "graphql";
import type { Queryable } from "../../database/database.js";
import type { RowMeter } from "../../database/exchange.js";

// About what each of these takes on the heap.
export const VALUE_BYTES = 32;
export const ENTRY_BYTES = 200;
/** An object below an entry of a list, with the promises that wait for it. */
export const RELATION_BYTES = 800;
export const ERROR_BYTES = 4000;
const CHARACTER_BYTES = 2;

/**
 * A text up to this length counts as much as a null does. A row can hold the id of a record that is hidden from the
 * viewer, who must not learn of it by finding out where exactly the limit is passed.
 */
const SHORT_TEXT = 64;

/**
 * `steps` and `kinds` also hold the steps of workflows and the kinds of grant that are hidden from the viewer, so their
 * size must not count either. A column whose name is in parentheses comes with only some forms of a page's SQL, and
 * hidden records can decide the form.
 */
const isCounted = (column: string): boolean => column !== "steps" && column !== "kinds" && !column.startsWith("(");

export function answerTooLarge(maxBytes: number): GraphQLError {
  const message = `The answer would take more than ${maxBytes} bytes. Ask for fewer fields, or for smaller pages.`;
  // An executor makes a new error for each field that fails, unless the error has a path already.
  return new GraphQLError(message, { path: [], extensions: { code: "LIMIT_EXCEEDED" } });
}

/** The memory that one answer may take while it is put together. Once that is used up, every further use throws. */
export class AnswerBudget implements RowMeter {
  private left: number;
  private error?: GraphQLError;

  constructor(readonly maxBytes: number) {
    this.left = maxBytes;
  }

  get isExceeded(): boolean {
    return this.left < 0;
  }

  check(): void {
    if (this.left < 0) throw (this.error ??= answerTooLarge(this.maxBytes));
  }

  spend(bytes: number): void {
    this.left -= bytes;
    this.check();
  }

  countRow(row: Record<string, unknown>): void {
    // Some forms of SQL send such a row for an empty page, where others send none.
    if (row["(found)"] === null) return;
    let bytes = 0;
    for (const column in row) if (isCounted(column)) bytes += heapBytes(row[column]);
    this.spend(bytes);
  }

  /** The same database, with each row counted as it arrives. */
  meter(db: Queryable): Queryable {
    return { query: (statement, options) => db.query(statement, { ...options, meter: this }) };
  }
}

export function heapBytes(value: unknown): number {
  if (typeof value === "string" && value.length > SHORT_TEXT) return value.length * CHARACTER_BYTES;
  if (typeof value !== "object" || value === null) return VALUE_BYTES;
  return Object.values(value).reduce((sum: number, item) => sum + heapBytes(item), VALUE_BYTES);
}
