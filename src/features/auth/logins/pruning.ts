import type { FastifyInstance } from "fastify";
import type { Queryable } from "../../../database/database.js";
import { identifier, sql } from "../../../database/sql.js";
import { repeatWhileServing } from "../../background.js";

const INTERVAL_MS = 10 * 60 * 1000;

/** Deletes expired credentials and password failure counts. This only frees space: they are already ignored. */
export function pruneExpiredWhileServing(app: FastifyInstance, db: Queryable): void {
  repeatWhileServing(app, "pruning expired logins", INTERVAL_MS, () => pruneExpired(db));
}

/** Deleting a login also deletes its tokens. `skip locked` lets several servers prune at once. */
async function pruneExpired(db: Queryable): Promise<void> {
  for (const table of ["logins", "ambit__view_as_tokens", "ambit__password_links", "password_failures"].map(
    identifier,
  )) {
    await db.query(sql`
      delete from ${table} where ctid = any(array(
        select ctid from ${table} where expires_at <= now() for update skip locked))`);
  }
}
