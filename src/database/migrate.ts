import type { Constructor, EntitySchema } from "@mikro-orm/core";
import { type Migration, Migrator } from "@mikro-orm/migrations";
import { MikroORM } from "@mikro-orm/postgresql";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { reasonOf } from "./failures.js";
import { claimMigrationRecord, hasRunExactly } from "./migration-record.js";
import { prepareLongSession } from "./session.js";
import { installTrigrams, qualifyTrigrams } from "./trigram-extension.js";

/** Applied in the order of the list. The name is what the database remembers. */
export interface NamedMigration {
  name: string;
  class: Constructor<Migration>;
}

const MIGRATION_LOCK = 0x616d626974;
const OLDEST_POSTGRES = 15;

/**
 * Brings the database up to date. An advisory lock makes servers that start together migrate one at a time, so each
 * migration runs once. `afterwards` runs while the lock is still held, and gets the connection that holds it.
 */
export async function migrate(
  url: string,
  migrations: readonly NamedMigration[],
  signal?: AbortSignal,
  afterwards?: (client: pg.Client) => Promise<void>,
): Promise<void> {
  await withMigrationLock(url, signal, async (lock, schema) => {
    await claimMigrationRecord(lock, schema).catch(explain);
    const trigramSchema = await installTrigrams(lock, schema).catch(explain);
    if (!(await hasRunExactly(lock, schema, migrations).catch(explain))) {
      const qualified = migrations.map((migration) => usingTrigramsIn(trigramSchema, migration));
      await runPending(url, schema, qualified);
    }
    await afterwards?.(lock);
  });
}

function runPending(url: string, schema: string, migrations: readonly NamedMigration[]): Promise<void> {
  return withOrm(url, { migrations, schema }, async ({ migrator }) => {
    const known = new Set(migrations.map(({ name }) => name));
    const executed = await migrator.getExecutedMigrations().catch(explain);
    const unknown = executed.find(({ name }) => !known.has(name));
    if (unknown) {
      const advice = "Run the version that migrated it, or restore a backup from before.";
      throw new Error(`The database is newer than this server: it has the migration ${unknown.name}. ${advice}`);
    }
    await migrator.up().catch(explain);
  });
}

/** Runs `work` on a connection of its own that has no timeouts, while no other server migrates or builds indexes. */
export async function withMigrationLock(
  url: string,
  signal: AbortSignal | undefined,
  work: (client: pg.Client, schema: string) => Promise<void>,
): Promise<void> {
  const lock = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000, keepAlive: true });
  // A lost connection also fails the migration's own statements, and is reported there.
  lock.on("error", () => undefined);
  await lock.connect();
  try {
    await refuseUnsupportedDatabase(lock);
    const { schema } = await prepareLongSession(lock);
    const key = await lockKey(lock, schema);
    // The lock is polled. A statement that blocked on it would hold a snapshot, and a concurrent index build by the
    // lock's holder would wait for that snapshot, which is a deadlock.
    while ((await lock.query("select where pg_try_advisory_lock($1)", [key])).rowCount === 0) {
      await sleep(100, undefined, { signal });
    }
    signal?.throwIfAborted();
    await work(lock, schema);
  } finally {
    await lock.end();
  }
}

/** Each schema has its own lock. That of `public` is the one that servers of the first release take. */
async function lockKey(client: pg.Client, schema: string): Promise<number> {
  if (schema === "public") return MIGRATION_LOCK;
  const { rows } = await client.query<{ oid: number }>("select oid from pg_namespace where nspname = $1", [schema]);
  return MIGRATION_LOCK + rows[0]!.oid;
}

/** A migration is written once for every database, so it cannot know the schema of pg_trgm. */
function usingTrigramsIn(schema: string, { name, class: Original }: NamedMigration): NamedMigration {
  class Qualified extends (Original as Constructor<Migration & { up(): void }>) {
    override getQueries(): ReturnType<Migration["getQueries"]> {
      return super.getQueries().map((query) => (typeof query === "string" ? qualifyTrigrams(query, schema) : query));
    }
  }
  return { name, class: Qualified };
}

/** MikroORM puts the whole statement before PostgreSQL's reason. */
function explain(cause: unknown): never {
  throw new Error(`Cannot migrate the database: ${reasonOf(cause).split(" - ").at(-1)}`, { cause });
}

async function refuseUnsupportedDatabase(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ version: string; encoding: string }>(
    "select current_setting('server_version') as version, current_setting('server_encoding') as encoding",
  );
  const { version = "", encoding } = rows[0] ?? {};
  const major = parseInt(version);
  if (major < OLDEST_POSTGRES) throw new Error(`Ambit needs PostgreSQL ${OLDEST_POSTGRES} or later, not ${major}.`);
  if (encoding !== "UTF8") throw new Error(`Ambit needs a database with the encoding UTF8, not ${encoding}.`);
}

interface OrmOptions {
  migrations?: readonly NamedMigration[];
  schemas?: EntitySchema[];
  /** The database schema that holds the record of migrations. Default: `public`. */
  schema?: string;
}

export async function withOrm<T>(
  url: string,
  { migrations = [], schemas = [], schema }: OrmOptions,
  work: (orm: MikroORM) => Promise<T>,
): Promise<T> {
  const orm = await MikroORM.init({
    // Only pg reads the URL. MikroORM would drop its query, such as sslmode, and fail on that of a Unix socket.
    dbName: new pg.Client(url).database,
    driverOptions: { connection: { connectionString: url } },
    schema,
    pool: {
      afterCreate: (client: pg.Client, done: (error: unknown, client: pg.Client) => void) =>
        void prepareLongSession(client).then(
          () => done(null, client),
          (error: unknown) => done(error, client),
        ),
    },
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
