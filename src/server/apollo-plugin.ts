import { type ApolloServerPlugin, type GraphQLRequestListener, HeaderMap } from "@apollo/server";
import { type GraphQLError, parse } from "graphql";
import { AmbitError } from "../errors.js";
import type { Context } from "../graphql/context.js";
import { formatError } from "../graphql/errors.js";
import type { Host } from "../graphql/feature.js";
import { finalAnswer } from "../graphql/final-answer.js";
import type { PreparedOperation } from "../graphql/limits/operations.js";
import type { RequestNotes } from "./request-log.js";

export type HttpContext = Context & { notes: RequestNotes; prepared?: PreparedOperation };

type Listener = GraphQLRequestListener<HttpContext>;

/** Stands in for a refused document, which is never executed. */
const NO_DOCUMENT = parse("{ __typename }");

/** Holds each request to Ambit's limits and notes it for the log. It must come before any other plugin. */
export function ambitPlugin(host: Host, leavesExecutionToApollo: boolean): ApolloServerPlugin<HttpContext> {
  const listener = Promise.resolve<Listener>({
    ...preparing(host),
    ...(leavesExecutionToApollo ? WATCHING_ERRORS : executing(host)),
    willSendResponse({ contextValue, operationName, response }): Promise<void> {
      const { notes, prepared } = contextValue;
      const { body } = response;
      notes.operation = operationName?.slice(0, 100);
      if (body.kind !== "single") return Promise.resolve();
      if (prepared?.errors) {
        response.http.status = 400;
        body.singleResult = { errors: prepared.errors.map((error) => error.toJSON()) };
      }
      body.singleResult = finalAnswer(body.singleResult, contextValue);
      const { errors } = body.singleResult;
      if (errors) notes.errors = [...new Set(errors.map(({ extensions }) => String(extensions?.code)))];
      return Promise.resolve();
    },
  });
  return { requestDidStart: () => listener };
}

function preparing({ prepareOperation }: Host): Listener {
  return {
    /** Apollo Server neither parses nor validates a request that already has its document. */
    async didResolveSource(call): Promise<void> {
      const { operationName, variables } = call.request;
      const prepared = await prepareOperation({ query: call.source, operationName, variables }, call.contextValue);
      call.contextValue.prepared = prepared;
      Object.assign(call, { document: prepared.errors ? NO_DOCUMENT : prepared.document });
    },

    /** Stops a refused request in the way that other plugins hear of. `willSendResponse` then sends all its errors. */
    didResolveOperation({ contextValue: { prepared } }): Promise<void> {
      const refusal = prepared?.errors?.[0];
      return refusal ? Promise.reject(refusal) : Promise.resolve();
    },
  };
}

function executing({ execute }: Host): Listener {
  return {
    async responseForOperation({ contextValue, request }) {
      const { prepared } = contextValue;
      if (!prepared || prepared.errors) throw new Error("The operation was not prepared.");
      const { data, errors } = await execute(prepared, request.variables, contextValue);
      // `finalAnswer` replaces a result that is too large, so its errors are not worth formatting.
      const worthSending = contextValue.budget.isExceeded ? undefined : errors;
      if (worthSending) noteFault(worthSending, contextValue);
      const sent = worthSending?.map((error) => formatError(error.toJSON(), error));
      return {
        // A result without `data` says that the request was refused before it ran.
        http: { status: data === undefined ? 400 : undefined, headers: new HeaderMap() },
        body: { kind: "single", singleResult: { data, errors: sent } },
      };
    },
  };
}

const WATCHING_ERRORS: Listener = {
  didEncounterErrors({ errors, contextValue }): Promise<void> {
    if (!contextValue.budget.isExceeded) noteFault(errors, contextValue);
    return Promise.resolve();
  },
};

function noteFault(errors: readonly GraphQLError[], { notes }: HttpContext): void {
  for (const error of errors) formatError(error.toJSON(), error, (fault) => (notes.err ??= fault));
  // If there was no internal error, log any underlying error, such as the database's, that the caller saw reworded.
  notes.err ??= errors.find((error) => error.path && !(error.originalError instanceof AmbitError))?.originalError;
}
