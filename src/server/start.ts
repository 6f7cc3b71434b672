import type { FastifyInstance } from "fastify";
import { demoTabs, PLAIN_TABS } from "../../seeds/graphiql-tabs.js";
import { type DeclaredCapabilities, offeredCapabilities } from "../access/capabilities.js";
import { Database, type DatabaseOptions } from "../database/database.js";
import { migrate, type NamedMigration } from "../database/migrate.js";
import { MIGRATIONS } from "../database/migrations/index.js";
import { adoptersFeatures } from "../features/resolvers/index.js";
import type { Feature } from "../graphql/feature.js";
import { limitsOf } from "./limit-variables.js";
import { updateFollowing } from "../records/children/triggers.js";
import { startMissingCounts } from "../records/counts/triggers.js";
import type { Entity } from "../records/entities/entity.js";
import type { Mistake } from "../records/entities/mistakes.js";
import type { NewcomerField } from "../records/entities/newcomers.js";
import { newPlanning } from "../records/paging/planning.js";
import type { Tuning } from "../records/paging/tuning.js";
import { Records } from "../records/records.js";
import { type AdoptersCode, settingsFor } from "./adopters-code.js";
import { checkMistakes } from "./check-mistakes.js";
import { type Config, type Environment, readConfig } from "./config.js";
import { registerConsole } from "./console/routes.js";
import { checkDatabase, openDatabase } from "./databases.js";
import { BUILT_IN_ENTITIES, withCommonFields } from "./features.js";
import { registerGraphiql } from "./graphiql/routes.js";
import type { Plugin } from "./graphql-route.js";
import { addRoutes, createApp } from "./http.js";
import { checkAddress, drainer, isLoopback, listen } from "./listening.js";
import { createLogger } from "./logs.js";
import { logDisplaced } from "./newcomers.js";
import { connectReplicas } from "./replicas.js";
import { seed } from "./seeding.js";
import { reportingBuilds } from "./tables/build-progress.js";
import { updateTables } from "./tables/update-tables.js";

