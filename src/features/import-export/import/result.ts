import type { CsvProblem } from "../csv/index.js";

export interface ImportResult {
  created: number;
  /** The number of records that changed. A row that equals its record is not counted. */
  updated: number;
  ignoredColumns: string[];
}

export interface FileErrors {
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
