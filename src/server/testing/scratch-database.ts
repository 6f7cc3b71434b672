import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { startEmbeddedPostgres } from "../../database/embedded/index.js";
import { withExplicitSslMode } from "../../database/tls.js";

type OnStop = (step: () => Promise<void>) => void;

/** The URL of an empty database that is removed at the stop: on the given PostgreSQL, or else on an embedded one. */
export function scratchDatabase(serverUrl: string | undefined, onStop: OnStop): Promise<string> {
  return serverUrl ? createDatabase(withExplicitSslMode(serverUrl), onStop) : startEmbedded(onStop);
}

async function startEmbedded(onStop: OnStop): Promise<string> {
  const dataDir = await mkdtemp(join(tmpdir(), "ambit-test-"));
  onStop(() => rm(dataDir, { recursive: true, force: true }));
  // The data is thrown away, so PostgreSQL need not prepare for a crash.
  const postgres = await startEmbeddedPostgres({ dataDir, settings: { fsync: "off", full_page_writes: "off" } });
  onStop(() => postgres.stop());
  return postgres.url;
}

async function createDatabase(serverUrl: string, onStop: OnStop): Promise<string> {
  const run = async (statement: string): Promise<void> => {
    const client = new pg.Client(serverUrl);
    await client.connect();
    await client.query(statement).finally(() => client.end());
  };
  const name = `ambit_test_${randomBytes(6).toString("hex")}`;
  await run(`create database ${name}`);
  onStop(() => run(`drop database ${name} with (force)`));
  return Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
}
