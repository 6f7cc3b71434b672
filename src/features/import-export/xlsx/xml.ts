import { Parser } from "saxen";
import { notAWorkbook } from "./archive.js";

/** These bound what the parser holds: the open elements, and a tag or a text that has not ended. */
const MAX_DEPTH = 64;
const MAX_TOKEN = 1024 * 1024;

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** Element names come without their prefix. */
export interface XmlHandler {
  open(name: string, attribute: (name: string) => string | undefined): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** Pauses after each chunk, so that the caller can take what the handler has gathered. Entities are never defined. */
export async function* parseXml(chunks: AsyncIterable<string>, handler: XmlHandler): AsyncGenerator<void> {
  let depth = 0;
  let sinceTag = 0;
  const parser = new Parser()
    .on("openTag", (name, attributes) => {
      if (++depth > MAX_DEPTH) throw notAWorkbook();
      sinceTag = 0;
      handler.open(withoutPrefix(name), (wanted) => attributeIn(attributes() || {}, wanted));
    })
    .on("closeTag", (name) => {
      depth--;
      handler.close?.(withoutPrefix(name));
    })
    .on("text", (text) => handler.text?.(decoded(text)))
    .on("cdata", (text) => handler.text?.(text))
    .on("error", () => {
      throw notAWorkbook();
    });
  for await (const chunk of chunks) {
    if ((sinceTag += chunk.length) > MAX_TOKEN) throw notAWorkbook();
    parser.write(chunk);
    yield;
  }
  parser.end();
  if (depth !== 0) throw notAWorkbook();
}

export async function readXml(chunks: AsyncIterable<string>, handler: XmlHandler): Promise<void> {
  const parsing = parseXml(chunks, handler);
  while (!(await parsing.next()).done);
}

const withoutPrefix = (name: string): string => name.slice(name.indexOf(":") + 1);

/** A name that starts with a colon, such as `:id`, stands for that name with any prefix. */
function attributeIn(attributes: Record<string, string>, name: string): string | undefined {
  const value =
    attributes[name.startsWith(":") ? (Object.keys(attributes).find((key) => key.endsWith(name)) ?? "") : name];
  return value && decoded(value);
}

/** The parser's own decoder garbles characters beyond U+FFFF, such as emoji. */
function decoded(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(/&(?:#(x[\da-fA-F]+|\d+)|(amp|lt|gt|quot|apos));/g, (whole, code?: string, name?: string) => {
    if (name) return ENTITIES[name] ?? whole;
    if (Number(`0${code}`) > 0x10ffff) throw notAWorkbook();
    return String.fromCodePoint(Number(`0${code}`));
  });
}
