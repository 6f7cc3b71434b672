import { hash, randomBytes } from "node:crypto";
import DataLoader from "dataloader";
import type { Queryable } from "../../../database/database.js";
import { type Sql, sql } from "../../../database/sql.js";

/** A secret of 256 random bits needs no slow hash. */
export const hashSecret = (secret: string): Buffer => hash("sha256", secret, "buffer");

/** The prefix lets secret scanners recognise it. */
export const newSecret = (prefix: string): string => prefix + randomBytes(32).toString("base64url");

const MAX_BATCH = 1000;

/**
 * Returns a function that looks up a secret by its hash, using the query that `select` builds. Concurrent requests
 * share one statement. It is sent after the last of them arrives and is never cached, so each request sees everything
 * that was committed before it.
 */
export function secretLookup<Row>(
  db: Queryable,
  select: (hash: Sql) => Sql,
): (secret: string) => Promise<Row | undefined> {
  const found = select(sql`decode(given.hash, 'hex')`);
  const loader = new DataLoader<string, Row | undefined>(
    async (hashes) => {
      const distinct = [...new Set(hashes)];
      const rows = await db.query<Row & { number: number }>(
        sql`select given.number::int, found.*
          from unnest((select ${distinct}::text[])) with ordinality given(hash, number), lateral (${found} offset 0) found`,
        { prepare: true },
      );
      const byHash = new Map(rows.map((row) => [distinct[row.number - 1], row]));
      return hashes.map((key) => byHash.get(key));
    },
    { cache: false, maxBatchSize: MAX_BATCH, batchScheduleFn: (dispatch) => void setImmediate(dispatch) },
  );
  return (secret) => loader.load(hash("sha256", secret));
}
