import { mkdir } from "node:fs/promises";
import { resolve } from "node:path";
import pg from "pg";
import { chooseAccount } from "./account.js";
import { prepareBinaries } from "./binaries.js";
import { clusterFolder, prepareCluster, readPassword, role } from "./cluster.js";
import { lockFolder } from "./lock.js";
import { host } from "./port.js";
import { isServing, readPidFile } from "./processes.js";
import { Supervisor } from "./supervisor.js";

export interface EmbeddedPostgresOptions {
  dataDir: string;
  /** PostgreSQL settings that replace the defaults. The address, port and cluster name cannot be set. */
  settings?: Record<string, string>;
  onLog?: (line: string) => void;
  /** Called before each attempt to start it again. */
  onDown?: (reason: string) => void;
}

export interface EmbeddedPostgres {
  url: string;
  stop(): Promise<void>;
}

const database = "ambit";

/** Runs PostgreSQL in `dataDir`, creating or recovering it as needed, and restarts it if it dies. */
export async function startEmbeddedPostgres(options: EmbeddedPostgresOptions): Promise<EmbeddedPostgres> {
  const { settings = {}, onLog = () => undefined } = options;
  const dataDir = resolve(options.dataDir);
  const account = await chooseAccount();
  const installation = { account, binaries: await prepareBinaries(account), log: onLog };
  const unlock = await claimFolder(dataDir);
  const supervisor = new Supervisor(installation, clusterFolder(dataDir), settings, options.onDown);
  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopped ??= supervisor.stop().finally(unlock));
  try {
    await prepareCluster(installation, dataDir, settings.fsync !== "off");
    const port = await supervisor.start();
    const password = await readPassword(dataDir);
    await ensureDatabase(urlOf(password, port, "postgres"));
    return { url: urlOf(password, port, database), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** The URL of the PostgreSQL that runs in `dataDir` now, if one does. */
export async function runningEmbeddedUrl(dataDir: string): Promise<string | undefined> {
  const cluster = clusterFolder(resolve(dataDir));
  const server = await readPidFile(cluster);
  if (!server?.ready || !(await isServing(cluster, server.pid))) return undefined;
  return urlOf(await readPassword(dataDir), server.port, database);
}

async function claimFolder(dataDir: string): Promise<() => void> {
  try {
    await mkdir(dataDir, { recursive: true, mode: 0o700 });
    return lockFolder(dataDir);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === undefined) throw cause;
    throw new Error(`Cannot use ${dataDir} for data (${code}): it must be a folder that this user owns.`, { cause });
  }
}

function urlOf(password: string, port: number, name: string): string {
  return `postgres://${role}:${encodeURIComponent(password)}@${host}:${port}/${name}`;
}

async function ensureDatabase(connectionString: string): Promise<void> {
  const client = new pg.Client({ connectionString, ssl: false });
  // A lost connection also fails the query, which reports it.
  client.on("error", () => undefined);
  await client.connect();
  try {
    const { rowCount } = await client.query("select from pg_database where datname = $1", [database]);
    if (rowCount === 0) await client.query(`create database ${database}`);
  } finally {
    await client.end();
  }
}
