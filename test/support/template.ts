import { randomBytes } from "node:crypto";
import pg from "pg";
import { migrate } from "../../src/database/migrate.js";
import { MIGRATIONS } from "../../src/database/migrations/index.js";
import { BUILT_IN_ENTITIES } from "../../src/server/features.js";
import { updateTables } from "../../src/server/tables/update-tables.js";

/** A database with all tables and indexes, and no records. Copying it costs a test server less than making them. */
export async function createTemplate(serverUrl: string) {
  const name = `template_${randomBytes(6).toString("hex")}`;
  const run = async (statement: string) => {
    const client = new pg.Client(serverUrl);
    await client.connect();
    await client.query(statement).finally(() => client.end());
  };
  await run(`create database ${name}`);
  const url = Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
  await migrate(url, MIGRATIONS, undefined, (client) => updateTables(client, { declared: BUILT_IN_ENTITIES }));
  return { name, drop: () => run(`drop database ${name} with (force)`) };
}
