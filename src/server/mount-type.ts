import type { IncomingMessage, Server, ServerResponse } from "node:http";

// This public type has a file of its own, so that an adopter's compiler does not follow mount.ts into the whole server.
// TypeGraphQL's types, which it would reach, do not compile without a package that Ambit has no use for.

export interface Mount {
  /** For `await app.register(ambit.fastify, { prefix: "/crm" })`. It serves subscriptions, and stops with the app. */
  fastify: (app: object) => Promise<void>;
  /** For `app.use("/crm", ambit.express)`. */
  express: (request: IncomingMessage, response: ServerResponse) => void;
  /** Express never sees a WebSocket, so also call this with what `app.listen` gives, and the same prefix. */
  serveSubscriptions(server: Server, prefix: string): void;
  /** Finishes Ambit's requests, closes its sockets, then stops everything that it started. */
  stop(): Promise<void>;
}
