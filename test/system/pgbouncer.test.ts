import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { Database } from "../../src/database/database.js";
import { sql } from "../../src/database/sql.js";
import { AccountsDocument } from "../generated/graphql.js";
import { expectEventsCross, lockTable, startLogged } from "../server/support.js";
import { expectWhole, startWriters } from "../server/writers.js";
import { Client } from "../support/client.js";
import { query } from "../support/database.js";
import { unusedPort } from "../support/process.js";
import { OWNER_PASSWORD, useDebianPostgres } from "./debian-postgres.js";

const postgres = useDebianPostgres();
let port: number;

beforeAll(async () => {
  port = await unusedPort();
  // Fewer backends than Ambit has connections, so that each serves many.
  const settings = `[databases]
* = host=127.0.0.1 port=${postgres.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users.txt
pool_mode = transaction
default_pool_size = 3
`;
  await writeFile(join(postgres.folder, "pgbouncer.ini"), settings);
  await writeFile(join(postgres.folder, "users.txt"), `"owner" "${OWNER_PASSWORD}"\n`);
  await postgres.serve("/usr/sbin/pgbouncer", ["pgbouncer.ini"], postgres.urlOf("postgres", port));
});

async function pooledDatabase() {
  const { name, url } = await postgres.createDatabase();
  return { DATABASE_URL: postgres.urlOf(name, port), DATABASE_DIRECT_URL: url };
}

test("two servers read, write and pass on events through one pool", async () => {
  const env = await pooledDatabase();
  const [a, b] = await Promise.all([startLogged(env), startLogged(env)]);
  const writers = [startWriters(a.admin), startWriters(new Client(b.url, a.admin.token))];
  await Promise.all(Array.from({ length: 40 }, (_, i) => (i % 2 ? a : b).admin.run(AccountsDocument)));
  for (const writer of writers) await writer.untilMore(30).finally(writer.stop);
  expect(writers.flatMap(({ codes }) => [...codes])).toEqual([]);
  await expectWhole(
    env.DATABASE_DIRECT_URL,
    writers.flatMap(({ acknowledged }) => acknowledged),
  );
  await expectEventsCross(a.admin, b.url);
});

test("the statement timeout holds, and is not left behind for other clients", async () => {
  const env = await pooledDatabase();
  const { admin } = await startLogged({ ...env, AMBIT_STATEMENT_TIMEOUT_MS: "1500" });
  const lock = await lockTable(env.DATABASE_DIRECT_URL, "accounts");
  expect((await admin.fail(AccountsDocument)).code).toBe("LIMIT_EXCEEDED");
  await lock.release();
  await admin.run(AccountsDocument);
  expect(await query(env.DATABASE_URL, "show statement_timeout")).toEqual([{ statement_timeout: "0" }]);
});

test("a read needs no transaction once the role has the settings", async () => {
  const env = await pooledDatabase();
  const role = `alter role owner in database ${new URL(env.DATABASE_URL).pathname.slice(1)}`;
  await query(env.DATABASE_DIRECT_URL, `${role} set statement_timeout = '30s'; ${role} set jit = off`);
  const statementsFor = async (statementTimeoutMs: number) => {
    const statements: string[] = [];
    const database = new Database({
      url: env.DATABASE_URL,
      statementTimeoutMs,
      onStatement: (s) => statements.push(s),
    });
    onTestFinished(() => database.close());
    const [{ timeout }] = await database.query(sql`select current_setting('statement_timeout') as timeout`);
    return [timeout, statements.length];
  };
  expect([await statementsFor(30_000), await statementsFor(20_000)]).toEqual([
    ["30s", 1],
    // With `begin`, the one setting that differs, and `commit`.
    ["20s", 4],
  ]);
});

test("the role's schema and a default of serializable hold no surprise, and pg_trgm may be elsewhere", async () => {
  const env = await pooledDatabase();
  const role = `alter role owner in database ${new URL(env.DATABASE_URL).pathname.slice(1)}`;
  await query(
    env.DATABASE_DIRECT_URL,
    `create schema crm; create schema extensions; create extension pg_trgm schema extensions;
     ${role} set search_path = crm; ${role} set default_transaction_isolation = serializable;
     ${role} set statement_timeout = '30s'; ${role} set jit = off`,
  );
  const server = await startLogged(env);
  await expectEventsCross(server.admin, server.url);
  const database = new Database({ url: env.DATABASE_URL, statementTimeoutMs: 30_000 });
  onTestFinished(() => database.close());
  const state = sql`select current_schema(), current_setting('transaction_isolation') as isolation`;
  expect(await database.query(state)).toEqual([{ current_schema: "crm", isolation: "read committed" }]);
  expect(await query(env.DATABASE_URL, "show transaction_isolation")).toEqual([
    { transaction_isolation: "serializable" },
  ]);
});

test("asks for the direct URL", async () => {
  const { DATABASE_URL } = await pooledDatabase();
  await expect(startLogged({ DATABASE_URL })).rejects.toThrow(/leads to a connection pooler.*DATABASE_DIRECT_URL/);
});
