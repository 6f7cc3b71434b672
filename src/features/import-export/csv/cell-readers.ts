import { readBoolean } from "./booleans.js";
import { dependsOnOrder, isEmptyDate } from "./dates.js";
import { quoted, type Unreadable } from "./errors.js";
import { unescapeText } from "./formulas.js";
import { currencyOf, readDecimal, readInteger } from "./numbers.js";
import { DATE_ORDERS, type CsvOptions, type DateOrder, type DecimalMark } from "./options.js";
import { FormatDetector } from "./format-detector.js";
import type { TimeZone } from "./time-zone.js";
import { readBirthDate, readDate, readDateTime } from "./times.js";
import type { Cell, CsvField } from "./types.js";

export interface FileTraits {
  options: CsvOptions;
  zone: TimeZone;
  delimiter: string;
  isExport: boolean;
  isWorkbook?: boolean;
}

type ColumnFault = { row: number; message: string };

/**
 * Reads one column in two passes. `observe` sees every cell, `settle` then chooses the column's format, and `read`
 * converts each cell. None of them is given an empty cell.
 */
export interface CellReader {
  observe?(text: string, row: number): void;
  settle?(): ColumnFault | undefined;
  read(text: string): Cell | Unreadable;
}

export function cellReader({ type, meaning }: CsvField, file: FileTraits): CellReader {
  switch (type) {
    case "INTEGER":
    case "DECIMAL": {
      const reader = numberReader(type === "INTEGER" ? readInteger : readDecimal, file);
      return meaning === "percent" ? withPercentSign(reader) : reader;
    }
    case "DATE":
      return dateReader(meaning === "birth date" ? readBirthDate : readDate, file);
    case "DATETIME":
      return dateReader((text, order) => readDateTime(text, order, file.zone), file);
    case "BOOLEAN":
      return { read: readBoolean };
    default:
      return { read: file.isExport ? unescapeText : (text) => unescapeText(text) || text };
  }
}

function numberReader(read: (text: string, mark: DecimalMark) => Cell | Unreadable, file: FileTraits): CellReader {
  // The decimal mark is first detected from how the numbers are written. If that is ambiguous in an integer column, the
  // mark that gives whole numbers wins.
  const detectors = [...new Set([readDecimal, read])].map(
    (reading) => new FormatDetector<DecimalMark>([".", ","], reading),
  );
  let mark = file.options.decimal ?? ".";
  let firstCurrency: string | undefined;
  let mixedCurrencies: ColumnFault | undefined;
  return {
    observe(text, row) {
      if (!file.options.decimal && /[.,]/.test(text))
        for (const detector of detectors) detector.observe(unescapeText(text), row);
      const currency = currencyOf(text);
      firstCurrency ??= currency;
      if (currency && currency !== firstCurrency) {
        const message = `${quoted(text)} is in ${currency}, but the column starts in ${firstCurrency}. Currencies are not stored: convert the amounts to one.`;
        mixedCurrencies ??= { row, message };
      }
    },
    settle() {
      if (mixedCurrencies || file.options.decimal) return mixedCurrencies;
      const results = detectors.map((detector) =>
        detector.result((way) => `decimal=${way === "." ? "point" : "comma"}`),
      );
      const { choice = ".", ambiguity } = results.find((result) => !result.ambiguity) ?? results[0] ?? {};
      // An export has no thousands separators, so an ambiguous mark is the decimal mark. Ambit writes a point, and
      // Excel writes a comma when it saves the file with semicolons. The numbers of a workbook come with a point too.
      const exported = file.delimiter === "," ? "." : file.delimiter === ";" ? "," : undefined;
      const isSettled =
        ambiguity && (file.isExport || file.isWorkbook) && exported && ambiguity.text.includes(exported);
      mark = isSettled ? exported : choice;
      return isSettled ? undefined : ambiguity;
    },
    read: (text) => read(unescapeText(text), mark),
  };
}

function withPercentSign(reader: CellReader): CellReader {
  const bare = (text: string): string => text.replace(/^%|%$/, "").trim();
  return {
    ...reader,
    observe: (text, row) => reader.observe?.(bare(text), row),
    read: (text) => reader.read(bare(text)),
  };
}

function dateReader(readFilled: (text: string, order: DateOrder) => Cell | Unreadable, file: FileTraits): CellReader {
  const read: typeof readFilled = (text, order) => (isEmptyDate(text) ? null : readFilled(text, order));
  const given = file.options.dateOrder;
  if (given) return { read: (text) => read(text, given) };
  const detector = new FormatDetector<DateOrder>(DATE_ORDERS, readDate);
  let order: DateOrder = "DMY";
  return {
    observe(text, row) {
      if (dependsOnOrder(text)) detector.observe(text, row);
    },
    settle() {
      const { choice, ambiguity } = detector.result((way) => `dateOrder=${way}`);
      order = choice;
      // Where Excel saves an export with semicolons and dotted dates, the day comes first.
      const isResaved = file.isExport && file.delimiter === ";" && /^\d+\.\d+\.\d{4}/.test(ambiguity?.text ?? "");
      return isResaved ? undefined : ambiguity;
    },
    read: (text) => read(text, order),
  };
}
