import type { Constructor, EntitySchema } from "@mikro-orm/core";
import { type Migration, Migrator } from "@mikro-orm/migrations";
import { MikroORM } from "@mikro-orm/postgresql";
import pg from "pg";
import { quoted } from "./sql.js";

/** Applied in the order of the list. The name is what the database remembers. */
export interface NamedMigration {
  name: string;
  class: Constructor<Migration>;
}

const MIGRATION_LOCK = 0x616d626974;
const OLDEST_POSTGRES = 15;

/** Brings the database up to date. Servers that start together take turns, so each migration runs once. */
export async function migrate(url: string, migrations: readonly NamedMigration[]): Promise<void> {
  const lock = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 });
  // A lost connection also fails the migration's own statements, and is reported there.
  lock.on("error", () => undefined);
  await lock.connect();
  try {
    await refuseOldPostgres(lock);
    await lock.query("select pg_advisory_lock($1)", [MIGRATION_LOCK]);
    await withOrm(url, { migrations }, async ({ migrator }) => {
      const known = new Set(migrations.map(({ name }) => name));
      const unknown = (await migrator.getExecutedMigrations()).find(({ name }) => !known.has(name));
      if (unknown) {
        throw new Error(`The database is newer than this server: it has the migration ${unknown.name}. Upgrade Ambit.`);
      }
      await migrator.up();
    });
  } finally {
    await lock.end();
  }
}

/** The statements that would make the database's tables match `schemas`. Other tables are left alone. */
export function missingStatements(url: string, schemas: EntitySchema[]): Promise<string[]> {
  const tables = schemas.map(({ meta }) => quoted(meta.tableName));
  const altersAnother = (line: string): boolean =>
    line.startsWith("alter table ") && !tables.some((table) => line.startsWith(`alter table ${table}`));
  return withOrm(url, { schemas }, async ({ schema }) => {
    const statements = await schema.getUpdateSchemaSQL({ wrap: false, dropTables: false });
    return statements.split("\n").filter((line) => line.trim() !== "" && !altersAnother(line));
  });
}

async function refuseOldPostgres(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ server_version: string }>("show server_version");
  const major = parseInt(rows[0]?.server_version ?? "");
  if (major < OLDEST_POSTGRES) throw new Error(`Ambit needs PostgreSQL ${OLDEST_POSTGRES} or later, not ${major}.`);
}

async function withOrm<T>(
  url: string,
  { migrations = [], schemas = [] }: { migrations?: readonly NamedMigration[]; schemas?: EntitySchema[] },
  work: (orm: MikroORM) => Promise<T>,
): Promise<T> {
  const orm = await MikroORM.init({
    clientUrl: url,
    // MikroORM's own reading of the URL drops its query, such as sslmode.
    driverOptions: { connection: { connectionString: url } },
    ensureDatabase: false,
    entities: schemas,
    discovery: { warnWhenNoEntities: false },
    extensions: [Migrator],
    migrations: {
      tableName: "migrations",
      migrationsList: [...migrations],
      silent: true,
      snapshot: false,
      disableForeignKeys: false,
    },
  });
  try {
    return await work(orm);
  } finally {
    await orm.close();
  }
}
