import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { Database } from "../../../dist/src/database/database.js";
import { sumUpCounts } from "../../../dist/src/records/counts/sums.js";
import { startAmbit } from "../servers/process.ts";
import { databaseUrl, query } from "../support/postgres.ts";
import { progress } from "../support/progress.ts";
import { accountsSql, contactsSql, directorySql } from "./rows.ts";
import type { World } from "./worlds.ts";

const BATCH = 100_000;

/** Changes with the schema and with the data, so that a stale database is never measured. */
function fingerprint(world: World): string {
  const hash = createHash("sha256").update(directorySql(world) + accountsSql(world, 0, 1) + contactsSql(world, 0, 1));
  const migrations = new URL("../../../src/database/migrations/", import.meta.url);
  for (const file of readdirSync(migrations).sort()) hash.update(readFileSync(new URL(file, migrations)));
  return hash.digest("hex");
}

/** The URL of a database that holds the world. It is loaded unless an earlier run left it there. */
export async function loadWorld(serverUrl: string, world: World): Promise<string> {
  const url = databaseUrl(serverUrl, world.name);
  const [found] = await query(
    serverUrl,
    "select shobj_description(oid, 'pg_database') as fingerprint from pg_database where datname = $1",
    [world.name],
  );
  if (found?.fingerprint === fingerprint(world)) return url;

  await createEmpty(serverUrl, world.name);
  progress(`${world.name}: users and units`);
  await query(url, directorySql(world));
  await Promise.all([fill(url, world, "accounts", accountsSql), fill(url, world, "contacts", contactsSql)]).then(
    (keys) => query(url, keys.flat().join(";")),
  );
  progress(`${world.name}: counts`);
  await sumUp(url);
  progress(`${world.name}: vacuum`);
  await query(url, "vacuum (freeze, analyze)");
  await query(url, "checkpoint");
  await query(serverUrl, `comment on database ${world.name} is '${fingerprint(world)}'`);
  return url;
}

/** As a server would within a minute of the load. */
async function sumUp(url: string): Promise<void> {
  const database = new Database({ url });
  while (await sumUpCounts(database));
  await database.close();
}

/** A database as Ambit's first start leaves it. */
export async function createEmpty(serverUrl: string, name: string): Promise<string> {
  await query(serverUrl, `drop database if exists ${name} with (force)`);
  await query(serverUrl, `create database ${name}`);
  const url = databaseUrl(serverUrl, name);
  await (await startAmbit(url))[Symbol.asyncDispose]();
  return url;
}

/** Loads without indexes and foreign keys. Gives the statements that restore the keys, once all tables are full. */
async function fill(url: string, world: World, table: string, rowsSql: typeof accountsSql): Promise<string[]> {
  const indexes = await query(
    url,
    `select 'drop index ' || indexrelid::regclass as drop, pg_get_indexdef(indexrelid) as restore
    from pg_index where indrelid = $1::regclass and not indisprimary`,
    [table],
  );
  const keys = await query(
    url,
    `select format('alter table %s drop constraint %I', conrelid::regclass, conname) as drop,
      format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) as restore
    from pg_constraint where conrelid = $1::regclass and contype = 'f'`,
    [table],
  );
  for (const { drop } of [...indexes, ...keys]) await query(url, drop);
  for (let done = 0; done < world.records; done += BATCH) {
    progress(`${world.name}: ${done.toLocaleString("en")} of ${world.records.toLocaleString("en")} ${table}`);
    await query(url, rowsSql(world, done, Math.min(done + BATCH, world.records)));
  }
  for (const [done, { restore }] of indexes.entries()) {
    progress(`${world.name}: index ${done + 1} of ${indexes.length} on ${table}`);
    await query(url, `set maintenance_work_mem = '512MB'; ${restore}`);
  }
  return keys.map(({ restore }) => restore);
}
