import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startEmbeddedPostgres } from "../../src/database/embedded/index.js";

/** One PostgreSQL for the whole run: TEST_DATABASE_URL if set, whose role must be able to create databases. */
export default async function setup({ provide }) {
  if (process.env.TEST_DATABASE_URL) return provide("postgresUrl", process.env.TEST_DATABASE_URL);
  const dataDir = await mkdtemp(join(tmpdir(), "ambit-test-"));
  const postgres = await startEmbeddedPostgres({ dataDir, settings: { fsync: "off", max_connections: "200" } });
  provide("postgresUrl", postgres.url);
  return async () => {
    await postgres.stop();
    await rm(dataDir, { recursive: true, force: true });
  };
}

declare module "vitest" {
  interface ProvidedContext {
    postgresUrl: string;
  }
}
