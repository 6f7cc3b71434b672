import type { FastifyInstance } from "fastify";
import { one, type Queryable } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import { repeatWhileServing } from "../background.js";

const BATCH_SIZE = 5000;
const HOUR = 60 * 60 * 1000;

/** Prunes at the start and then hourly, in short transactions. */
export function pruneWhileServing(app: FastifyInstance, db: Queryable, days: number): void {
  repeatWhileServing(app, "pruning the history", HOUR, async () => (await pruneBatch(db, days)) === BATCH_SIZE);
}

/**
 * Deletes the oldest entries first, so a DELETED entry outlives the earlier entries whose visibility depends on it.
 * `skip locked` lets several servers prune at once.
 */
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
