import { afterAll, beforeAll, inject } from "vitest";
import { type Probes, type ServerOptions, start } from "../../src/server/start.js";
import { ViewerDocument } from "../generated/graphql.js";
import { Client } from "./client.js";
import { createDatabase, poolFor } from "./database.js";
import { Fixtures, PASSWORD } from "./fixtures.js";

export type TestServer = Awaited<ReturnType<typeof startTestServer>>;

/** A server goes through its own first start if it has options that could change what that start does. */
function createOwnDatabase({ entities, migrations, hooks, env }: ServerOptions) {
  const isUsual = !entities && !migrations && !hooks && !(env && "AMBIT_ADMIN_PASSWORD" in env);
  return createDatabase(`template ${inject("templates")[isUsual ? "started" : "migrated"]} strategy file_copy`);
}

/** A server on a database of its own, reached over HTTP. `env.DATABASE_URL` joins another's database instead. */
export async function startTestServer({ tuning, ...options }: ServerOptions & Pick<Probes, "tuning"> = {}) {
  const database = options.env?.DATABASE_URL ? undefined : await createOwnDatabase(options);
  const defaults = { PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD, AMBIT_LOG_LEVEL: "error" };
  const env = { ...defaults, DATABASE_URL: database?.url, ...options.env };
  const statements: string[] = [];
  const server = await start({ ...options, env }, { tuning, onStatement: (text) => statements.push(text) });
  const anonymous = new Client(server.url);
  const admin = await anonymous.login("admin", PASSWORD);
  const { viewer } = await admin.run(ViewerDocument);
  const pool = poolFor(env.DATABASE_URL);
  return {
    url: server.url,
    databaseUrl: env.DATABASE_URL,
    anonymous,
    admin,
    adminId: viewer.user.id,
    mainId: viewer.organization.id,
    make: new Fixtures(admin),
    /** Every SQL statement that the server has sent. */
    statements,
    sql: async (text: string, values?: unknown[]) => (await pool.query(text, values)).rows,
    async stop() {
      await server.stop();
      if (!pool.ending) await pool.end();
      await database?.drop();
    },
  };
}

/** A server for the enclosing file or `describe`. Its properties are set once the tests run. */
export function useServer(options?: Parameters<typeof startTestServer>[0]) {
  const server = {} as TestServer;
  beforeAll(async () => void Object.assign(server, await startTestServer(options)));
  afterAll(() => server.stop?.());
  return server;
}
