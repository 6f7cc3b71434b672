import type { FastifyInstance } from "fastify";
import type { Database } from "../database/database.js";
import { DatabaseUnavailable } from "../database/failures.js";

export function serveHealth(app: FastifyInstance, database: Database, timeoutMs: number): void {
  // Concurrent requests share one check, so that health checks never take more than one connection.
  let running: Promise<unknown> | undefined;
  const probe = (): Promise<unknown> => {
    let timer: NodeJS.Timeout;
    const silence = new Promise((_resolve, reject) => {
      timer = setTimeout(() => reject(new DatabaseUnavailable(new Error("No answer in time."))), timeoutMs);
    });
    return Promise.race([database.checkHealth(), silence]).finally(() => {
      clearTimeout(timer);
      running = undefined;
    });
  };
  app.get("/health", async ({ notes }, reply) => {
    try {
      await (running ??= probe());
      return { status: "ok" };
    } catch (error) {
      notes.err = error;
      return reply.code(503).send({ status: "unavailable" });
    }
  });
}
