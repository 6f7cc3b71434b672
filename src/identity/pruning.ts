import type { FastifyInstance } from "fastify";
import type { Queryable } from "../database/database.js";
import { identifier, sql } from "../database/sql.js";

const INTERVAL_MS = 10 * 60 * 1000;

/** Expired rows already count for nothing. This frees their room, at the start and then at intervals. */
export function pruneExpiredWhileServing(app: FastifyInstance, db: Queryable): void {
  let timer: NodeJS.Timeout | undefined;
  let running = Promise.resolve();
  const prune = (): void => {
    running = running
      .then(() => pruneExpired(db))
      .catch((err: unknown) => app.log.error({ err }, "pruning expired logins failed"));
  };
  app.addHook("onReady", (done) => {
    prune();
    timer = setInterval(prune, INTERVAL_MS).unref();
    done();
  });
  app.addHook("onClose", async () => {
    clearInterval(timer);
    await running;
  });
}

/** A login takes its tokens with it. Servers skip each other's rows. */
async function pruneExpired(db: Queryable): Promise<void> {
  for (const table of ["logins", "password_failures"].map(identifier)) {
    await db.query(sql`
      delete from ${table} where ctid = any(array(
        select ctid from ${table} where expires_at <= now() for update skip locked))`);
  }
}
