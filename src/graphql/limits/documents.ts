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

/**
 * To find an error's line and column, graphql-js scans the text from its start. Above this estimated cost, validation
 * errors are reported without locations.
 */
const MAX_LOCATING_COST = 5_000_000;

/**
 * graphql-js's rule on introspection depth takes exponential time on nested fragments, so `Measure` limits
 * introspection instead.
 */
const RULES = specifiedRules.filter((rule) => rule !== MaxIntrospectionDepthRule);

/**
 * Refuses @skip and @include on a subscription's top field. graphql-js would throw on them: during validation if the
 * condition is a variable, and on subscribing if no field is left.
 */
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

/** These rules run first, because the later checks would loop or throw on a document that breaks them. */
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
  // Finds the name of the argument or input field, which is the token before the nearest earlier colon.
  let token = error.nodes?.[0]?.loc?.startToken;
  while (token?.prev && token.kind !== TokenKind.COLON) token = token.prev;
  return withExtensions(error, { code: "BAD_USER_INPUT", field: token?.prev?.value });
}

function withExtensions(error: GraphQLError, extensions: Record<string, unknown>): GraphQLError {
  return new GraphQLError(error.message, { source: error.source, positions: error.positions, extensions });
}
