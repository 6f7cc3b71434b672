import iconv from "iconv-lite";
import { CsvInputError, quoted, type CsvProblem } from "./errors.js";

export const DATE_ORDERS = ["DMY", "MDY", "YMD"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];
export type DecimalMark = "." | ",";

/** An option that is left out is detected from the file. */
export interface CsvOptions {
  encoding?: string;
  delimiter?: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
}

export const CSV_OPTION_NAMES = ["encoding", "delimiter", "dateOrder", "decimal"] as const;

const NAMED_CHARACTERS = new Map(
  Object.entries({
    comma: ",",
    semicolon: ";",
    tab: "\t",
    "\\t": "\t",
    pipe: "|",
    caret: "^",
    backquote: "`",
    space: " ",
    point: ".",
    dot: ".",
    period: ".",
  }),
);

/** Checks options as a user typed them, such as a parsed query string. Other keys are ignored. Throws CsvInputError. */
export function parseCsvOptions(input: Readonly<Record<string, unknown>>): CsvOptions {
  const errors: CsvProblem[] = [];
  function option<T>(name: string, parse: (text: string) => T | undefined, expected: string): T | undefined {
    const given = input[name];
    if (given === undefined) return undefined;
    const value = typeof given === "string" ? parse(given) : undefined;
    if (value !== undefined) return value;
    const fault = typeof given === "string" ? `cannot be ${quoted(given)}` : "takes a single value";
    errors.push({ row: null, column: null, message: `The option ${name} ${fault}. Use ${expected}.` });
    return undefined;
  }
  const options = {
    encoding: option("encoding", parseEncoding, "a name such as utf-8, utf-16le, windows-1252 or shift_jis"),
    delimiter: option("delimiter", parseDelimiter, "comma, semicolon, tab, pipe or one other sign that is not a quote"),
    dateOrder: option("dateOrder", parseDateOrder, "DMY, MDY or YMD"),
    decimal: option("decimal", parseDecimalMark, "point or comma"),
  };
  if (errors.length > 0) throw new CsvInputError(errors);
  return options;
}

function parseEncoding(text: string): string | undefined {
  const name = text.toLowerCase().replace(/[^a-z0-9]/g, "");
  if (/^utf8(sig|bom)?$/.test(name)) return "utf-8";
  if (/^utf16([lb]e)?$/.test(name)) return `utf-${name.slice(3)}`;
  // Files that are called Latin-1 mostly come from Windows, where they also hold € and curly quotes.
  if (["latin1", "iso88591", "ansi"].includes(name)) return "windows-1252";
  const isCharacterSet = !["base64", "hex", "binary", "internal"].includes(name) && !(name in Object.prototype);
  return isCharacterSet && iconv.encodingExists(text) ? text.toLowerCase() : undefined;
}

function parseDelimiter(text: string): string | undefined {
  const character = NAMED_CHARACTERS.get(text.toLowerCase()) ?? text;
  return /^[^\p{L}\p{N}"\r\n\0]$/u.test(character) ? character : undefined;
}

function parseDateOrder(text: string): DateOrder | undefined {
  return DATE_ORDERS.find((order) => order === text.toUpperCase());
}

function parseDecimalMark(text: string): DecimalMark | undefined {
  const character = NAMED_CHARACTERS.get(text.toLowerCase()) ?? text;
  return character === "." || character === "," ? character : undefined;
}
