export interface CsvProblem {
  /** As a spreadsheet numbers it, from 1. Null for the options or the file as a whole. */
  row: number | null;
  /** The header as the file spells it. Null for a whole row or file. */
  column: string | null;
  message: string;
}

/** The options or the file cannot be read at all. The problems are fit to show to the user. */
export class CsvInputError extends Error {
  override readonly name = "CsvInputError";

  constructor(readonly errors: CsvProblem[]) {
    super(errors.map((error) => error.message).join(" "));
  }
}

export function fileError(message: string, row: number | null = null): CsvInputError {
  return new CsvInputError([{ row, column: null, message }]);
}

/** Why a cell has no value, worded to follow its text. Not an Error: a million stack traces would be slow. */
export class Unreadable {
  constructor(readonly reason: string) {}
}

export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
