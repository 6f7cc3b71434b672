import { Readable } from "node:stream";
import { ApolloServer, type GraphQLRequestListener, type GraphQLResponse, HeaderMap } from "@apollo/server";
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import { fastifyApolloHandler } from "@as-integrations/fastify";
import { type FormattedExecutionResult, parse } from "graphql";
import type { Context } from "../graphql/context.js";
import { formatError } from "../graphql/errors.js";
import { executeOperation } from "../graphql/execution/execute.js";
import type { Host } from "../graphql/feature.js";
import { finalAnswer } from "../graphql/final-answer.js";
import { jsonChunks, surelyFits } from "../graphql/limits/json-size.js";
import type { PreparedOperation } from "../graphql/limits/operations.js";
import { AmbitError } from "../errors.js";
import { sendError } from "./http-errors.js";
import type { RequestNotes } from "./request-log.js";

type HttpContext = Context & { notes: RequestNotes; prepared?: PreparedOperation };

/** Stands in for a refused document, which is never executed. */
const NO_DOCUMENT = parse("{ __typename }");

export async function serveGraphql(host: Host): Promise<void> {
  const { app, schema } = host;
  const listener = Promise.resolve(requestListener(host));
  const apollo = new ApolloServer<HttpContext>({
    schema,
    introspection: true,
    csrfPrevention: true,
    // Host.prepareOperation keeps the one cache of documents, so Apollo Server needs none.
    documentStore: null,
    persistedQueries: false,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    // Apollo Server's log messages are dropped, because they quote errors, which may hold users' data.
    logger: { debug() {}, info() {}, warn() {}, error: () => app.log.error("Apollo Server failed on a request") },
    formatError,
    stringifyResult,
    plugins: [
      { requestDidStart: () => listener },
      // It would wrap every field, and no answer here may be cached.
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
  await apollo.start();
  app.addHook("onClose", () => apollo.stop());
  app.route<{ Reply: string }>({
    url: "/graphql",
    // Apollo Server refuses all but GET and POST with a 405.
    method: ["GET", "POST", "PUT", "PATCH", "DELETE"],
    // The integration makes a URL of the Host header, and throws if it is none.
    errorHandler: (error, request, reply) =>
      sendError(error.code === "ERR_INVALID_URL" ? { statusCode: 400 } : error, request, reply),
    handler: fastifyApolloHandler(apollo, {
      context: ({ headers, ip, notes }) =>
        Promise.resolve(Object.assign(host.contextFor(headers.authorization, ip), { notes })),
    }),
  });
}

function requestListener({ prepareOperation }: Host): GraphQLRequestListener<HttpContext> {
  return {
    /** Apollo Server neither parses nor validates a request that already has its document. */
    async didResolveSource(call): Promise<void> {
      const { operationName, variables } = call.request;
      const prepared = await prepareOperation({ query: call.source, operationName, variables }, call.contextValue);
      call.contextValue.prepared = prepared;
      Object.assign(call, { document: prepared.errors ? NO_DOCUMENT : prepared.document });
    },

    async responseForOperation({ contextValue, request }) {
      const { prepared, notes } = contextValue;
      if (!prepared) throw new Error("The operation was not prepared.");
      if (prepared.errors) return answer({ errors: prepared.errors.map((error) => error.toJSON()) });
      const { data, errors } = await executeOperation(prepared, request.variables, contextValue);
      // `finalAnswer` replaces such a result, so its errors are not worth formatting or logging.
      if (contextValue.budget.isExceeded) return answer({ data: null });
      if (!errors) return answer({ data });
      const sent = errors.map((error) => formatError(error.toJSON(), error, (fault) => (notes.err ??= fault)));
      // If there was no internal error, log any underlying error, such as the database's, that the caller saw reworded.
      notes.err ??= errors.find((error) => error.path && !(error.originalError instanceof AmbitError))?.originalError;
      return answer({ data, errors: sent });
    },

    willSendResponse({ contextValue, operationName, response: { body } }): Promise<void> {
      const { notes } = contextValue;
      if (body.kind === "single") body.singleResult = finalAnswer(body.singleResult, contextValue);
      notes.operation = operationName?.slice(0, 100);
      const sent = body.kind === "single" ? body.singleResult.errors : undefined;
      if (sent) notes.errors = [...new Set(sent.map(({ extensions }) => String(extensions?.code)))];
      return Promise.resolve();
    },
  };
}

/**
 * A large answer goes out in parts, since its text would take as much memory again as its values do. Apollo Server
 * asks for a string, but only hands it on to Fastify, which takes a stream as well.
 */
function stringifyResult(result: FormattedExecutionResult): string {
  if (surelyFits(result)) return `${JSON.stringify(result)}\n`;
  return Readable.from(lineOf(jsonChunks(result)), { objectMode: false }) as unknown as string;
}

function* lineOf(chunks: Iterable<string>): Generator<string> {
  yield* chunks;
  yield "\n";
}

/** A result without `data` says that the request was refused before it ran. */
function answer(singleResult: FormattedExecutionResult): GraphQLResponse {
  return {
    http: { status: singleResult.data === undefined ? 400 : undefined, headers: new HeaderMap() },
    body: { kind: "single", singleResult },
  };
}
