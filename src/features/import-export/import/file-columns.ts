import type { Entity } from "../../../records/entities/entity.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import { columnsOf } from "../columns.js";
import { type CsvField, type CsvFile, CsvInputError, type CsvRow, normalizeHeader, openCsv } from "../csv/index.js";
import { type ImportOptions, matchKeysOf } from "./options.js";
import type { Source } from "./source.js";
import { furtherColumns } from "./targets.js";

export interface FileColumn {
  column: string;
  /** What the header stands for by its name alone. Empty for none. */
  field: string;
  /** What `auto=true` would take, where that differs. */
  suggestion?: string;
  examples: string[];
}

/** What a screen needs to let someone map a file's columns. */
export interface FileColumns {
  columns: FileColumn[];
  /** What the option `map` takes. */
  fields: string[];
  /** What the option `match` takes. */
  matchKeys: string[];
  rowCount: number;
  /** A workbook's other sheets. */
  ignoredSheets: string[];
}

const SAMPLED_ROWS = 20;
const MAX_EXAMPLES = 3;
const MAX_EXAMPLE_LENGTH = 80;

/** Reads no records, so it tells only of the file and of the entity's definition. Throws CsvInputError. */
export async function describeFile(
  viewer: Viewer,
  entity: Entity,
  { mapping }: ImportOptions,
  source: Source,
): Promise<FileColumns> {
  const file = await openAsText(source, (header) => mapping.candidateFor(header, true) !== undefined).catch(
    (error: unknown) => {
      if (!(error instanceof CsvInputError)) throw error;
      // A file in another language may have no header that is known, and is the one most in need of a mapping.
      return openAsText(source, () => true);
    },
  );
  const [named, guessed] = [false, true].map((withGuesses) => mapping.columnsFor(file.headers, withGuesses));
  const sample = await sampleOf(file);
  // One option maps all the headers that are spelt alike, so they are listed once.
  const columns = new Map<string, FileColumn>();
  for (const [position, { header, index }] of file.columns.entries()) {
    const [field, suggestion] = [named?.[index]?.name ?? "", guessed?.[index]?.name ?? ""];
    const values = new Set(sample.flatMap((cells) => cells[position]?.toString().slice(0, MAX_EXAMPLE_LENGTH) ?? []));
    const column = {
      column: header,
      field,
      ...(suggestion !== field && { suggestion }),
      examples: [...values].slice(0, MAX_EXAMPLES),
    };
    if (!columns.has(normalizeHeader(header))) columns.set(normalizeHeader(header), column);
  }
  const targets = [...columnsOf(entity), ...furtherColumns(viewer, entity)].filter(
    ({ kind }) => kind !== "hiddenCells",
  );
  return {
    columns: [...columns.values()],
    fields: targets.map(({ name }) => name),
    matchKeys: [...matchKeysOf(entity).keys()],
    rowCount: file.rowCount,
    ignoredSheets: source.ignoredSheets,
  };
}

function openAsText({ path, options, isWorkbook }: Source, isKnown: (header: string) => boolean): Promise<CsvFile> {
  const text = (name: string): CsvField => ({ name, type: "TEXT" });
  return openCsv(path, {
    options,
    isWorkbook,
    timeZone: "UTC",
    batchSize: SAMPLED_ROWS,
    fieldFor: (header) => (isKnown(header) ? text(header) : undefined),
    fieldsFor: (headers) => headers.map((_, index) => text(String(index))),
  });
}

async function sampleOf(file: CsvFile): Promise<CsvRow["cells"][]> {
  for await (const { rows } of file.batches()) return rows.map(({ cells }) => cells);
  return [];
}
