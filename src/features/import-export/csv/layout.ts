import { CsvError, parse } from "csv-parse/sync";
import { setImmediate } from "node:timers/promises";
import { fileError, quoted } from "./errors.js";
import { unescapeText } from "./formulas.js";
import { NO_DELIMITER, parserOptions, type TableStart } from "./records.js";

const SAMPLE_CHARACTERS = 64 * 1024;
export const SEARCHED_ROWS = 30;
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
  /** How many of the headers name a known column. */
  known: number;
  /** Whether it has several columns, and at least half of the next rows have as many cells. */
  isTable: boolean;
}

/**
 * Finds the header row and the delimiter together. It splits each of the first rows by each plausible delimiter, and
 * chooses the split that names the most known columns. The search ends at the first row that names two or more.
 *
 * For example, in the lines "Account report", "name;phone" and "Acme;555", the second line split by ";" names two
 * columns, so it is the header and the first line is a title.
 */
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
      const candidate = candidateFor(line, lines, delimiter, fixed !== undefined, isKnown);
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

function candidateFor(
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

/**
 * Whether `later` can be the header although `earlier` also names a column. A later row can only if it starts a wider
 * table.
 */
function mayFollow(later: Candidate, earlier: Candidate): boolean {
  if (later.headerRow === earlier.headerRow) return true;
  return later.isTable && filled(later.headers) > filled(earlier.headers);
}

function filled(cells: string[]): number {
  return cells.filter(Boolean).length;
}

/**
 * Whether the rows above `line` look like titles. A single known word may be a value, such as the type "Account", and
 * mistaking its row for the header would drop the records above it.
 */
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
