import { Lexer, type Source, TokenKind } from "graphql";
import { limitExceeded } from "../../errors.js";
import { maxValueDepth, type QueryLimits } from "./limits.js";

// Parsing and coercing recurse, so whatever nests too deep is refused before they see it.

/** Room for introspection, which the depth limit leaves out, and for inline fragments. */
const SPARE_BRACKETS = 40;

/** Gives the number of tokens, comments included. */
export function checkTokens(source: Source, limits: QueryLimits): number {
  const maxBrackets = limits.maxDepth + maxValueDepth(limits) + SPARE_BRACKETS;
  const lexer = new Lexer(source);
  let tokens = 0;
  let brackets = 0;
  for (let token = lexer.token; token.kind !== TokenKind.EOF; token = token.next ?? lexer.token) {
    if (token === lexer.token) lexer.advance();
    if (token.kind !== TokenKind.SOF && ++tokens > limits.maxTokens) {
      throw limitExceeded(`A document may hold at most ${limits.maxTokens} tokens. Pass large values as variables.`);
    }
    if (token.kind === TokenKind.BRACE_R || token.kind === TokenKind.BRACKET_R) brackets--;
    else if ((token.kind === TokenKind.BRACE_L || token.kind === TokenKind.BRACKET_L) && ++brackets > maxBrackets) {
      throw limitExceeded(
        `The document nests too deep. Fields may nest ${limits.maxDepth} deep, and filters ${limits.maxFilterDepth}.`,
      );
    }
  }
  return tokens;
}

export function checkVariableDepth(variables: Readonly<Record<string, unknown>>, limits: QueryLimits): void {
  const max = maxValueDepth(limits);
  for (const name in variables) {
    if (!nestsDeeper(variables[name], max)) continue;
    const message = `A variable may nest at most ${max} deep, and a filter at most ${limits.maxFilterDepth}.`;
    throw limitExceeded(message, name);
  }
}

function nestsDeeper(value: unknown, max: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return max === 0 || Object.values(value).some((item) => nestsDeeper(item, max - 1));
}
