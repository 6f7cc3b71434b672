import { AmbitError } from "../../records/errors.js";
import type { Column } from "../columns.js";
import { type CsvColumn, CsvInputError, type CsvProblem } from "../csv/index.js";

const MAX_LISTED = 1000;

export class ImportRefused extends CsvInputError {
  constructor(
    errors: CsvProblem[],
    readonly total: number,
    /** Whether a row asked for something that the viewer's roles do not allow. */
    readonly wasForbidden: boolean,
  ) {
    super(errors);
  }
}

/** Counts the errors of a file, and keeps those of its first rows. */
export class Problems {
  total = 0;
  private listed: CsvProblem[] = [];
  private wasForbidden = false;

  constructor(private readonly columns: readonly CsvColumn<Column>[]) {}

  add(problem: CsvProblem): void {
    this.total++;
    if (this.listed.push(problem) >= 2 * MAX_LISTED) this.trim();
  }

  /** Notes a refusal as the row's error. Any other error ends the import. */
  note(row: number, error: unknown): undefined {
    if (!(error instanceof AmbitError)) throw error;
    const column = this.columns.find(({ field }) => field.inputName === error.field);
    this.wasForbidden ||= error.code === "FORBIDDEN";
    this.add({ row, column: column?.header ?? null, message: error.message });
  }

  /** Works on all rows at once, so that they share their statements, and gives the results of those that pass. */
  async passing<Row extends { row: number }, Result>(
    rows: readonly Row[],
    work: (row: Row) => Promise<Result | undefined>,
  ): Promise<Result[]> {
    const results = await Promise.all(rows.map((row) => work(row).catch((error) => this.note(row.row, error))));
    return results.filter((result) => result !== undefined);
  }

  throwIfAny(): void {
    this.trim();
    if (this.total > 0) throw new ImportRefused(this.listed, this.total, this.wasForbidden);
  }

  private trim(): void {
    this.listed = this.listed.sort((a, b) => (a.row ?? 0) - (b.row ?? 0)).slice(0, MAX_LISTED);
  }
}
