import { randomBytes } from "node:crypto";
import pg from "pg";
import { inject } from "vitest";

export { query } from "./query.js";

/** For a test's own statements. Opening a connection costs PostgreSQL far more than most of them do. */
export function poolFor(url: string) {
  // Some tests end all connections to a database. The pool then opens new ones.
  return new pg.Pool({ connectionString: url, allowExitOnIdle: true }).on("error", () => undefined);
}

let maintenance: pg.Pool | undefined;

/** An empty database on the run's PostgreSQL. */
export async function createDatabase(options = "") {
  const server = inject("postgresUrl");
  const name = `test_${randomBytes(6).toString("hex")}`;
  await (maintenance ??= poolFor(server)).query(`create database ${name} ${options}`);
  const url = Object.assign(new URL(server), { pathname: `/${name}` }).href;
  return { url, drop: async () => void (await maintenance.query(`drop database ${name} with (force)`)) };
}
