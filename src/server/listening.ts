import type { FastifyInstance } from "fastify";
import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import type { Config } from "./config.js";

type Address = Pick<Config, "HOST" | "PORT">;

/**
 * Checks early that the address is free, so that no database is created and no password printed for a server that
 * cannot listen.
 */
export async function checkAddress(address: Address): Promise<void> {
  const probe = createServer((socket) => socket.destroy()).listen({ port: address.PORT, host: address.HOST });
  await once(probe, "listening").catch((error: unknown) => explain(error, address));
  await once(probe.close(), "close");
}

/** Gives the URL. */
export function listen(app: FastifyInstance, address: Address): Promise<string> {
  return app.listen({ port: address.PORT, host: address.HOST }).catch((error: unknown) => explain(error, address));
}

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|::1)$/i.test(host);

function explain(cause: unknown, { HOST, PORT }: Address): never {
  const { code, syscall } = cause as NodeJS.ErrnoException;
  if (syscall !== "listen" && syscall !== "getaddrinfo") throw cause;
  if (code === "EADDRINUSE") throw new Error(`Port ${PORT} is in use on ${HOST}: stop what uses it, or set PORT.`);
  if (code === "EACCES") throw new Error(`This user may not listen on port ${PORT}: set PORT to 1024 or more.`);
  throw new Error(`Cannot listen on ${HOST} (${code}): set HOST to an address of this machine, or 0.0.0.0 for all.`);
}

/** Gives the function that closes the app. Requests under way have `graceMs` to finish, and are then cut off. */
export function drainer(app: FastifyInstance, graceMs: number): () => Promise<void> {
  const sockets = new Set<Socket>();
  app.server.on("connection", (socket: Socket) => {
    sockets.add(socket.once("close", () => sockets.delete(socket)));
  });
  return async () => {
    // Node closes only the connections that are idle right now, and not those that have yet to send a byte.
    const sweep = setInterval(() => {
      app.server.closeIdleConnections();
      for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    }, 50);
    let timer: NodeJS.Timeout | undefined;
    const closed = app.close();
    const overdue = new Promise((resolve) => {
      timer = setTimeout(() => {
        app.log.warn({ connections: sockets.size }, "cutting off the requests that did not finish in time");
        for (const socket of sockets) socket.destroy();
        // The features' own hooks get a moment more.
        timer = setTimeout(resolve, 2000);
      }, graceMs);
    });
    try {
      await Promise.race([closed, overdue]);
    } finally {
      clearInterval(sweep);
      clearTimeout(timer);
    }
  };
}
