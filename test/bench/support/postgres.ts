import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runningEmbeddedUrl, startEmbeddedPostgres } from "../../../dist/src/database/embedded/index.js";

/** The copy that Ambit uses, and not the peer's. */
export const pg: typeof import("pg") = createRequire(new URL("../../../package.json", import.meta.url))("pg");

export const DATA_DIR = process.env.AMBIT_BENCH_DIR ?? join(tmpdir(), "ambit-bench");

/** Ambit's embedded PostgreSQL with its default settings. One that already runs in the folder is left running. */
export async function startPostgres() {
  const url = await runningEmbeddedUrl(DATA_DIR);
  return url ? { url, stop: async () => undefined } : startEmbeddedPostgres({ dataDir: DATA_DIR });
}

export const databaseUrl = (serverUrl: string, name: string) => new URL(`/${name}`, serverUrl).href;

export async function query(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}
