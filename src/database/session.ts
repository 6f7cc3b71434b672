import type pg from "pg";

/** What a connection can be trusted to keep between transactions. */
export interface SessionTraits {
  /** False behind a pooler, where the next transaction may run on another backend. */
  keepsState: boolean;
  /** Whether Ambit's settings hold without being set in each transaction. */
  hasSettings: boolean;
}

/** Values are read in ISO form, and compiling a statement takes longer than running most of ours. */
export function settingsSql(statementTimeoutMs: number, scope: "session" | "local"): string[] {
  const settings = [`statement_timeout = ${statementTimeoutMs}`, "jit = off", "datestyle = iso"];
  return settings.map((setting) => `set ${scope} ${setting}`);
}

/** A pooler cannot know which backend will serve a client, so it greets the client with a made-up process id. */
export async function isPooled(client: pg.ClientBase): Promise<boolean> {
  const { rows } = await client.query<{ pid: number }>("select pg_backend_pid() as pid");
  return rows[0]?.pid !== (client as pg.ClientBase & { processID: number }).processID;
}

/** Poolers refuse these settings as startup parameters, and would hand a session's own on to other clients. */
export async function prepareSession(client: pg.ClientBase, statementTimeoutMs: number): Promise<SessionTraits> {
  if (!(await isPooled(client))) {
    await client.query(settingsSql(statementTimeoutMs, "session").join("; "));
    return { keepsState: true, hasSettings: true };
  }
  const { rows } = await client.query<{ holds: boolean }>(`
    select extract(epoch from current_setting('statement_timeout')::interval) * 1000 = ${statementTimeoutMs}
      and current_setting('jit') = 'off' and current_setting('datestyle') like 'ISO%' as holds`);
  return { keepsState: false, hasSettings: rows[0]?.holds === true };
}
