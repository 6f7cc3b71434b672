import iconv from "iconv-lite";
import { createReadStream } from "node:fs";
import { fileError } from "./errors.js";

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
  ["504b0304", "a workbook (.xlsx, .ods) or a ZIP archive"],
  ["d0cf11e0", "an Excel workbook (.xls)"],
  ["255044462d", "a PDF document"],
  ["1f8b08", "a gzip archive"],
] as const;

/** What UTF-8, other alphabets, and Mac, DOS or Central European letters look like when read as Windows-1252. */
const NOT_WESTERN_TEXT = new RegExp(
  [
    "\uFFFD",
    "[ÂÃÄÅ][\u00A1-\u00BF‚ƒ„†‡ˆ‰Š‹Œ˜›œŸ]|Ã[\u00A0–—]|â€|â‚¬",
    "[\u00C0-\u00FF]{5}|(?<![A-Za-z\u00C0-\u00FF])[\u00C0-\u00FF]{4}(?![A-Za-z])",
    "ƒ[@-~]|(?:[ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ][@-~\u00A1-\u00FF]){3}|(?:[ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ][\u00A1-\u00FF]){2}",
    "[a-z][ŸŠŽŒ]|[A-Z][ŸŠŽŒ][a-z]",
    "[A-Za-z][‚ƒ„†‡ˆ‰‹›˜”¡¢£¤¥¦§¨¬¯±³¶¸¹¼½¾¿][a-zß-ÿ]",
    "[\u00A1-\u00FF‚ƒ„†‡ˆ‰Š‹ŒŽ˜š›œžŸ]{6}",
  ].join("|"),
);

/** A byte-order mark wins over the option. Without either, the whole file decides between UTF-8 and Windows-1252. */
export async function detectEncoding(path: string, given: string | undefined): Promise<string> {
  const head = await firstChunk(path);
  const signature = head.toString("hex", 0, 8);
  const format = BINARY_FORMATS.find(([start]) => signature.startsWith(start));
  if (format) throw fileError(`The file is ${format[1]}, not CSV. Save the sheet as "CSV UTF-8" and send that.`);

  const marked = BYTE_ORDER_MARKS.find(([start]) => signature.startsWith(start));
  if (marked) return marked[1];
  if (given === "utf-16") return unmarkedUtf16(head) ?? "utf-16le";
  const known = given ?? unmarkedUtf16(head);
  if (known) return known;
  if (await isUtf8(path)) return "utf-8";
  await requireWesternText(path);
  return "windows-1252";
}

/** The file's text in chunks, without its byte-order mark. Each chunk waits for a read, so other work gets its turn. */
export async function* readText(path: string, encoding: string): AsyncGenerator<string> {
  const decode = strictDecoder(encoding);
  function checked(bytes?: Buffer): string {
    const text = decode(bytes);
    if (text === undefined) {
      throw fileError(
        `The file has bytes that are not valid ${encoding}. Check the option encoding, or save it again as "CSV UTF-8".`,
      );
    }
    return text;
  }
  for await (const bytes of chunks(path)) yield checked(bytes);
  yield checked();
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
  let overlap = "";
  for await (const bytes of chunks(path)) {
    if (bytes.includes(0)) throw fileError('The file holds NUL bytes, so it is not CSV text. Save it as "CSV UTF-8".');
    const text = overlap + iconv.decode(bytes, "windows-1252");
    const at = text.search(NOT_WESTERN_TEXT);
    if (at >= 0) {
      throw fileError(
        `The file is not UTF-8 throughout, and as Windows-1252 it reads ${JSON.stringify(text.slice(Math.max(0, at - 15), at + 15))}. ` +
          'Set the option encoding (such as windows-1252, windows-1250, windows-1251, macintosh or shift_jis), or save it as "CSV UTF-8".',
      );
    }
    overlap = text.slice(-8);
  }
}
