import { getVariableValues, GraphQLError, type GraphQLSchema } from "graphql";
import { LRUCache } from "lru-cache";
import { publicError } from "../database/public-error.js";
import type { Catalog } from "../records/entities/catalog.js";
import type { Context } from "./context.js";
import type { QueryLimits } from "./limits/limits.js";
import {
  type OperationRequest,
  operationPreparer,
  type PreparedOperation,
  type PrepareOperation,
} from "./limits/operations.js";

interface Served {
  schema: GraphQLSchema;
  prepare: PrepareOperation;
}

/**
 * The schemas of one server. A request without a valid token gets the one that is declared in code. A signed-in request
 * gets one that also has the entities and fields that were defined at run time, as of its token check.
 */
export class Schemas {
  private readonly plain: Served;
  /** Holds two, because requests that began before a change of definitions overlap with those that began after it. */
  private readonly extended = new LRUCache<string, Served>({ max: 2 });

  constructor(
    declared: GraphQLSchema,
    private readonly extend: (catalog: Catalog) => GraphQLSchema,
    private readonly limits: QueryLimits,
  ) {
    this.plain = this.serve(declared);
  }

  schemaFor(catalog: Catalog): GraphQLSchema {
    return this.servedFor(catalog).schema;
  }

  /** Signs the context in if it has a token. The guards reuse that result, so it costs no further statement. */
  async prepare(request: OperationRequest, context: Context): Promise<PreparedOperation> {
    if (!context.hasToken) return this.plain.prepare(request);
    try {
      await context.signIn();
    } catch (error) {
      return this.prepareAfterFailedSignIn(request, error);
    }
    return this.servedFor(context.viewer.catalog).prepare(request);
  }

  /**
   * A public operation such as `login` must work with an expired token. But a request that does not fit the declared
   * schema may be using run-time names, and its client needs to hear that the token is the problem.
   */
  private prepareAfterFailedSignIn(request: OperationRequest, failure: unknown): PreparedOperation {
    const prepared = this.plain.prepare(request);
    const known = publicError(failure);
    const fits = prepared.errors
      ? prepared.errors.every(({ extensions }) => extensions.code !== "GRAPHQL_VALIDATION_FAILED")
      : !getVariableValues(prepared.schema, prepared.operation.variableDefinitions ?? [], request.variables ?? {}, {
          maxErrors: 1,
        }).errors;
    if (fits) return prepared;
    if (!known) throw failure;
    return { errors: [new GraphQLError(known.message, { extensions: { code: known.code } })] };
  }

  private servedFor(catalog: Catalog): Served {
    const key = catalog.definitionsHash;
    if (key === undefined) return this.plain;
    let served = this.extended.get(key);
    if (!served) this.extended.set(key, (served = this.serve(this.extend(catalog))));
    return served;
  }

  private serve(schema: GraphQLSchema): Served {
    return { schema, prepare: operationPreparer(schema, this.limits) };
  }
}
