import {
  type DocumentNode,
  getOperationAST,
  GraphQLError,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type OperationDefinitionNode,
  valueFromASTUntyped,
} from "graphql";
import { LRUCache } from "lru-cache";
import { AmbitError, limitExceeded } from "../../errors.js";
import { readDocument, type ValidDocument } from "./documents.js";
import type { QueryLimits } from "./limits.js";
import { Measure } from "./measure.js";
import { checkVariableDepth } from "./nesting.js";

export interface OperationRequest {
  query: string;
  operationName?: string | null;
  variables?: Readonly<Record<string, unknown>> | null;
}

/** Either ready to execute, or refused with errors that carry their code and are meant for the caller. */
export type PreparedOperation = (ReadyOperation & { errors?: undefined }) | { errors: GraphQLError[] };

export interface ReadyOperation extends Pick<GraphQLResolveInfo, "schema" | "operation" | "fragments"> {
  document: DocumentNode;
}

export type PrepareOperation = (request: OperationRequest) => PreparedOperation;

interface CachedDocument extends ValidDocument {
  /** `fragments`, in the form that resolvers get. */
  fragmentsByName: ReadyOperation["fragments"];
  /**
   * For each operation, the page size variables with which it last passed `Measure`. While they are the same, it need
   * not be measured again.
   */
  passedWith: Map<OperationDefinitionNode, [name: string, value: unknown][]>;
}

const CACHE_BYTES = 16 * 1024 * 1024;
const BYTES_PER_TOKEN = 300;

/** Parses, validates and measures, with no access to the database. A repeated operation costs one look-up. */
export function operationPreparer(schema: GraphQLSchema, limits: QueryLimits): PrepareOperation {
  const cache = new LRUCache<string, CachedDocument>({
    maxSize: CACHE_BYTES,
    maxEntrySize: CACHE_BYTES / 4,
    sizeCalculation: ({ tokens }, query) => tokens * BYTES_PER_TOKEN + query.length * 2,
  });

  const prepare: PrepareOperation = ({ query, operationName, variables }) => {
    let cached = cache.get(query);
    if (!cached) {
      const read = readDocument(schema, query, limits);
      if (Array.isArray(read)) return { errors: read };
      const fragmentsByName = Object.fromEntries(read.fragments);
      cache.set(query, (cached = { ...read, fragmentsByName, passedWith: new Map() }));
    }
    const operation = getOperationAST(cached.document, operationName);
    if (!operation) return refusal(unresolved(operationName), { code: "OPERATION_RESOLUTION_FAILURE" });
    if (!schema.getRootType(operation.operation)) {
      return refusal(`This server offers no ${operation.operation}.`, { code: "GRAPHQL_VALIDATION_FAILED" });
    }
    if (variables) checkVariableDepth(variables, limits);
    // Only own properties count, because a variable may have a name such as $valueOf.
    const given = (name: string): unknown =>
      variables && Object.hasOwn(variables, name) ? variables[name] : undefined;
    if (!cached.passedWith.get(operation)?.every(([name, value]) => given(name) === value)) {
      const used = new Map<string, unknown>();
      new Measure(schema, cached.fragments, limits, (name) => {
        const value = given(name);
        used.set(name, value);
        return value === undefined ? defaultOf(operation, name) : value;
      }).check(operation);
      // A page size that is not a number will be refused on execution. It could be a large value, so it is not cached.
      const isSmall = [...used.values()].every((value) => value == null || typeof value === "number");
      if (isSmall) cached.passedWith.set(operation, [...used]);
    }
    return { schema, document: cached.document, operation, fragments: cached.fragmentsByName };
  };

  return (request) => {
    try {
      return prepare(request);
    } catch (thrown) {
      // A long chain of fragments can exhaust the stack.
      const error = thrown instanceof RangeError ? limitExceeded("The document's fragments nest too deep.") : thrown;
      if (!(error instanceof AmbitError)) throw error;
      return refusal(error.message, { code: error.code, field: error.field });
    }
  };
}

function defaultOf({ variableDefinitions = [] }: OperationDefinitionNode, name: string): unknown {
  const given = variableDefinitions.find(({ variable }) => variable.name.value === name)?.defaultValue;
  return given && valueFromASTUntyped(given);
}

function unresolved(operationName: OperationRequest["operationName"]): string {
  if (operationName == null) return "The document must hold one operation, or operationName must choose one.";
  return `The document has no operation named ${JSON.stringify(operationName)}.`;
}

function refusal(message: string, extensions: Record<string, unknown>): PreparedOperation {
  return { errors: [new GraphQLError(message, { extensions })] };
}
