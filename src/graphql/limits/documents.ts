import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  MaxIntrospectionDepthRule,
  NoFragmentCyclesRule,
  parse,
  Source,
  specifiedRules,
  TokenKind,
  validate,
  type ValidationRule,
} from "graphql";
import type { QueryLimits } from "./limits.js";
import { checkTokens } from "./nesting.js";
import { checkRepetition, type Fragments } from "./repetition.js";

export interface ValidDocument {
  document: DocumentNode;
  fragments: Fragments;
  tokens: number;
}

const MAX_VALIDATION_ERRORS = 20;

/** graphql-js reads the text from its start for each place that an error names, so in a huge one errors name none. */
const MAX_LOCATING_COST = 5_000_000;

/** The rule on the depth of introspection takes exponential time on nested fragments. `Measure` does its job. */
const RULES = specifiedRules.filter((rule) => rule !== MaxIntrospectionDepthRule);

/** graphql-js throws on a condition there: in validation if it is a variable, and on subscribing if it leaves no field. */
const NoConditionOnSubscriptionRule: ValidationRule = (context) => ({
  Directive(node) {
    const { value: name } = node.name;
    const parent = context.getParentType();
    if ((name !== "skip" && name !== "include") || !parent || parent !== context.getSchema().getSubscriptionType())
      return;
    const message = `The top field of a subscription cannot take @${name}. Subscribe only when you want the events.`;
    context.reportError(new GraphQLError(message, { nodes: node }));
  },
});

/** The later checks rely on these. */
const EARLY_RULES = [NoFragmentCyclesRule, NoConditionOnSubscriptionRule];

/** A number or a date that its type cannot hold is bad input, whether it comes as a literal or as a variable. */
const BAD_VALUE = /^Int cannot represent non 32-bit|^\w+ must be given as a string/;

/** Parses and validates. Throws an AmbitError past a limit. */
export function readDocument(
  schema: GraphQLSchema,
  query: string,
  limits: QueryLimits,
): ValidDocument | GraphQLError[] {
  const source = new Source(query);
  let tokens: number;
  let document: DocumentNode;
  try {
    tokens = checkTokens(source, limits);
    document = parse(source);
  } catch (error) {
    if (error instanceof GraphQLError) return [withExtensions(error, { code: "GRAPHQL_PARSE_FAILED" })];
    throw error;
  }
  const isCostlyToLocate = tokens * (lineCount(query) + query.length / 100) > MAX_LOCATING_COST;
  const kept = isCostlyToLocate ? parse(source, { noLocation: true }) : document;
  const early = validate(schema, kept, EARLY_RULES, { maxErrors: MAX_VALIDATION_ERRORS });
  if (early.length > 0) return early.map(classify);
  checkRepetition(document, fragmentsOf(document), limits.maxTokens);
  const errors = validate(schema, kept, RULES, { maxErrors: MAX_VALIDATION_ERRORS });
  return errors.length > 0 ? errors.map(classify) : { document: kept, fragments: fragmentsOf(kept), tokens };
}

const lineCount = (text: string): number => text.split(/\r\n|[\n\r]/).length;

function fragmentsOf({ definitions }: DocumentNode): Fragments {
  const fragments = definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
  return new Map(fragments.map((fragment) => [fragment.name.value, fragment]));
}

function classify(error: GraphQLError): GraphQLError {
  if (!BAD_VALUE.test(error.message)) return withExtensions(error, { code: "GRAPHQL_VALIDATION_FAILED" });
  // The value follows its name and a colon, or earlier entries of the same list.
  let token = error.nodes?.[0]?.loc?.startToken;
  while (token?.prev && token.kind !== TokenKind.COLON) token = token.prev;
  return withExtensions(error, { code: "BAD_USER_INPUT", field: token?.prev?.value });
}

function withExtensions(error: GraphQLError, extensions: Record<string, unknown>): GraphQLError {
  return new GraphQLError(error.message, { source: error.source, positions: error.positions, extensions });
}
