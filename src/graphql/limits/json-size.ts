/** JSON up to this size is made in one piece. */
const PIECE_BYTES = 2 ** 20;
const CHUNK_LENGTH = 2 ** 16;
/** The most bytes that one character can take in JSON, as in `\u0001`. */
const MAX_CHARACTER_BYTES = 6;
/** A number, a date or a keyword, with the punctuation around it. */
const MAX_PLAIN_BYTES = 32;

/** A quick test that takes every character at its largest, so it can say no to a value that does fit. */
export const surelyFits = (value: unknown, bytes = PIECE_BYTES): boolean => roomAfter(value, bytes) >= 0;

function roomAfter(value: unknown, room: number): number {
  let left = room - MAX_PLAIN_BYTES;
  if (typeof value === "string") return left - value.length * MAX_CHARACTER_BYTES;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && left >= 0; index++) left = roomAfter(value[index], left);
  } else if (typeof value === "object") {
    for (const key in value) {
      left = roomAfter(value[key as keyof object], left - key.length * MAX_CHARACTER_BYTES);
      if (left < 0) break;
    }
  }
  return left;
}

/** Whether the value's JSON takes at most this many bytes in UTF-8. It never holds all of that JSON at once. */
export function fitsAsJson(value: unknown, maxBytes: number): boolean {
  if (surelyFits(value, maxBytes)) return true;
  let bytes = 0;
  for (const chunk of jsonChunks(value)) if ((bytes += Buffer.byteLength(chunk)) > maxBytes) return false;
  return true;
}

/** What `JSON.stringify` gives, a part at a time. */
export function* jsonChunks(value: unknown): Generator<string> {
  let chunk = "";
  for (const piece of pieces(value)) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk;
}

function* pieces(value: unknown): Generator<string> {
  if (typeof value !== "object" || value === null || hasOwnJson(value) || surelyFits(value)) {
    yield JSON.stringify(value ?? null);
    return;
  }
  const isList = Array.isArray(value);
  let separator = "";
  yield isList ? "[" : "{";
  for (const [key, item] of isList ? value.entries() : Object.entries(value)) {
    if (!isList && item === undefined) continue;
    yield isList ? separator : `${separator}${JSON.stringify(key)}:`;
    yield* pieces(item);
    separator = ",";
  }
  yield isList ? "]" : "}";
}

const hasOwnJson = (value: { toJSON?: unknown }): boolean => typeof value.toJSON === "function";
