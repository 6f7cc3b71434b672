import cors from "@fastify/cors";
import Fastify, { type FastifyBaseLogger, type FastifyInstance } from "fastify";
import type { GraphQLSchema } from "graphql";
import { Context, bearerToken } from "../graphql/context.js";
import type { RunTime } from "../graphql/entities/run-time.js";
import { executeOperation } from "../graphql/execution/execute.js";
import { executeWithGraphqlJs, isGraphqlJsTraced } from "../graphql/execution/executors.js";
import type { Feature, Host } from "../graphql/feature.js";
import { limitsOf } from "./limit-variables.js";
import { buildApi } from "../graphql/schema.js";
import { Schemas } from "../graphql/schemas.js";
import { withoutPort } from "../features/auth/logins/addresses.js";
import { UPGRADE_OPTIONS } from "../features/subscriptions/upgrade.js";
import type { Records } from "../records/records.js";
import type { Config } from "./config.js";
import { createFeatures } from "./features.js";
import { type Plugin, serveGraphql } from "./graphql-route.js";
import { serveHealth } from "./health.js";
import { answerErrors, sendError } from "./http-errors.js";
import { Metrics } from "./metrics.js";
import { observeRequests, OneLineLog, REQUEST_ID_HEADER, requestIdOf } from "./request-log.js";
import { runTimeSchema } from "./run-time-schema.js";

/** For receiving a request, which may be a large import on a slow line. */
const REQUEST_TIMEOUT_MS = 60 * 60 * 1000;

/** A server with no routes yet. */
export function createApp(config: Config, log: FastifyBaseLogger): FastifyInstance {
  const app = Fastify({
    http: UPGRADE_OPTIONS,
    loggerInstance: log,
    logController: new OneLineLog(),
    genReqId: requestIdOf,
    bodyLimit: config.AMBIT_MAX_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    trustProxy: config.AMBIT_TRUSTED_PROXIES ?? false,
    // A request that arrives on an open connection during the drain is served, and the connection then closed.
    return503OnClosing: false,
    forceCloseConnections: "idle",
    frameworkErrors: sendError,
  });
  if (config.AMBIT_TRUSTED_PROXIES) dropForwardedPorts(app);
  return app;
}

/** Fastify does not recognize a trusted proxy whose address has a port, and would take that proxy for the client. */
function dropForwardedPorts(app: FastifyInstance): void {
  app.addHook("onRequest", ({ raw: { headers } }, _reply, done) => {
    const hops = headers["x-forwarded-for"]?.toString().split(",");
    if (hops) headers["x-forwarded-for"] = hops.map((hop) => withoutPort(hop.trim())).join(",");
    done();
  });
}

export async function addRoutes(
  app: FastifyInstance,
  records: Records,
  config: Config,
  directDatabaseUrl: string,
  moreFeatures: readonly Feature[] = [],
  plugins?: readonly Plugin[],
): Promise<GraphQLSchema> {
  const { AMBIT_METRICS_TOKEN: metricsToken, AMBIT_CORS_ORIGINS: origins } = config;
  const metrics = metricsToken === undefined ? undefined : new Metrics(records.database, records.settings.replicas);
  observeRequests(app, metrics);
  answerErrors(app);
  app.addHook("onRequest", (_request, reply, done) => {
    reply.raw.setHeader("cache-control", "no-store").setHeader("x-content-type-options", "nosniff");
    done();
  });
  if (origins) {
    await app.register(cors, {
      origin: origins.includes("*") ? "*" : origins,
      methods: ["GET", "POST"],
      exposedHeaders: [REQUEST_ID_HEADER, "content-disposition"],
      maxAge: 7200,
    });
  }

  const { features, authenticate } = createFeatures(records, config);
  const build = (runTime?: RunTime): GraphQLSchema => buildApi([...features, ...moreFeatures], runTime);
  const schema = build();
  const schemas = new Schemas(
    schema,
    (catalog) => runTimeSchema(build, { catalog, declared: schema }, app.log),
    limitsOf(config),
  );
  const usesGraphqlJs = plugins !== undefined || isGraphqlJsTraced();
  const host: Host = {
    execute: usesGraphqlJs ? executeWithGraphqlJs : executeOperation,
    app,
    directDatabaseUrl,
    schema,
    maxBodyBytes: config.AMBIT_MAX_BODY_BYTES,
    schemaFor: (catalog) => schemas.schemaFor(catalog),
    prepareOperation: (request, context) => schemas.prepare(request, context),
    contextFor: (authorization, address) => new Context(records, authenticate, bearerToken(authorization), address),
  };
  await serveGraphql(host, usesGraphqlJs ? (plugins ?? []) : undefined);
  serveHealth(app, records.database, config.AMBIT_DATABASE_CONNECT_TIMEOUT_MS);
  if (metricsToken !== undefined) metrics?.serve(app, metricsToken);
  for (const feature of features) await feature.attach?.(host);
  return schema;
}