export interface ServerOptions extends AdoptersCode {
  /** The settings, by the names of their variables. Default: `process.env`. */
  env?: Environment;
  /** Your own entities, from `defineEntity`. */
  entities?: readonly Entity[];
  /** What `mistakesIn` found in their declarations. */
  mistakes?: readonly Mistake[];
  /** Your own migrations, in order. They run after Ambit's. */
  migrations?: readonly NamedMigration[];
  /** Your own TypeGraphQL resolver classes, or instances of them. */
  resolvers?: readonly object[];
  capabilities?: DeclaredCapabilities;
  /** Apollo Server plugins. With a list, even an empty one, or with any resolver, graphql-js executes the operations. */
  plugins?: readonly Plugin[];
  /** Serves the demo company from a data folder of its own. DATABASE_URL is not used. */
  demo?: boolean;
  /** Called on the first start if AMBIT_ADMIN_PASSWORD is not set. Default: prints it. */
  onGeneratedPassword?: (password: string) => void;
  /** Gives up a start that is still under way: `start` undoes it, and rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** For the project's own tests. */
export interface Probes {
  tuning?: Partial<Tuning>;
  onStatement?: (text: string) => void;
  onLog?: (line: string) => void;
  /** Simulates entities, fields and features that a later release might add, to test name clashes. */
  newcomers?: { entities?: readonly Entity[]; fields?: readonly NewcomerField[]; features?: readonly Feature[] };
}

export interface RunningServer {
  url: string;
  /** Finishes the requests under way, then stops everything that was started. */
  stop(): Promise<void>;
}

type Stop = () => Promise<void>;

/** How long a shutdown waits for statements that are still running after their clients have disconnected. */
const LAST_STATEMENTS_MS = 2000;

export function start(options: ServerOptions = {}, probes: Probes = {}): Promise<RunningServer> {
  return withStops(options.signal, async (onStop) => {
    const config = readConfig(options.env ?? process.env);
    await checkAddress(config);
    const app = await assemble(config, options, probes, onStop);
    const url = await listen(app, config);
    onStop(() => Promise.resolve(app.log.info("stopping")));
    if (options.demo && !isLoopback(config.HOST)) {
      app.log.warn(`The demo's passwords are public, and HOST ${config.HOST} opens it to other machines.`);
    }
    return { url };
  });
}

/** `startAll` says how to stop each thing that it starts. If it fails, what it has started so far is stopped. */
export async function withStops<Started>(
  signal: AbortSignal | undefined,
  startAll: (onStop: (step: Stop) => void) => Promise<Started>,
): Promise<Started & { stop: Stop }> {
  const stops: Stop[] = [];
  let stopped: Promise<void> | undefined;
  const stop: Stop = () => (stopped ??= stopAll(stops));
  try {
    return { ...(await startAll((step) => stops.push(step))), stop };
  } catch (error) {
    await stop();
    signal?.throwIfAborted();
    throw error;
  }
}

/** Does all of a start but the listening. `beforeRoutes` can add hooks that every route has. */
export async function assemble(
  config: Config,
  options: ServerOptions,
  probes: Probes,
  onStop: (step: Stop) => void,
  beforeRoutes?: (app: FastifyInstance) => void,
): Promise<FastifyInstance> {
  const { demo = false, resolvers = [], capabilities = {}, signal, onGeneratedPassword = printPassword } = options;
  const log = createLogger(config.AMBIT_LOG_LEVEL, probes.onLog);
  const offered = offeredCapabilities(capabilities);

  signal?.throwIfAborted();
  const postgres = await openDatabase(config, demo, log);
  onStop(() => postgres.stop());
  if (!demo) await checkDatabase(config, log);
  const pool: Omit<DatabaseOptions, "url"> = {
    poolSize: config.AMBIT_DATABASE_POOL_SIZE,
    connectTimeoutMs: config.AMBIT_DATABASE_CONNECT_TIMEOUT_MS,
    statementTimeoutMs: config.AMBIT_STATEMENT_TIMEOUT_MS,
    onStatement: probes.onStatement,
    onError: (err) => log.warn({ err }, "lost an idle connection to the database"),
  };
  const database = new Database({ ...pool, url: postgres.url });
  onStop(() => database.close(LAST_STATEMENTS_MS));
  await checkMistakes(database, options.mistakes ?? [], log);
  const { newcomers = {} } = probes;
  const entities = [...BUILT_IN_ENTITIES, ...(newcomers.entities ?? []), ...(options.entities ?? [])];
  const declared = withCommonFields(entities, newcomers.fields);
  const onProgress = (message: string): void => log.info(message);
  const migrating = migrate(postgres.directUrl, [...MIGRATIONS, ...(options.migrations ?? [])], signal, (client) =>
    updateTables(client, { declared, signal, onProgress }),
  );
  await reportingBuilds(database, onProgress, migrating);
  const replicaUrls = demo ? undefined : config.DATABASE_REPLICA_URLS;
  const replicas = replicaUrls && connectReplicas(database, replicaUrls, pool, log);
  if (replicas) onStop(() => replicas.close(LAST_STATEMENTS_MS));
  const records = new Records(database, declared, {
    replicas,
    capabilities: offered,
    limits: limitsOf(config),
    ...newPlanning(database, probes.tuning),
    ...(await settingsFor(options, database, declared, log)),
  });
  await startMissingCounts(database, records.declared);
  await updateFollowing(database, records.declared);

  const app = createApp(config, log);
  onStop(drainer(app, config.AMBIT_SHUTDOWN_SECONDS * 1000));
  beforeRoutes?.(app);
  const features = [...(newcomers.features ?? []), ...adoptersFeatures(resolvers, capabilities)];
  const plugins = options.plugins ?? (resolvers.length > 0 ? [] : undefined);
  const schema = await addRoutes(app, records, config, postgres.directUrl, features, plugins);
  await logDisplaced(database, records.declared, schema, log);
  signal?.throwIfAborted();
  const password = await seed(postgres.directUrl, records, config, demo);
  if (password !== undefined) onGeneratedPassword(password);
  const hasConsole = config.AMBIT_CONSOLE === "on";
  await registerGraphiql(app, { tabs: demo ? await demoTabs(database) : PLAIN_TABS, hasConsole });
  if (hasConsole) await registerConsole(app, config, demo);

  signal?.throwIfAborted();
  return app;
}

/** Stops things in the reverse order of their start. If one step fails, the others still run. */
async function stopAll(stops: Stop[]): Promise<void> {
  try {
    await stops.pop()?.();
  } finally {
    if (stops.length > 0) await stopAll(stops);
  }
}

function printPassword(password: string): void {
  console.log(`Created the user admin. This is shown only once.\nPassword: ${password}`);
}
