/**
 * Reads one sheet of an .xlsx workbook, and writes it as CSV. The header, the notes below the table and the values are
 * then found as in any other file, and errors have the sheet's own row numbers.
 */
import { stringify } from "csv-stringify/sync";
import { open, writeFile } from "node:fs/promises";
import { fileError, quoted } from "../csv/errors.js";
import { SEARCHED_ROWS } from "../csv/layout.js";
import type { DecimalMark } from "../csv/options.js";
import { Archive, unpacksTooLarge } from "./archive.js";
import { type SheetRow, sheetRows } from "./sheet.js";
import { readWorkbook, type Sheet } from "./workbook.js";

const ZIP_SIGNATURE = "504b0304";
const CHUNK_CHARACTERS = 256 * 1024;

export interface SheetRequest {
  /** Default: the first that is not hidden. */
  sheet?: string;
  /** The mark that numbers get, so that they agree with those that the sheet holds as text. */
  decimal?: DecimalMark;
  /** Bounds the unpacked workbook, and the CSV text too, since many cells can share one long text. */
  maxBytes: number;
  signal: AbortSignal;
}

export async function isArchive(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    return (await file.read(Buffer.alloc(4), 0, 4, 0)).buffer.toString("hex") === ZIP_SIGNATURE;
  } finally {
    await file.close();
  }
}

/** Writes UTF-8 with commas, and returns the names of the other sheets that are not hidden. */
export async function saveSheetAsCsv(path: string, csvPath: string, request: SheetRequest): Promise<string[]> {
  const { decimal = ".", maxBytes, signal } = request;
  const archive = await Archive.open(path, maxBytes, signal);
  try {
    const workbook = await readWorkbook(archive);
    const sheet = chosenSheet(workbook.sheets, request.sheet);
    await writeFile(csvPath, bounded(csvText(sheetRows(archive, workbook, sheet, decimal)), maxBytes), { mode: 0o600 });
    return workbook.sheets.flatMap((other) => (other === sheet || other.isHidden ? [] : other.name));
  } finally {
    archive.close();
  }
}

function chosenSheet(sheets: readonly Sheet[], wanted: string | undefined): Sheet {
  const sheet = sheets.find(({ name, isHidden }) =>
    wanted === undefined ? !isHidden : name.toLowerCase() === wanted.toLowerCase(),
  );
  if (sheet) return sheet;
  const names = sheets.slice(0, 50).map(({ name }) => quoted(name));
  throw fileError(`Set the option sheet to one of the workbook's sheets: ${names.join(", ")}.`);
}

/**
 * A sheet leaves out empty cells, but a CSV row that ends early counts as cut off. So each row is filled up to the
 * widest of the first rows, among which is the header.
 */
async function* csvText(chunks: AsyncIterable<SheetRow[]>): AsyncGenerator<string> {
  let tableWidth: number | undefined;
  let waiting: SheetRow[] = [];
  let lastRow = 0;
  function* written(): Generator<string> {
    tableWidth ??= Math.max(0, ...waiting.slice(0, SEARCHED_ROWS).map(({ width }) => width));
    let records: string[][] = [];
    let characters = 0;
    for (const { row, cells, width } of waiting) {
      const record = new Array<string>(Math.max(width, tableWidth)).fill("");
      for (const [column, text] of cells) characters += (record[column] = text).length;
      characters += record.length;
      if (row > lastRow + 1) yield stringify(records.splice(0)) + "\n".repeat(row - lastRow - 1);
      lastRow = row;
      records.push(record);
      if (characters < CHUNK_CHARACTERS) continue;
      yield stringify(records);
      [records, characters] = [[], 0];
    }
    waiting = [];
    yield stringify(records);
  }
  for await (const rows of chunks) {
    waiting = waiting.concat(rows);
    if (tableWidth !== undefined || waiting.length >= SEARCHED_ROWS) yield* written();
  }
  yield* written();
}

async function* bounded(texts: AsyncIterable<string>, maxBytes: number): AsyncGenerator<string> {
  let size = 0;
  // With this mark, no text of the first cell can be taken for the signature of another format.
  yield "\uFEFF";
  for await (const text of texts) {
    if ((size += Buffer.byteLength(text)) > maxBytes) throw unpacksTooLarge("A workbook", maxBytes);
    yield text;
  }
}
