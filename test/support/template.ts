import { randomBytes } from "node:crypto";
import pg from "pg";
import { migrate } from "../../src/database/migrate.js";
import { MIGRATIONS } from "../../src/database/migrations/index.js";

/** A migrated database without any records. Copying it costs a test server less than migrating does. */
export async function createTemplate(serverUrl: string) {
  const name = `template_${randomBytes(6).toString("hex")}`;
  const run = async (statement: string) => {
    const client = new pg.Client(serverUrl);
    await client.connect();
    await client.query(statement).finally(() => client.end());
  };
  await run(`create database ${name}`);
  await migrate(Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href, MIGRATIONS);
  return { name, drop: () => run(`drop database ${name} with (force)`) };
}
