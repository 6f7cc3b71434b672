import type { CsvProblem } from "../csv/index.js";

/** The option `map.<column>=<field>` takes it. */
export interface Suggestion {
  /** The header as the file spells it. */
  column: string;
  /** Empty for a column that is better skipped. */
  field: string;
}

/** Part of every answer about a file. An empty list is left out. */
export interface Advice {
  /** What `auto=true` would take. */
  suggestions?: Suggestion[];
  /** What `auto=true` has taken. */
  autoMapped?: Suggestion[];
}

export interface ImportResult extends Advice {
  created: number;
  /** The number of records that changed. A row that equals its record is not counted. */
  updated: number;
  ignoredColumns: string[];
  /** The other sheets of a workbook, if it has any that are not hidden. */
  ignoredSheets?: string[];
  /** With `createMissing`: how many records it has created, by entity. */
  createdMissing?: Record<string, number>;
}

export interface FileErrors extends Advice {
  /** The errors of the earliest rows. There may be fewer than `total`. */
  errors: CsvProblem[];
  total: number;
}

export interface ImportProgress {
  rowsDone: number;
  rowCount: number;
}

/** A client that accepts this type gets a line of progress for each batch, and a last line with the answer. */
export const PROGRESS_TYPE = "application/x-ndjson";

export type ImportEvent =
  ImportProgress | ImportResult | FileErrors | { errors: { message: string; extensions: object }[] };
