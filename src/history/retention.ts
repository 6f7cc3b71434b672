import { setTimeout as sleep } from "node:timers/promises";
import type { FastifyInstance } from "fastify";
import { one, type Queryable } from "../database/database.js";
import { sql } from "../database/sql.js";

const BATCH_SIZE = 5000;
const HOUR = 60 * 60 * 1000;

/** Prunes at the start and then hourly, in short transactions. */
export function pruneWhileServing(app: FastifyInstance, db: Queryable, days: number): void {
  const stopping = new AbortController();
  const { signal } = stopping;
  let running: Promise<void> | undefined;
  const run = async (): Promise<void> => {
    while (!signal.aborted) {
      const pruned = await pruneBatch(db, days).catch((err: unknown) => {
        app.log.error({ err }, "pruning the history failed");
        return 0;
      });
      if (pruned < BATCH_SIZE) await sleep(HOUR, undefined, { signal }).catch(() => undefined);
    }
  };
  app.addHook("onReady", (done) => {
    running = run();
    done();
  });
  app.addHook("onClose", async () => {
    stopping.abort();
    await running;
  });
}

/** Oldest first, so a deletion outlasts the entries that are judged by it. Servers skip each other's batches. */
async function pruneBatch(db: Queryable, days: number): Promise<number> {
  const { count } = await one(
    db.query<{ count: number }>(sql`
      with pruned as (
        delete from history where ctid = any(array(
          select ctid from history where at < now() - make_interval(days => ${days})
          order by at limit ${BATCH_SIZE} for update skip locked))
        returning 1)
      select count(*)::int from pruned`),
  );
  return count;
}
