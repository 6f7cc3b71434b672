export interface ImportResult {
  created: number;
  /** Records that changed. A row that says what its record already holds is not counted. */
  updated: number;
  ignoredColumns: string[];
}

export interface ImportProgress {
  rowsDone: number;
  rowCount: number;
}

/** A client that accepts this type gets a line of progress for each batch, and a last line with the answer. */
export const PROGRESS_TYPE = "application/x-ndjson";

export type ImportEvent = ImportProgress | { status: number; body: object };
