import { cellReader, type CellReader } from "./cell-readers.js";
import { detectEncoding, readText } from "./encoding.js";
import { CsvInputError, quoted, Unreadable, type CsvProblem } from "./errors.js";
import { ID_HEADER, matchHeaders, normalizeHeader } from "./headers.js";
import { findLayout } from "./layout.js";
import type { CsvOptions } from "./options.js";
import { readRecords, type RawRecord } from "./records.js";
import { RowShape } from "./row-shape.js";
import { TimeZone } from "./time-zone.js";
import type { Cell, CsvColumn, CsvField } from "./types.js";

export interface CsvReadSettings<Field extends CsvField> {
  /**
   * The field that a header stands for, or undefined for an unknown or skipped header. The search for the header row
   * also calls it with titles and cells of the first rows, so it must not throw or have side effects.
   */
  fieldFor: (header: string) => Field | undefined;
  /** The fields for the whole header row, where they depend on each other. Default: `fieldFor` of each header. */
  fieldsFor?: (headers: readonly string[]) => (Field | undefined)[];
  /** IANA name of the zone for date-times that have no offset. */
  timeZone: string;
  /** From `parseCsvOptions`. */
  options?: CsvOptions;
  /** Whether the text comes from a workbook. Its numbers have no thousands separators, so 1.234 is a fraction. */
  isWorkbook?: boolean;
  /** The most rows and errors in a batch: 1,000 by default. A batch also ends at about 4 million characters. */
  batchSize?: number;
}

export interface CsvRow {
  /** The row number as a spreadsheet shows it, from 1. */
  row: number;
  /** One for each of `CsvFile.columns`, in that order. */
  cells: Cell[];
  /** The number of cells that the row has in the file. Set only if the row ends before one of the known columns. */
  width?: number;
}

/** A row is in `rows` if all of it could be read, and otherwise has one or more `errors`. */
export interface CsvBatch {
  rows: CsvRow[];
  errors: CsvProblem[];
}

export interface CsvFile<Field extends CsvField = CsvField> {
  /** The known columns, at least one, in the file's order. */
  columns: CsvColumn<Field>[];
  /** The other headers, and "(column 3)" for a column that has values but no header. */
  ignoredHeaders: string[];
  /** The whole header row. */
  headers: string[];
  headerRow: number;
  /** Rows below the header that are not empty, faulty ones included. May be 0. */
  rowCount: number;
  /** Reads the file again at each call, so it must still be there. Leaving the loop early closes it. */
  batches(): AsyncGenerator<CsvBatch>;
}

type ReadColumn = CsvColumn & { reader: CellReader; keepsSpaces: boolean };

const BATCH_CHARACTERS = 4_000_000;
const TEXT_TYPES = ["STRING", "TEXT", "SELECT", "REFERENCE"];
const DOS_END_OF_FILE = "\x1a";

/**
 * Reads the whole file once to detect its format. Throws CsvInputError for a fault that makes all of it unreadable: its
 * encoding, its header, a broken quote or an ambiguous column. After that, only single rows can fail, in `batches()`.
 *
 * A file whose first header is `ID_HEADER` counts as an export: quoted text keeps its outer spaces, and 1.234 is a
 * fraction.
 */
export async function openCsv<Field extends CsvField>(
  path: string,
  settings: CsvReadSettings<Field>,
): Promise<CsvFile<Field>> {
  const { fieldFor, isWorkbook, options = {}, batchSize = 1000 } = settings;
  const zone = new TimeZone(settings.timeZone);
  const encoding = await detectEncoding(path, options.encoding);
  const layout = await findLayout(
    readText(path, encoding),
    options.delimiter,
    (header) => fieldFor(header) !== undefined,
  );
  const fields = settings.fieldsFor?.(layout.headers) ?? layout.headers.map((header) => fieldFor(header));
  const { columns, ignoredHeaders } = matchHeaders(layout.headers, layout.headerRow, fields);
  const isExport = normalizeHeader(layout.headers[0] ?? "") === normalizeHeader(ID_HEADER);
  const readColumns = columns.map((column) => ({
    ...column,
    reader: cellReader(column.field, { options, zone, delimiter: layout.delimiter, isExport, isWorkbook }),
    keepsSpaces: isExport && TEXT_TYPES.includes(column.field.type),
  }));

  async function* records(): AsyncGenerator<RawRecord[]> {
    for await (const chunk of readRecords(readText(path, encoding), layout)) {
      yield chunk.filter(({ cells }) => cells.some((cell) => cell.trim() !== "" && cell !== DOS_END_OF_FILE));
    }
  }
  const shape = new RowShape(layout);
  await detectFormats(records(), readColumns, shape);
  return {
    columns,
    ignoredHeaders: [...ignoredHeaders, ...shape.unnamedColumns()],
    headers: layout.headers,
    headerRow: layout.headerRow,
    rowCount: shape.rowCount,
    batches: () => readBatches(records(), readColumns, shape, batchSize),
  };
}

/** The header row alone. Throws CsvInputError if there is none. */
export async function findHeaders(
  path: string,
  options: CsvOptions,
  isKnown: (header: string) => boolean,
): Promise<string[]> {
  const encoding = await detectEncoding(path, options.encoding);
  return (await findLayout(readText(path, encoding), options.delimiter, isKnown)).headers;
}

async function detectFormats(
  chunks: AsyncIterable<RawRecord[]>,
  columns: ReadColumn[],
  shape: RowShape,
): Promise<void> {
  const observed = columns.filter(({ reader }) => reader.observe !== undefined);
  for await (const records of chunks) {
    for (const record of records) {
      shape.observe(record);
      for (const { index, reader } of observed) {
        const text = record.cells[index]?.trim();
        if (text) reader.observe?.(text, record.row);
      }
    }
  }
  const errors = columns.flatMap(({ header, reader }) => {
    const fault = reader.settle?.();
    return fault ? [{ row: fault.row, column: header, message: fault.message }] : [];
  });
  if (errors.length > 0) throw new CsvInputError(errors);
}

async function* readBatches(
  chunks: AsyncIterable<RawRecord[]>,
  columns: ReadColumn[],
  shape: RowShape,
  batchSize: number,
): AsyncGenerator<CsvBatch> {
  let batch: CsvBatch = { rows: [], errors: [] };
  let characters = 0;
  for await (const records of chunks) {
    for (const record of records) {
      const message = shape.fault(record);
      if (message) batch.errors.push({ row: record.row, column: null, message });
      else addRow(batch, record, columns);
      for (const cell of record.cells) characters += cell.length;
      if (batch.rows.length + batch.errors.length < batchSize && characters < BATCH_CHARACTERS) continue;
      yield batch;
      batch = { rows: [], errors: [] };
      characters = 0;
    }
  }
  if (batch.rows.length + batch.errors.length > 0) yield batch;
}

function addRow(batch: CsvBatch, { row, cells: texts }: RawRecord, columns: ReadColumn[]): void {
  const cells: Cell[] = [];
  for (const { header, index, reader, keepsSpaces } of columns) {
    const text = keepsSpaces ? texts[index] : texts[index]?.trim();
    const value = text ? reader.read(text) : null;
    if (!(value instanceof Unreadable)) cells.push(value);
    else batch.errors.push({ row, column: header, message: `${quoted(text ?? "")} ${value.reason}` });
  }
  if (cells.length < columns.length) return;
  const isShort = texts.length <= (columns.at(-1)?.index ?? 0);
  batch.rows.push(isShort ? { row, cells, width: texts.length } : { row, cells });
}
