import type pg from "pg";
import type { Queryable } from "./database.js";
import { hasCode } from "./failures.js";
import { quoted, raw } from "./sql.js";

// A database has pg_trgm once, in any schema. That schema is not added to the search path, since it may hold another
// installation's tables. Statements name the extension's operator class with its schema instead.

const FIND_SCHEMA = `
  select nspname as schema from pg_extension join pg_namespace n on n.oid = extnamespace where extname = 'pg_trgm'`;
const NOT_ALLOWED = "42501";
const CREATED_MEANWHILE = ["23505", "42710"];

export const qualifyTrigrams = (statement: string, schema: string): string =>
  statement.replace(/(?<=[\s)])gin_trgm_ops\b/g, (name) => `${quoted(schema)}.${name}`);

/**
 * The schema of pg_trgm. If it is not installed this gives `public`, and the statement that needs it reports the error.
 */
export const findTrigramSchema = async (db: Queryable): Promise<string> =>
  (await db.query<{ schema: string }>(raw(FIND_SCHEMA)))[0]?.schema ?? "public";

/** Gives the extension's schema. It prefers `public`, so that dropping one installation takes no index from another. */
export async function installTrigrams(client: pg.ClientBase, ownSchema: string): Promise<string> {
  const find = async (): Promise<string | undefined> =>
    (await client.query<{ schema: string }>(FIND_SCHEMA)).rows[0]?.schema;
  const found = await find();
  if (found !== undefined) return found;
  const open = await client.query(
    "select from pg_namespace where nspname = 'public' and has_schema_privilege(oid, 'create')",
  );
  const schema = open.rowCount ? "public" : ownSchema;
  await client.query(`create extension if not exists pg_trgm schema ${quoted(schema)}`).catch((error: unknown) => {
    if (hasCode(error, NOT_ALLOWED)) {
      throw new Error('this role may not add pg_trgm. As the owner of the database, run "create extension pg_trgm".', {
        cause: error,
      });
    }
    if (!hasCode(error, ...CREATED_MEANWHILE)) throw error;
  });
  return (await find()) ?? schema;
}
