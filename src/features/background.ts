import { setTimeout as sleep } from "node:timers/promises";
import type { FastifyInstance } from "fastify";

/** A server's first steps take turns, or each would open a connection of its own just as the server starts. */
const firstSteps = new WeakMap<FastifyInstance, Promise<unknown>>();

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
  const tryStep = async (): Promise<boolean | void> =>
    signal.aborted || step().catch((err: unknown) => app.log.error({ err }, `${work} failed`));
  const repeat = async (first: Promise<boolean | void>): Promise<void> => {
    for (let hasMore = await first; !signal.aborted; hasMore = await tryStep()) {
      if (!hasMore) await sleep(pauseMs, undefined, { signal, ref: false }).catch(() => undefined);
    }
  };
  app.addHook("onReady", (done) => {
    const first = (firstSteps.get(app) ?? Promise.resolve()).then(tryStep);
    firstSteps.set(app, first);
    running = repeat(first);
    done();
  });
  app.addHook("onClose", async () => {
    stopping.abort();
    await running;
  });
}
