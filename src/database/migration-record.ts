import type pg from "pg";
import { holdsInstallation } from "./schemas.js";
import { quoted } from "./sql.js";

/**
 * The first release kept its record of migrations in `public`, wherever its tables were. This moves the record to the
 * schema of the tables, so that no other installation takes it for its own.
 */
export async function claimMigrationRecord(client: pg.ClientBase, schema: string): Promise<void> {
  const hasRecord = (name: string): string =>
    `exists (select from pg_tables where schemaname = ${name} and tablename = 'migrations')`;
  const { rows } = await client.query<{ isStray: boolean; lacksRecord: boolean }>(
    `select ${hasRecord("'public'")} and not ${holdsInstallation("'public'")} as "isStray",
      ${holdsInstallation("$1")} and not ${hasRecord("$1")} as "lacksRecord"`,
    [schema],
  );
  const { isStray, lacksRecord } = rows[0] ?? {};
  if (!isStray) return;
  if (lacksRecord) await client.query(`alter table public.migrations set schema ${quoted(schema)}`);
  if (schema !== "public") return;
  if ((await client.query("select from public.migrations where name = 'ambit-0002-access'")).rowCount) {
    const advice = "Put that schema on the search_path. Its next start moves the table there.";
    throw new Error(`The table public.migrations belongs to an installation in another schema. ${advice}`);
  }
}

/** Whether the record lists these migrations and no others. It does at most starts, which then need no MikroORM. */
export async function hasRunExactly(
  client: pg.ClientBase,
  schema: string,
  migrations: readonly { name: string }[],
): Promise<boolean> {
  const table = `${quoted(schema)}.migrations`;
  if ((await client.query("select where to_regclass($1) is not null", [table])).rowCount === 0) return false;
  const { rows } = await client.query<{ name: string }>(`select name from ${table}`);
  const executed = new Set(rows.map(({ name }) => name));
  return executed.size === migrations.length && migrations.every(({ name }) => executed.has(name));
}
