import { Readable } from "node:stream";
import { ApolloServer, type ApolloServerPlugin } from "@apollo/server";
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import { fastifyApolloHandler } from "@as-integrations/fastify";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { FormattedExecutionResult, GraphQLSchema } from "graphql";
import { formatError } from "../graphql/errors.js";
import type { Host } from "../graphql/feature.js";
import { jsonChunks, surelyFits } from "../graphql/limits/json-size.js";
import { ambitPlugin, type HttpContext } from "./apollo-plugin.js";
import { sendError } from "./http-errors.js";

export type Plugin = ApolloServerPlugin<HttpContext>;
type Apollo = ApolloServer<HttpContext>;

/** With `plugins`, even an empty list, Apollo Server executes the operations. Otherwise `host.execute` does. */
export async function serveGraphql(host: Host, plugins?: readonly Plugin[]): Promise<void> {
  const { app } = host;
  const own = ambitPlugin(host, plugins !== undefined);
  const main = await startApollo(app, host.schema, [own, ...(plugins ?? [])]);
  app.addHook("onClose", () => main.stop());

  // An Apollo Server executes only its own schema, so each schema with run-time types gets one. These hold nothing that
  // needs stopping, because the plugins hear of the start and the end from the main one alone.
  const bySchema = new WeakMap([[host.schema, Promise.resolve(main)]]);
  const apolloFor = async (context: HttpContext): Promise<Apollo> => {
    const schema = await schemaOf(host, context);
    let apollo = bySchema.get(schema);
    if (!apollo) bySchema.set(schema, (apollo = startApollo(app, schema, [own, ...(plugins ?? []).map(forRequests)])));
    return apollo;
  };

  app.route<{ Reply: string }>({
    url: "/graphql",
    // Apollo Server refuses all but GET and POST with a 405.
    method: ["GET", "POST", "PUT", "PATCH", "DELETE"],
    // The integration makes a URL of the Host header, and throws if it is none.
    errorHandler: (error, request, reply) =>
      sendError(error.code === "ERR_INVALID_URL" ? { statusCode: 400 } : error, request, reply),
    async handler(request: FastifyRequest<{ Reply: string }>, reply: FastifyReply<{ Reply: string }>) {
      const { headers, ip, notes } = request;
      const context = Object.assign(host.contextFor(headers.authorization, ip), { notes });
      const apollo = plugins ? await apolloFor(context) : main;
      return fastifyApolloHandler(apollo, { context: () => Promise.resolve(context) }).call(app, request, reply);
    },
  });
}

/** The schema that `prepareOperation` will choose. That also reports a token that does not work. */
async function schemaOf(host: Host, context: HttpContext): Promise<GraphQLSchema> {
  if (!context.hasToken) return host.schema;
  return context.signIn().then(
    () => host.schemaFor(context.viewer.catalog),
    () => host.schema,
  );
}

async function startApollo(app: FastifyInstance, schema: GraphQLSchema, plugins: Plugin[]): Promise<Apollo> {
  const offByDefault = [
    // It would wrap every field, and no answer here may be cached.
    ApolloServerPluginCacheControlDisabled(),
    ApolloServerPluginInlineTraceDisabled(),
    ApolloServerPluginLandingPageDisabled(),
    ApolloServerPluginSchemaReportingDisabled(),
    ApolloServerPluginUsageReportingDisabled(),
  ];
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
    // Apollo Server refuses to start with one of its own plugins both installed and disabled.
    plugins: [...plugins, ...offByDefault.filter((off) => !plugins.some((given) => idOf(given) === idOf(off)))],
  });
  await apollo.start();
  return apollo;
}

/** Only Apollo's own plugins have one. */
const idOf = (plugin: object): unknown => (plugin as { __internal_plugin_id__?: string }).__internal_plugin_id__;

function forRequests(plugin: Plugin): Plugin {
  return {
    requestDidStart: async (call) => plugin.requestDidStart?.(call),
    invalidRequestWasReceived: async (failure) => plugin.invalidRequestWasReceived?.(failure),
    unexpectedErrorProcessingRequest: async (failure) => plugin.unexpectedErrorProcessingRequest?.(failure),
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
