import type pg from "pg";
import { quoted } from "./sql.js";

/** Where in a database one installation of Ambit lives. */
export interface Placement {
  /** Holds its tables, its functions and its record of migrations. */
  schema: string;
  /** That schema, then the rest of the given search path, without the schemas of other installations. */
  path: string[];
  /** The search path that the connection came with, as far as its schemas exist. */
  givenPath: string[];
}

/**
 * An SQL condition: whether the named schema holds Ambit's tables. Unlike `to_regclass`, it needs no privilege on the
 * schema.
 */
export const holdsInstallation = (schema: string): string => `(
  select count(*) = 2 from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where n.nspname = ${schema} and c.relname in ('access_state', 'unit_paths'))`;

/**
 * Finds the first schema on the search path that holds Ambit's tables. If none does, the path's first schema is used.
 */
export async function findPlacement(client: pg.ClientBase): Promise<Placement> {
  const { rows } = await client.query<{ name: string; isTaken: boolean }>(`
    select name, ${holdsInstallation("name")} as "isTaken"
    from unnest(current_schemas(false)) with ordinality path(name, place) where not name ^@ 'pg_' order by place`);
  const own = rows.find(({ isTaken }) => isTaken) ?? rows[0];
  if (!own) {
    const path = (await client.query<{ search_path: string }>("show search_path")).rows[0]?.search_path;
    const advice = "Create the schema, and let the role own it.";
    throw new Error(`No schema on the search_path (${path}) exists and is open to this role. ${advice}`);
  }
  // A table that this installation lacks must be an error, and never another installation's table of that name.
  const rest = rows.filter((row) => row !== own && !row.isTaken);
  return {
    schema: own.name,
    path: [own, ...rest].map(({ name }) => name),
    givenPath: rows.map(({ name }) => name),
  };
}

export const searchPathOf = ({ path }: Placement): string => path.map(quoted).join(", ");
