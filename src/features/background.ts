import { setTimeout as sleep } from "node:timers/promises";
import type { FastifyInstance } from "fastify";

/**
 * Runs `step` when the server starts and again after each pause, until the server stops. If it returns true, it has
 * more to do and runs again at once. `work` names it in the log if it fails.
 */
export function repeatWhileServing(
  app: FastifyInstance,
  work: string,
  pauseMs: number,
  step: () => Promise<boolean | void>,
): void {
  const stopping = new AbortController();
  const { signal } = stopping;
  let running: Promise<void> | undefined;
  const run = async (): Promise<void> => {
    while (!signal.aborted) {
      const hasMore = await step().catch((err: unknown) => app.log.error({ err }, `${work} failed`));
      if (!hasMore) await sleep(pauseMs, undefined, { signal, ref: false }).catch(() => undefined);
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
