import { ApolloServer, type GraphQLRequestListener, HeaderMap } from "@apollo/server";
import { unwrapResolverError } from "@apollo/server/errors";
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import { fastifyApolloHandler } from "@as-integrations/fastify";
import { type GraphQLError, parse } from "graphql";
import type { Context } from "../graphql/context.js";
import { formatError, INTERNAL_ERROR } from "../graphql/errors.js";
import type { Host } from "../graphql/feature.js";
import { AmbitError } from "../records/errors.js";
import { sendError } from "./http-errors.js";
import type { RequestNotes } from "./request-log.js";

type HttpContext = Context & { notes: RequestNotes; refusal?: GraphQLError[] };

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
    // Its messages repeat the text of errors.
    logger: { debug() {}, info() {}, warn() {}, error: () => app.log.error("Apollo Server failed on a request") },
    formatError,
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
    didResolveSource(call): Promise<void> {
      const prepared = prepareOperation({ ...call.request, query: call.source });
      call.contextValue.refusal = prepared.errors;
      Object.assign(call, { document: prepared.errors ? NO_DOCUMENT : prepared.document });
      return Promise.resolve();
    },

    responseForOperation({ contextValue: { refusal } }) {
      if (!refusal) return Promise.resolve(null);
      return Promise.resolve({
        http: { status: 400, headers: new HeaderMap() },
        body: { kind: "single", singleResult: { errors: refusal.map((error) => error.toJSON()) } },
      });
    },

    willSendResponse({ contextValue, operationName, errors = [], response: { body } }): Promise<void> {
      const { notes } = contextValue;
      notes.operation = operationName?.slice(0, 100);
      const sent = body.kind === "single" ? body.singleResult.errors : undefined;
      if (!sent) return Promise.resolve();
      const codes = sent.map(({ extensions }) => String(extensions?.code));
      notes.errors = [...new Set(codes)];
      // A fault, or else whatever the database said behind a message for the caller.
      const fault = errors[codes.indexOf(INTERNAL_ERROR.extensions.code)];
      const hidden = errors.find((error) => error.path && !(error.originalError instanceof AmbitError));
      notes.err = unwrapResolverError(fault ?? hidden);
      return Promise.resolve();
    },
  };
}
