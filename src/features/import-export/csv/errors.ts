export interface CsvProblem {
  /** The row number as a spreadsheet shows it, from 1. Null for a problem with the options or the whole file. */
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

/**
 * Why a cell cannot be read. `reason` continues a sentence that starts with the cell's text. This is not an Error,
 * because a million stack traces would be slow.
 */
export class Unreadable {
  constructor(readonly reason: string) {}
}

export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
