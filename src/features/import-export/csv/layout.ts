import { CsvError, parse } from "csv-parse/sync";
import { setImmediate } from "node:timers/promises";
import { fileError, quoted } from "./errors.js";
import { unescapeText } from "./formulas.js";
import { NO_DELIMITER, parserOptions, type TableStart } from "./records.js";

const SAMPLE_CHARACTERS = 64 * 1024;
const SEARCHED_ROWS = 30;
const USUAL_DELIMITERS = [",", ";", "\t", "|"];
const POSSIBLE_DELIMITER = /[^\p{L}\p{M}\p{N}\p{Ps}\p{Pe}"' _.\-\r\n\0]/gu;
const ROW = /((?:(?<=^|[,;\t|^`] ?|[\r\n])"(?:[^"]|"")*"|[^\r\n])*)(?:\r\n|\n|\r|$)/g;
const SEP_LINE = /^\s*"?sep=([^\r\n"])"?[,;\t ]*(?:\r\n|\n|\r|$)/i;

export interface Layout extends TableStart {
  /** Empty where a column has no header. */
  headers: string[];
}

interface Line {
  text: string;
  offset: number;
  row: number;
}

interface Candidate extends Layout {
  known: number;
  /** It has several columns, and rows below it that fit them. */
  isTable: boolean;
}

/** Finds the header and the separator together: the first row, and its split, to name known columns. */
export async function findLayout(
  chunks: AsyncIterable<string>,
  givenDelimiter: string | undefined,
  isKnown: (header: string) => boolean,
): Promise<Layout> {
  const sample = await readSample(chunks);
  const sepLine = SEP_LINE.exec(sample);
  const fixed = givenDelimiter ?? sepLine?.[1];
  const lines = firstLines(sample, sepLine?.[0].length ?? 0);
  if (!lines[0]) throw fileError("The file is empty. It needs a header row that names the columns.");

  const candidates: Candidate[] = [];
  for (const line of lines) {
    for (const delimiter of fixed ? [fixed] : delimitersIn(line.text)) {
      const candidate = judge(line, lines, delimiter, fixed !== undefined, isKnown);
      if (candidate && candidates.every((earlier) => mayFollow(candidate, earlier))) candidates.push(candidate);
    }
    if (candidates.some(({ known }) => known > 1)) break;
    await setImmediate();
  }
  const [best, second] = candidates.sort((a, b) => score(b) - score(a));
  if (!best) throw noHeader(sample, lines[0]);
  if (second && score(second) === score(best) && second.headerRow === best.headerRow) {
    const both = `${quoted(best.delimiter)} or by ${quoted(second.delimiter)}`;
    throw fileError(`The columns could be separated by ${both}. Set the option delimiter.`, best.headerRow);
  }
  return best;
}

async function readSample(chunks: AsyncIterable<string>): Promise<string> {
  let sample = "";
  for await (const text of chunks) {
    sample += text;
    if (sample.length >= SAMPLE_CHARACTERS) break;
  }
  return sample;
}

/** Excel does not show a `sep=` line, so rows are counted from below it. */
function firstLines(sample: string, start: number): Line[] {
  const lines: Line[] = [];
  let row = 0;
  for (const match of sample.slice(start).matchAll(ROW)) {
    const text = match[1] ?? "";
    row++;
    if (/[^\s,;|"]/.test(text)) lines.push({ text, offset: start + match.index, row });
    if (lines.length === SEARCHED_ROWS) break;
  }
  return lines;
}

function delimitersIn(text: string): string[] {
  const others = [...new Set(text.match(POSSIBLE_DELIMITER))].filter((sign) => !USUAL_DELIMITERS.includes(sign));
  return [NO_DELIMITER, ...USUAL_DELIMITERS.filter((sign) => text.includes(sign)), ...others.slice(0, 8)];
}

function judge(
  line: Line,
  lines: Line[],
  delimiter: string,
  isFixed: boolean,
  isKnown: (header: string) => boolean,
): Candidate | undefined {
  const headers = split(line.text, delimiter).map((cell) => unescapeText(cell.trim()));
  const known = new Set(headers.filter((header) => header !== "" && isKnown(header))).size;
  if (known === 0 || (headers.length === 1 && delimiter !== NO_DELIMITER && !isFixed)) return undefined;

  const above = lines.filter(({ row }) => row < line.row);
  if (known === 1 && !areTitles(above, line, headers, delimiter)) return undefined;

  const below = lines.filter(({ row }) => row > line.row).slice(0, 10);
  const fitting = below.filter(({ text }) => split(text, delimiter).length === headers.length).length;
  const isTable = headers.length > 1 && fitting * 2 >= Math.max(1, below.length);
  const isUnusual = !isFixed && delimiter !== NO_DELIMITER && !USUAL_DELIMITERS.includes(delimiter);
  if (isUnusual && known === 1 && !isTable) return undefined;
  return { delimiter, offset: line.offset, headerRow: line.row, headers, known, isTable };
}

function score({ known, isTable }: Candidate): number {
  return known * 2 + Number(isTable);
}

/** A row that names a column is taken for a title only above a wider table. */
function mayFollow(later: Candidate, earlier: Candidate): boolean {
  if (later.headerRow === earlier.headerRow) return true;
  return later.isTable && filled(later.headers) > filled(earlier.headers);
}

function filled(cells: string[]): number {
  return cells.filter(Boolean).length;
}

/** One known word can be a value, such as the type "Account". Taking it for the header would drop the rows above. */
function areTitles(above: Line[], line: Line, headers: string[], delimiter: string): boolean {
  const width = filled(headers);
  if (width > 1) return above.every(({ text }) => filled(split(text, delimiter)) < width);
  return above.length <= 1 || above.at(-1)?.row !== line.row - 1 || above.every(({ text }) => /^#|: /.test(text));
}

function split(text: string, delimiter: string): string[] {
  try {
    return parse(text, { ...parserOptions(delimiter), to: 1 })[0] ?? [];
  } catch (error) {
    if (error instanceof CsvError) return [];
    throw error;
  }
}

function noHeader(sample: string, first: Line): Error {
  if (sample.includes("\0")) return fileError("The file holds NUL bytes. Send CSV text, or set the option encoding.");
  const advice =
    first.text.split('"').length % 2 === 0
      ? "It has a quote that is never closed."
      : "Name the columns after the fields, or map them; if they are not told apart, set the option delimiter.";
  return fileError(`No header row names a known column. The first row is ${quoted(first.text)}. ${advice}`, first.row);
}
