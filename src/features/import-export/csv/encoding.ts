import iconv from "iconv-lite";
import { createReadStream } from "node:fs";
import { type CsvInputError, fileError } from "./errors.js";
import { RowCounter } from "./row-counter.js";
import { MISREAD_UTF8, NOT_WESTERN_TEXT } from "./western-text.js";

/** Small enough that parsing one chunk holds the event loop only briefly. */
const CHUNK_BYTES = 32 * 1024;

const BYTE_ORDER_MARKS = [
  ["efbbbf", "utf-8"],
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

const BINARY_FORMATS = [
  ["504b0304", "a ZIP archive"],
  ["d0cf11e0", "an old (.xls) or encrypted Excel workbook"],
  ["255044462d", "a PDF document"],
  ["1f8b08", "a gzip archive"],
] as const;

/**
 * Non-ASCII characters that suggest UTF-8. It leaves out those that two Windows-1252 characters can form by chance, as
 * in "Gruß“" or "CAFÉ’".
 */
const UTF8_EVIDENCE = /[\u0080-\u024F\u0370-\u06FF\u0800-\uFFFC]/g;

/** How much of a chunk is searched again with the next, so that no word is cut in two. */
const OVERLAP = 32;

/**
 * A byte-order mark overrides the option. Without either, a file that is not UTF-16 is read in full to decide between
 * UTF-8 and Windows-1252.
 */
export async function detectEncoding(path: string, given: string | undefined): Promise<string> {
  const head = await firstChunk(path);
  const signature = head.toString("hex", 0, 8);
  const format = BINARY_FORMATS.find(([start]) => signature.startsWith(start));
  if (format)
    throw fileError(`The file is ${format[1]}, not CSV. Save the sheet as .xlsx or "CSV UTF-8", and send that.`);

  const marked = BYTE_ORDER_MARKS.find(([start]) => signature.startsWith(start));
  if (marked) return marked[1];
  if (given === "utf-16") return unmarkedUtf16(head) ?? "utf-16le";
  const known = given ?? unmarkedUtf16(head);
  if (known) return known;
  if (await isUtf8(path)) return "utf-8";
  await requireWesternText(path);
  return "windows-1252";
}

/**
 * The file's text in chunks, without its byte-order mark. Each chunk awaits a read, so other requests can run
 * meanwhile.
 */
export async function* readText(path: string, encoding: string): AsyncGenerator<string> {
  const decode = strictDecoder(encoding);
  async function checked(bytes?: Buffer): Promise<string> {
    const text = decode(bytes);
    if (text !== undefined) return text;
    const { row, excerpt } = await firstInvalid(path, encoding);
    throw fileError(
      `This row has bytes that are not valid ${encoding}: ${excerpt}. Retype what shows as \uFFFD, or check the option encoding.`,
      row,
    );
  }
  for await (const bytes of chunks(path)) yield await checked(bytes);
  yield await checked();
}

/** The decoder is called without bytes at the end, and gives undefined for invalid input. */
function strictDecoder(encoding: string): (bytes?: Buffer) => string | undefined {
  if (["utf-8", "utf-16le", "utf-16be"].includes(encoding)) {
    const decoder = new TextDecoder(encoding, { fatal: true });
    return (bytes) => {
      try {
        return decoder.decode(bytes, { stream: bytes !== undefined });
      } catch {
        return undefined;
      }
    };
  }
  const decoder = iconv.getDecoder(encoding);
  return (bytes) => {
    const text = (bytes ? decoder.write(bytes) : decoder.end()) ?? "";
    return text.includes("\uFFFD") ? undefined : text;
  };
}

function chunks(path: string): AsyncIterable<Buffer> {
  return createReadStream(path, { highWaterMark: CHUNK_BYTES });
}

async function firstChunk(path: string): Promise<Buffer> {
  for await (const bytes of chunks(path)) return bytes;
  return Buffer.alloc(0);
}

/** Separators, digits and line ends have a zero high byte in UTF-16, whatever the language. */
function unmarkedUtf16(head: Buffer): string | undefined {
  let little = 0;
  let big = 0;
  for (let at = 0; at + 1 < head.length; at += 2) {
    if (head[at] !== 0 && head[at + 1] === 0) little++;
    if (head[at] === 0 && head[at + 1] !== 0) big++;
  }
  if (Math.abs(little - big) < Math.max(3, head.length / 20)) return undefined;
  return little > big ? "utf-16le" : "utf-16be";
}

async function isUtf8(path: string): Promise<boolean> {
  const decode = strictDecoder("utf-8");
  for await (const bytes of chunks(path)) if (decode(bytes) === undefined) return false;
  return decode() !== undefined;
}

async function requireWesternText(path: string): Promise<void> {
  const utf8 = new TextDecoder();
  let [valid, invalid] = [0, 0];
  for await (const bytes of chunks(path)) {
    if (bytes.includes(0)) throw fileError('The file holds NUL bytes, so it is not CSV text. Save it as "CSV UTF-8".');
    const text = utf8.decode(bytes, { stream: true });
    valid += text.match(UTF8_EVIDENCE)?.length ?? 0;
    invalid += text.match(/\uFFFD/g)?.length ?? 0;
  }
  if (valid > Math.max(1, invalid)) throw await partlyUtf8(path);

  let [before, overlap] = [0, ""];
  for await (const bytes of chunks(path)) {
    const text = overlap + iconv.decode(bytes, "windows-1252");
    const found = NOT_WESTERN_TEXT.exec(text);
    if (found && valid > 0 && MISREAD_UTF8.test(found[0])) throw await partlyUtf8(path);
    if (found) {
      throw fileError(
        `The file is not UTF-8, and as Windows-1252 this row reads ${excerptAt(text, found.index)}. ` +
          "Set the option encoding (such as windows-1252, windows-1250 for Central Europe, windows-1254 for Turkish, " +
          'windows-1251, macintosh or shift_jis), or save it as "CSV UTF-8".',
        await rowAtByte(path, before - overlap.length + found.index),
      );
    }
    before += bytes.length;
    overlap = text.slice(-OVERLAP);
  }
}

/** The error for a file that is only partly UTF-8. No single encoding can read it, so the message suggests none. */
async function partlyUtf8(path: string): Promise<CsvInputError> {
  const { row, excerpt } = await firstInvalid(path, "utf-8");
  return fileError(
    `The file is UTF-8 in part, but this row is the first with bytes of another encoding: ${excerpt}. ` +
      "Open it as UTF-8, retype what shows as \uFFFD, and save it again.",
    row,
  );
}

async function firstInvalid(path: string, encoding: string): Promise<{ row: number; excerpt: string }> {
  const strict = strictDecoder(encoding);
  const lenient = iconv.getDecoder(encoding);
  const rows = new RowCounter();
  let text = "";
  for await (const bytes of chunks(path)) {
    text = lenient.write(bytes);
    // If the chunk is valid, a U+FFFD in it is part of the file's text and does not mark an invalid byte.
    const at = strict(bytes) === undefined ? Math.max(0, text.indexOf("\uFFFD")) : undefined;
    rows.add(text.slice(0, at));
    if (at !== undefined) return { row: rows.row, excerpt: excerptAt(text, at) };
  }
  // The file ends in the middle of a character.
  return { row: rows.row, excerpt: excerptAt(`${text}\uFFFD`, text.length) };
}

async function rowAtByte(path: string, position: number): Promise<number> {
  const rows = new RowCounter();
  const start: AsyncIterable<string> = createReadStream(path, { encoding: "latin1", end: position });
  for await (const text of start) rows.add(text);
  return rows.row;
}

/** The text around a position, within its line and in quotes. */
function excerptAt(text: string, at: number): string {
  const before = /[^\r\n]*$/.exec(text.slice(Math.max(0, at - 15), at))?.[0] ?? "";
  return JSON.stringify(before + text.slice(at, at + 15).replace(/[\r\n].*/s, ""));
}
