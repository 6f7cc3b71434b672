import type { Entity } from "../../../records/entities/entity.js";
import { AmbitError } from "../../../errors.js";
import type { Column } from "../columns.js";
import { quoted } from "../csv/errors.js";
import { type CsvFile, CsvInputError, type CsvProblem } from "../csv/index.js";
import { MAP_PREFIX } from "./mapping.js";
import { UnknownValue, UnknownValues } from "./unknown-values.js";

const MAX_LISTED = 1000;
const MAX_LISTED_HEADERS = 50;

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
  private readonly unknownValues = new UnknownValues();
  private readonly missingColumns = new Set<string>();

  constructor(
    private readonly entity: Entity,
    private readonly file: CsvFile<Column>,
  ) {}

  add(problem: CsvProblem): void {
    this.total++;
    if (this.listed.push(problem) >= 2 * MAX_LISTED) this.trim();
  }

  /** Records an AmbitError as the row's error. Any other error is thrown again, and ends the import. */
  note(row: number, error: unknown): undefined {
    if (!(error instanceof AmbitError)) throw error;
    // A reference can have several columns. An error of one of them carries that column's own name.
    const named = this.file.columns.filter(({ field }) => [field.inputName, field.name].includes(error.field ?? ""));
    const column = named.find(({ field }) => !("by" in field)) ?? named[0];
    this.wasForbidden ||= error.code === "FORBIDDEN";
    const required = this.entity.fields.find((field) => field.required && field.inputName === error.field);
    if (required && !column && error.code === "BAD_USER_INPUT") this.noteMissingColumn(required.name);
    else if (column && error instanceof UnknownValue) {
      const problem = this.unknownValues.note(row, column.header, error);
      if (problem) this.add(problem);
    } else this.add({ row, column: column?.header ?? null, message: error.message });
  }

  /**
   * Runs `work` on all rows concurrently, so that their queries are batched. Records the errors of the rows that fail,
   * and returns the results of the others.
   */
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

  /**
   * Reports a missing required column once, since every new record would fail in the same way. It is not checked in
   * advance, because rows that update a record do not need the column.
   */
  private noteMissingColumn(name: string): void {
    if (this.missingColumns.has(name)) return;
    this.missingColumns.add(name);
    const { columns, ignoredHeaders, headerRow } = this.file;
    const headers = [...ignoredHeaders, ...columns.map(({ header }) => header)];
    const listed = headers.slice(0, MAX_LISTED_HEADERS).map(quoted).join(", ");
    const message =
      `No column stands for ${name}, which a new ${this.entity.name} needs. ` +
      `The file has ${listed}${headers.length > MAX_LISTED_HEADERS ? " and more" : ""}. ` +
      `Set the option ${MAP_PREFIX}<header>=${name} (--map "<header>=${name}"), or add such a column.`;
    this.add({ row: headerRow, column: null, message });
  }

  private trim(): void {
    this.listed = this.listed.sort((a, b) => (a.row ?? 0) - (b.row ?? 0)).slice(0, MAX_LISTED);
  }
}
