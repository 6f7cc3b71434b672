import "./quick-passwords.js";
import { mkdtemp, rm, statfs } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { startEmbeddedPostgres } from "../../src/database/embedded/index.js";
import { query } from "./query.js";
import { createTemplates, type Templates } from "./template.js";

/** The data is thrown away after the run, so PostgreSQL need not prepare for a crash. */
const SETTINGS = {
  fsync: "off",
  full_page_writes: "off",
  synchronous_commit: "off",
  wal_level: "minimal",
  max_wal_senders: "0",
  max_connections: "200",
  // No database lives long enough to need it.
  autovacuum: "off",
};

/** One PostgreSQL for the whole run: TEST_DATABASE_URL if set, whose role must be able to create databases. */
export default async function setup({ provide }) {
  const givenUrl = process.env.TEST_DATABASE_URL;
  const postgres = givenUrl ? { url: givenUrl, stop: async () => undefined } : await startPostgres();
  const templates = await createTemplates(postgres.url).catch(async (error) => {
    await postgres.stop();
    throw error;
  });
  provide("postgresUrl", postgres.url);
  provide("templates", templates.names);
  return () => templates.drop().finally(postgres.stop);
}

/** Each test database is some 600 files, which Linux makes and deletes much faster in memory. */
async function scratchFolder() {
  const memory = await statfs("/dev/shm").catch(() => undefined);
  return memory && memory.bavail * memory.bsize > 4 * 2 ** 30 ? "/dev/shm" : tmpdir();
}

async function startPostgres() {
  const dataDir = await mkdtemp(join(await scratchFolder(), "ambit-test-"));
  const postgres = await startEmbeddedPostgres({ dataDir, settings: SETTINGS });
  await hashPasswordOnce(postgres.url);
  const stop = async () => {
    await postgres.stop();
    await rm(dataDir, { recursive: true, force: true });
  };
  return { url: postgres.url, stop };
}

/** The tests open thousands of connections. By default each would hash its password 4,096 times to log in. */
async function hashPasswordOnce(url: string) {
  const password = pg.escapeLiteral(decodeURIComponent(new URL(url).password));
  await query(url, `set scram_iterations = 1; alter role current_user password ${password}`);
}

declare module "vitest" {
  interface ProvidedContext {
    postgresUrl: string;
    templates: Templates;
  }
}
