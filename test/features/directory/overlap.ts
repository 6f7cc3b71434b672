import pg from "pg";
import { expect } from "vitest";
import type { TestServer } from "../../support/server.js";

/** Starts the requests in turn, each once those before it wait for a lock, runs `meanwhile`, and commits `statement`. */
export async function queuedBehind<Answer>(
  server: TestServer,
  statement: string,
  requests: (() => Promise<Answer>)[],
  meanwhile?: () => Promise<void>,
) {
  const holder = new pg.Client(server.databaseUrl);
  await holder.connect();
  try {
    await holder.query(`begin; ${statement}`);
    const answers: Promise<Answer>[] = [];
    const waiting = () =>
      server.sql("select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'");
    for (const request of requests) {
      answers.push(request());
      await expect.poll(waiting, { timeout: 20_000 }).toHaveLength(answers.length);
    }
    await meanwhile?.();
    await holder.query("commit");
    return await Promise.all(answers);
  } finally {
    await holder.end();
  }
}
