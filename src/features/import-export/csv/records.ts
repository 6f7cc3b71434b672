import { CsvError, Parser, type Options } from "csv-parse";
import { fileError } from "./errors.js";

export const MAX_ROW_BYTES = 1024 * 1024;

/** The delimiter for a file of one column. Files may not contain NUL, so it never splits a cell. */
export const NO_DELIMITER = "\0";

export interface RawRecord {
  row: number;
  cells: string[];
}

export interface TableStart {
  delimiter: string;
  /** Characters before the header. */
  offset: number;
  headerRow: number;
}

/** With `trim`, `relax_quotes` admits a quote inside a bare cell (5" disk) but no text after a closing quote. */
export function parserOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    trim: true,
    relax_quotes: true,
    relax_column_count: true,
    skip_empty_lines: true,
  };
}

/** Collects records as they are parsed, which saves a promise and an info object for each. */
class RecordCollector extends Parser {
  private readonly records: RawRecord[] = [];
  private recordCount = 0;

  constructor(private readonly start: TableStart) {
    super(parserOptions(start.delimiter));
    // Failures arrive through the callbacks in feed().
    this.on("error", () => undefined);
  }

  get nextRow(): number {
    return this.start.headerRow + this.recordCount + this.info.empty_lines;
  }

  override push(cells: string[] | null): boolean {
    if (cells === null) return super.push(null);
    // The parser builds an Error for each record that is not as wide as the first, which triples the time for a file
    // with rows of varying width. Resetting its count makes it treat every record as the first.
    (this.info as { records: number }).records = 0;
    if (++this.recordCount > 1) this.records.push({ row: this.nextRow - 1, cells });
    return true;
  }

  /** Parses more text. Without an argument, it ends the input and parses what is left. */
  async feed(text?: string): Promise<RawRecord[]> {
    const error = await new Promise<Error | null | undefined | void>((resolve) => {
      if (text === undefined) this.end(resolve);
      else this.write(text, resolve);
    });
    if (error) throw error instanceof CsvError ? fileError(quoteFault(error), this.nextRow) : error;
    return this.records.splice(0);
  }
}

function quoteFault(error: CsvError): string {
  const fault = error.code === "CSV_QUOTE_NOT_CLOSED" ? "is never closed" : "is not closed at the end of its cell";
  return `A quote that opens a cell in this row ${fault}. Close it, and write a quote inside a quoted cell twice ("").`;
}

/** The records below the header, a chunk of the file at a time. */
export async function* readRecords(chunks: AsyncIterable<string>, start: TableStart): AsyncGenerator<RawRecord[]> {
  const parser = new RecordCollector(start);
  let toSkip = start.offset;
  let bytesInRow = 0;
  try {
    for await (const chunk of chunks) {
      const text = chunk.slice(toSkip);
      toSkip = Math.max(0, toSkip - chunk.length);
      const nul = text.indexOf("\0");
      const rowBefore = parser.nextRow;
      // The parser holds back its last few bytes; spaces flush them, so that the row of a NUL is exact.
      const records = await parser.feed(nul < 0 ? text : `${text.slice(0, nul)}        `);
      if (nul >= 0) {
        throw fileError(
          "This row holds a NUL byte, which text cannot. Remove it, or check the option encoding.",
          parser.nextRow,
        );
      }
      // The parser's own size limit does not count separators, so a row of only separators could fill the memory.
      bytesInRow = parser.nextRow === rowBefore ? bytesInRow + Buffer.byteLength(text) : 0;
      if (bytesInRow > MAX_ROW_BYTES) {
        throw fileError(
          "This row is longer than 1 MiB. Shorten it, or look for a quote that is never closed.",
          parser.nextRow,
        );
      }
      yield records;
    }
    yield await parser.feed();
  } finally {
    parser.destroy();
  }
}
