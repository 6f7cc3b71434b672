import { existsSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import type { Logger } from "pino";
import { runningEmbeddedUrl, startEmbeddedPostgres } from "../database/embedded/index.js";
import { reasonOf } from "../database/failures.js";
import type { Placement } from "../database/schemas.js";
import { inspectSession } from "../database/session.js";
import { tlsAdvice, withExplicitSslMode } from "../database/tls.js";
import type { Config } from "./config.js";

export interface OpenDatabase {
  url: string;
  /** Connects to PostgreSQL itself, bypassing any connection pooler. */
  directUrl: string;
  /** Stops the embedded PostgreSQL, if this process started it. */
  stop(): Promise<void>;
}

const dataDirOf = (config: Config, demo: boolean): string =>
  demo ? join(config.AMBIT_DATA_DIR, "demo") : config.AMBIT_DATA_DIR;

const alreadyRunning = (url: string, directUrl = url): OpenDatabase => ({
  url: withExplicitSslMode(url),
  directUrl: withExplicitSslMode(directUrl),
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

/** Throws a one-line explanation if the configured database cannot be used, and warns of doubtful settings. */
export async function checkDatabase(config: Config, log?: Logger): Promise<void> {
  const main = await probe(config, "DATABASE_URL");
  const direct = await probe(config, "DATABASE_DIRECT_URL");
  if (!main) return;
  if (main.isPooled && !direct) {
    const advice = "set DATABASE_DIRECT_URL to PostgreSQL itself, or to a pool in session mode";
    throw new Error(`DATABASE_URL leads to a connection pooler. For migrations and live updates, ${advice}.`);
  }
  const { schema, givenPath } = main.placement;
  if (direct && direct.placement.schema !== schema) {
    const problem = `DATABASE_URL leads to the schema ${schema}, but DATABASE_DIRECT_URL to ${direct.placement.schema}`;
    throw new Error(`${problem}. Set search_path on the role, so that it holds for both.`);
  }
  if (givenPath[0] !== schema) {
    const advice = `For a separate installation, set search_path to ${givenPath[0]} alone.`;
    log?.warn(`Using the installation in the schema ${schema}, which is not first on the search path. ${advice}`);
  }
  if (main.asciiLocale !== undefined) {
    const problem = `The database's locale (${main.asciiLocale}) knows only ASCII letters, so Ä and ä count as different in unique names, and sort after z`;
    log?.warn(`${problem}. Dump the database, and restore it into one with a locale such as en_US.UTF-8.`);
  }
}

interface Findings {
  isPooled: boolean;
  placement: Placement;
  /** The name of the database's locale, if that cannot change the case of letters beyond ASCII. */
  asciiLocale?: string;
}

async function probe(config: Config, variable: "DATABASE_URL" | "DATABASE_DIRECT_URL"): Promise<Findings | undefined> {
  const url = config[variable];
  if (url === undefined) return undefined;
  const connectionString = withExplicitSslMode(url);
  const timeout = config.AMBIT_DATABASE_CONNECT_TIMEOUT_MS;
  let client: pg.Client | undefined;
  try {
    client = new pg.Client({ connectionString, connectionTimeoutMillis: timeout, query_timeout: timeout });
    // A lost connection also fails the query, which reports it.
    client.on("error", () => undefined);
    await client.connect();
    const { rows } = await client.query<{ locale: string }>(
      "select datctype as locale from pg_database where datname = current_database() and lower(chr(196)) = chr(196)",
    );
    return { ...(await inspectSession(client)), asciiLocale: rows[0]?.locale };
  } catch (cause) {
    const advice = tlsAdvice(cause);
    const reason = advice ? `${reasonOf(cause).trim()}. ${advice}` : reasonOf(cause);
    throw new Error(`Cannot connect to the database in ${variable}: ${reason}`, { cause });
  } finally {
    await client?.end();
  }
}
