import { existsSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import type { Logger } from "pino";
import { runningEmbeddedUrl, startEmbeddedPostgres } from "../database/embedded/index.js";
import { reasonOf } from "../database/failures.js";
import { isPooled } from "../database/session.js";
import type { Config } from "./config.js";

export interface OpenDatabase {
  url: string;
  /** Past any pooler. */
  directUrl: string;
  /** Stops the embedded PostgreSQL, if this process started it. */
  stop(): Promise<void>;
}

const dataDirOf = (config: Config, demo: boolean): string =>
  demo ? join(config.AMBIT_DATA_DIR, "demo") : config.AMBIT_DATA_DIR;

const alreadyRunning = (url: string, directUrl = url): OpenDatabase => ({
  url,
  directUrl,
  stop: () => Promise.resolve(),
});

/** The database that the settings name, or else the embedded one, started for this process. */
export async function openDatabase(config: Config, demo: boolean, log?: Logger): Promise<OpenDatabase> {
  if (!demo && config.DATABASE_URL !== undefined)
    return alreadyRunning(config.DATABASE_URL, config.DATABASE_DIRECT_URL);
  const embedded = await startEmbeddedPostgres({
    dataDir: dataDirOf(config, demo),
    // Its errors quote the values that they are about.
    onLog: (line) => log?.debug({ line: line.replace(/(?<=^ERROR: .*)".*/, "…") }, "embedded PostgreSQL"),
    onDown: (reason) => log?.warn({ reason }, "the embedded PostgreSQL is down, and is being started again"),
  });
  return { url: embedded.url, directUrl: embedded.url, stop: () => embedded.stop() };
}

/** For commands: the server's database, whether or not the server runs. Never makes a new one. */
export async function joinDatabase(config: Config, demo: boolean): Promise<OpenDatabase> {
  if (demo || config.DATABASE_URL === undefined) {
    const dataDir = dataDirOf(config, demo);
    const url = await runningEmbeddedUrl(dataDir);
    if (url !== undefined) return alreadyRunning(url);
    if (!existsSync(join(dataDir, "postgres"))) {
      throw new Error(
        `There is no database in ${dataDir}. Set AMBIT_DATA_DIR, DATABASE_URL or --demo as for the server.`,
      );
    }
  }
  return openDatabase(config, demo);
}

/** Says in one line why a database that the settings name cannot serve. */
export async function checkDatabase(config: Config): Promise<void> {
  const isBehindPooler = await probe(config, "DATABASE_URL");
  await probe(config, "DATABASE_DIRECT_URL");
  if (isBehindPooler && config.DATABASE_DIRECT_URL === undefined) {
    const advice = "set DATABASE_DIRECT_URL to PostgreSQL itself, or to a pool in session mode";
    throw new Error(`DATABASE_URL leads to a connection pooler. For migrations and live updates, ${advice}.`);
  }
}

async function probe(config: Config, variable: "DATABASE_URL" | "DATABASE_DIRECT_URL"): Promise<boolean> {
  const connectionString = config[variable];
  if (connectionString === undefined) return false;
  const timeout = config.AMBIT_DATABASE_CONNECT_TIMEOUT_MS;
  let client: pg.Client | undefined;
  try {
    client = new pg.Client({ connectionString, connectionTimeoutMillis: timeout, query_timeout: timeout });
    // A lost connection also fails the query, which reports it.
    client.on("error", () => undefined);
    await client.connect();
    return await isPooled(client);
  } catch (cause) {
    throw new Error(`Cannot connect to the database in ${variable}: ${reasonOf(cause)}`, { cause });
  } finally {
    await client?.end();
  }
}
