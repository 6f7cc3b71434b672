import { randomBytes } from "node:crypto";
import { migrate } from "../../src/database/migrate.js";
import { MIGRATIONS } from "../../src/database/migrations/index.js";
import { BUILT_IN_ENTITIES } from "../../src/server/features.js";
import { start } from "../../src/server/start.js";
import { updateTables } from "../../src/server/tables/update-tables.js";
import { PASSWORD } from "./fixtures.js";
import { query } from "./query.js";

/** The names of the databases that test servers copy, which costs less than making the same again. */
export interface Templates {
  /** Has all tables and indexes, and no records. */
  migrated: string;
  /** As a server with no options leaves it after its first start. */
  started: string;
}

export async function createTemplates(serverUrl: string) {
  const [migrated, started] = [1, 2].map(() => `template_${randomBytes(6).toString("hex")}`);
  const urlOf = (name: string) => Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
  await query(serverUrl, `create database ${migrated}`);
  await migrate(urlOf(migrated), MIGRATIONS, undefined, (client) =>
    updateTables(client, { declared: BUILT_IN_ENTITIES }),
  );
  await query(serverUrl, `create database ${started} template ${migrated}`);
  const env = { DATABASE_URL: urlOf(started), PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD, AMBIT_LOG_LEVEL: "error" };
  await (await start({ env })).stop();
  const drop = async () => {
    for (const name of [migrated, started]) await query(serverUrl, `drop database ${name} with (force)`);
  };
  return { names: { migrated, started } satisfies Templates, drop };
}
