import pg from "pg";
import { ReadOnlyNode } from "./failures.js";
import { findPlacement, type Placement, searchPathOf } from "./schemas.js";

/** What a connection can be trusted to keep between transactions. */
export interface SessionTraits {
  /** False behind a pooler, where the next transaction may run on another backend. */
  keepsState: boolean;
  /** The statements that give one transaction those of Ambit's settings that the session lacks. */
  localSettings: string[];
}

/** What Ambit's statements rely on, whatever the defaults of the server, database or role. As `pg_settings` shows them. */
const SETTINGS = {
  // Locks and triggers count on each statement seeing what was committed before it.
  default_transaction_isolation: "read committed",
  // Compiling a statement takes longer than running most of ours.
  jit: "off",
  // The rest decide how values are written and read.
  DateStyle: "ISO",
  standard_conforming_strings: "on",
  array_nulls: "on",
  extra_float_digits: "1",
  // Any other value makes a search miss records at random.
  gin_fuzzy_search_limit: "0",
};

/** `transaction_timeout` came with PostgreSQL 17, so these are looked up by name. */
const LIFT_TIMEOUTS = `
  select set_config(name, '0', false) from pg_settings where name in (
    'statement_timeout', 'lock_timeout', 'transaction_timeout', 'idle_session_timeout', 'idle_in_transaction_session_timeout')`;

/** True on a standby, and on a primary that its provider has closed to writes. */
export const IS_READ_ONLY = "current_setting('transaction_read_only')::boolean";

const setSql = (settings: [string, string][], scope: "session" | "local"): string[] =>
  settings.map(([name, value]) => `set ${scope} ${name} = ${name === "search_path" ? value : pg.escapeLiteral(value)}`);

/**
 * Finds the installation's schema, and detects a pooler. A pooler cannot know which backend will serve a client, so the
 * process id that it announces on connecting differs from `pg_backend_pid()`.
 */
export async function inspectSession(
  client: pg.ClientBase,
  isReplica = false,
): Promise<{ isPooled: boolean; placement: Placement }> {
  const { rows } = await client.query<{ pid: number; isReadOnly: boolean }>(
    `select pg_backend_pid() as pid, ${IS_READ_ONLY} as "isReadOnly"`,
  );
  // In the primary's place, a read-only server is refused even for reads, because a standby that lags would still honor revoked rights.
  if (rows[0]?.isReadOnly && !isReplica) throw new ReadOnlyNode();
  const isPooled = rows[0]?.pid !== (client as pg.ClientBase & { processID: number }).processID;
  return { isPooled, placement: await findPlacement(client) };
}

/**
 * Applies Ambit's settings to a new connection. Behind a pooler it gives statements to run in each transaction instead,
 * because poolers refuse these as startup parameters and would leak session settings to other clients.
 */
export async function prepareSession(
  client: pg.ClientBase,
  statementTimeoutMs: number,
  isReplica: boolean,
): Promise<SessionTraits> {
  const { isPooled, placement } = await inspectSession(client, isReplica);
  // A pooler could send a read to another standby than the one whose position was just checked.
  if (isPooled && isReplica) throw new Error("Its URL leads to a connection pooler. Give the replica's own address.");
  const settings = Object.entries({ ...SETTINGS, statement_timeout: `${statementTimeoutMs}` });
  const path: [string, string] = ["search_path", searchPathOf(placement)];
  if (!isPooled) {
    await client.query(setSql([...settings, path], "session").join("; "));
    return { keepsState: true, localSettings: [] };
  }
  // DateStyle also has an order of day and month, which ISO dates do not need.
  const { rows } = await client.query<{ name: string; value: string }>(
    "select name, split_part(setting, ',', 1) as value from pg_settings where name = any($1)",
    [settings.map(([name]) => name)],
  );
  const lacking = settings.filter(([name, value]) => !rows.some((row) => row.name === name && row.value === value));
  if (placement.path.join() !== placement.givenPath.join()) lacking.push(path);
  return { keepsState: false, localSettings: setSql(lacking, "local") };
}

/** Sets up a direct connection for migrating or listening. It lifts the timeouts, which are meant for requests. */
export async function prepareLongSession(client: pg.ClientBase): Promise<Placement> {
  await client.query(LIFT_TIMEOUTS);
  const { placement } = await inspectSession(client);
  await client.query(
    setSql(Object.entries({ ...SETTINGS, search_path: searchPathOf(placement) }), "session").join("; "),
  );
  return placement;
}
