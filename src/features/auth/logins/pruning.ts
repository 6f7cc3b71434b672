import type { FastifyInstance } from "fastify";
import type { Queryable } from "../../../database/database.js";
import { identifier, sql } from "../../../database/sql.js";
import { repeatWhileServing } from "../../background.js";

const INTERVAL_MS = 10 * 60 * 1000;

/** Expired rows already count for nothing. This frees their room, at the start and then at intervals. */
export function pruneExpiredWhileServing(app: FastifyInstance, db: Queryable): void {
  repeatWhileServing(app, "pruning expired logins", INTERVAL_MS, () => pruneExpired(db));
}

/** A login takes its tokens with it. Servers skip each other's rows. */
async function pruneExpired(db: Queryable): Promise<void> {
  for (const table of ["logins", "password_failures"].map(identifier)) {
    await db.query(sql`
      delete from ${table} where ctid = any(array(
        select ctid from ${table} where expires_at <= now() for update skip locked))`);
  }
}
