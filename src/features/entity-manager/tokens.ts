export interface Token {
  /** A `word` is a keyword or a name without quotes. A `name` stood in double quotes, and a `text` in single ones. */
  kind: "word" | "name" | "text" | "symbol";
  /** A word in lower case, a name without its quotes, and anything else as it was written. */
  value: string;
  /** Where it starts in the statement. */
  index: number;
}

const TOKEN = new RegExp(
  [
    String.raw`(?<comment>--[^\n\r]*|/\*[^]*?\*/)`,
    String.raw`(?<text>[eE]'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'|'[^']*(?:''[^']*)*'|\$(?<tag>(?!\d)[\w\u0080-\uffff]*)\$[^]*?\$\k<tag>\$)`,
    String.raw`"(?<name>[^"]*(?:""[^"]*)*)"`,
    String.raw`(?<word>[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*)`,
    String.raw`\S`,
  ].join("|"),
  "g",
);

/** Splits SQL as PostgreSQL does with `standard_conforming_strings` on, and leaves the comments out. */
export function tokenize(statement: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: written, groups = {}, index } of statement.matchAll(TOKEN)) {
    const { comment, text, name, word } = groups;
    if (comment !== undefined) {
      if (comment.startsWith("/*") && comment.includes("/*", 2)) throw new Error("SQL comments cannot be nested here.");
    } else if (name !== undefined) tokens.push({ kind: "name", value: name.replaceAll('""', '"'), index });
    else if (word !== undefined) tokens.push({ kind: "word", value: word.toLowerCase(), index });
    else tokens.push({ kind: text === undefined ? "symbol" : "text", value: written, index });
  }
  return tokens;
}

export const isWord = (token: Token | undefined, ...words: string[]): boolean =>
  token?.kind === "word" && words.includes(token.value);

export const isSymbol = (token: Token | undefined, symbol: string): boolean =>
  token?.kind === "symbol" && token.value === symbol;

export const isIdentifier = (token: Token | undefined): token is Token =>
  token?.kind === "word" || token?.kind === "name";
