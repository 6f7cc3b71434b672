import iconv from "iconv-lite";
import { problemAt } from "./problems.js";

/** YAML detects the encoding from a byte-order mark, or else from the zero bytes of a first character that is ASCII. */
const SIGNATURES = [
  [/^(0000feff|000000..)/, "utf-32be"],
  [/^(fffe0000|..000000)/, "utf-32le"],
  [/^(feff|00..)/, "utf-16be"],
  [/^(fffe|..00)/, "utf-16le"],
] as const;

/** The text of a file, without its byte-order mark and with `\n` for every line end. */
export function decodeFile(bytes: Buffer): string {
  const head = bytes.toString("hex", 0, 4);
  const encoding = SIGNATURES.find(([signature]) => signature.test(head))?.[1] ?? "utf-8";
  const decoded = iconv.decode(bytes, encoding, { stripBOM: false });
  // Some tools add a second byte-order mark, and MS-DOS ends a file with Ctrl-Z.
  const text = decoded.replace(/^\uFEFF+|\cZ$/g, "").replace(/\r+\n|\r/g, "\n");
  const lineAt = (offset: number): number => text.slice(0, offset < 0 ? undefined : offset).split("\n").length;

  if (!iconv.encode(decoded, encoding, { addBOM: false }).equals(bytes)) {
    const message = `This line is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`;
    throw problemAt(lineAt(text.indexOf("\uFFFD")), message);
  }
  const control = text.search(/(?![\t\n])\p{Cc}/u);
  if (control >= 0) {
    const code = text.charCodeAt(control).toString(16).padStart(4, "0");
    const message = `This line holds a control character. Remove it, or write \\u${code} within double quotes.`;
    throw problemAt(lineAt(control), message);
  }
  return text;
}
