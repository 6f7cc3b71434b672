import { ApolloServer } from "@apollo/server";
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import { fastifyApolloHandler } from "@as-integrations/fastify";
import Fastify, { type FastifyInstance } from "fastify";
import { sql } from "../database/sql.js";
import { Context, bearerToken } from "../graphql/context.js";
import { formatError } from "../graphql/errors.js";
import type { Host } from "../graphql/feature.js";
import { limitsOf } from "../graphql/limits/config.js";
import { operationPreparer } from "../graphql/limits/operations.js";
import { buildApi } from "../graphql/schema.js";
import type { Records } from "../records/records.js";
import type { Config } from "./config.js";
import { createFeatures } from "./features.js";

export async function createApp(records: Records, config: Config, directDatabaseUrl: string): Promise<FastifyInstance> {
  const app = Fastify({ logger: { level: config.AMBIT_LOG_LEVEL } });
  const { features, authenticate } = createFeatures(records, config);
  const schema = buildApi(features);
  const host: Host = {
    ...{ app, directDatabaseUrl, schema, maxBodyBytes: config.AMBIT_MAX_BODY_BYTES },
    prepareOperation: operationPreparer(schema, limitsOf(config)),
    contextFor: (authorization, address) => new Context(records, authenticate, bearerToken(authorization), address),
  };
  await serveGraphql(host);
  app.get("/health", async () => {
    await records.database.query(sql`select 1`);
    return { status: "ok" };
  });
  for (const feature of features) await feature.attach?.(host);
  return app;
}

async function serveGraphql(host: Host): Promise<void> {
  const { app, schema } = host;
  const apollo = new ApolloServer<Context>({
    schema,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    formatError: (formatted, error) => formatError(formatted, error, (err) => app.log.error({ err }, "request failed")),
    plugins: [
      // It would wrap every field, and no answer here may be cached.
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
  await apollo.start();
  app.addHook("onClose", () => apollo.stop());
  app.route({
    url: "/graphql",
    method: ["GET", "POST"],
    handler: fastifyApolloHandler(apollo, {
      context: (request) => Promise.resolve(host.contextFor(request.headers.authorization, request.ip)),
    }),
  });
}
