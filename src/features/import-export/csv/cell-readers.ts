import { readBoolean } from "./booleans.js";
import { dependsOnOrder, isEmptyDate } from "./dates.js";
import { quoted, type Unreadable } from "./errors.js";
import { unescapeText } from "./formulas.js";
import { currencyOf, readDecimal, readInteger } from "./numbers.js";
import { DATE_ORDERS, type CsvOptions, type DateOrder, type DecimalMark } from "./options.js";
import { Poll } from "./poll.js";
import type { TimeZone } from "./time-zone.js";
import { readBirthDate, readDate, readDateTime } from "./times.js";
import type { Cell, CsvField } from "./types.js";

export interface FileTraits {
  options: CsvOptions;
  zone: TimeZone;
  delimiter: string;
  isExport: boolean;
}

type ColumnFault = { row: number; message: string };

/** Reads one column: it observes every cell, settles once, and then reads them. It is never given an empty cell. */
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
  // How the numbers are written counts first. Only if that leaves a doubt does it help that they must be whole.
  const polls = [...new Set([readDecimal, read])].map((reading) => new Poll<DecimalMark>([".", ","], reading));
  let mark = file.options.decimal ?? ".";
  let firstCurrency: string | undefined;
  let mixedCurrencies: ColumnFault | undefined;
  return {
    observe(text, row) {
      if (!file.options.decimal && /[.,]/.test(text)) for (const poll of polls) poll.observe(unescapeText(text), row);
      const currency = currencyOf(text);
      firstCurrency ??= currency;
      if (currency && currency !== firstCurrency) {
        const message = `${quoted(text)} is in ${currency}, but the column starts in ${firstCurrency}. Currencies are not stored: convert the amounts to one.`;
        mixedCurrencies ??= { row, message };
      }
    },
    settle() {
      if (mixedCurrencies || file.options.decimal) return mixedCurrencies;
      const results = polls.map((poll) => poll.result((way) => `decimal=${way === "." ? "point" : "comma"}`));
      const { choice = ".", doubt } = results.find((result) => !result.doubt) ?? results[0] ?? {};
      // An export has no thousands separators: points as we write it, commas once Excel saves it with semicolons.
      const exported = file.delimiter === "," ? "." : file.delimiter === ";" ? "," : undefined;
      const isSettled = doubt && file.isExport && exported && doubt.text.includes(exported);
      mark = isSettled ? exported : choice;
      return isSettled ? undefined : doubt;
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
  const poll = new Poll<DateOrder>(DATE_ORDERS, readDate);
  let order: DateOrder = "DMY";
  return {
    observe(text, row) {
      if (dependsOnOrder(text)) poll.observe(text, row);
    },
    settle() {
      const { choice, doubt } = poll.result((way) => `dateOrder=${way}`);
      order = choice;
      // Where Excel saves an export with semicolons and dotted dates, the day comes first.
      const isResaved = file.isExport && file.delimiter === ";" && /^\d+\.\d+\.\d{4}/.test(doubt?.text ?? "");
      return isResaved ? undefined : doubt;
    },
    read: (text) => read(text, order),
  };
}
