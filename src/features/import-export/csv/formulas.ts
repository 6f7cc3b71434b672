/**
 * Text that a spreadsheet could run, and the empty text, which would come back as null. Apostrophes may precede
 * either, so that text which already looks escaped is escaped once more, while "'t Hooft" is left alone.
 */
const NEEDS_ESCAPE = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠]|$)/;

export function escapeText(text: string): string {
  return NEEDS_ESCAPE.test(text) ? `'${text}` : text;
}

export function unescapeText(text: string): string {
  return text.startsWith("'") && NEEDS_ESCAPE.test(text) ? text.slice(1) : text;
}
