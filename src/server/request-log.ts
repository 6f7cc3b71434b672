import type { FastifyInstance, FastifyRequest } from "fastify";
import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { Metrics } from "./metrics.js";

/** What a route adds to its request's one line in the log. Nothing in it is free text from the client. */
export interface RequestNotes {
  operation?: string;
  /** The codes of the errors in the answer, each once. */
  errors?: string[];
  /** The first error that the operator should look at. */
  err?: unknown;
}

declare module "fastify" {
  interface FastifyRequest {
    notes: RequestNotes;
  }
}

export const REQUEST_ID_HEADER = "x-request-id";

/** Asked for every few seconds, or by the dozen. */
const QUIET_ROUTES = /^\/(health$|metrics$|graphiql\/)/;
/** As nginx notes a client that left before the answer. */
const CLIENT_LEFT = 499;

export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers[REQUEST_ID_HEADER];
  return typeof given === "string" && /^[\w.:=-]{1,100}$/.test(given) && !given.includes("ambit_")
    ? given
    : randomUUID();
}

export function observeRequests(app: FastifyInstance, metrics: Metrics | undefined): void {
  app.decorateRequest("notes");
  app.addHook("onRequest", (request, reply, done) => {
    const started = performance.now();
    const address = request.ip;
    request.notes = {};
    // Also for an answer that a route writes by itself.
    reply.raw.setHeader(REQUEST_ID_HEADER, request.id);
    reply.raw.once("close", () => {
      const isSocket = request.headers.upgrade !== undefined && !reply.raw.headersSent;
      const status = isSocket ? 101 : reply.raw.writableEnded ? reply.statusCode : CLIENT_LEFT;
      const ms = performance.now() - started;
      // The route's pattern, since the URL may hold a query, its variables or a filter.
      const route = request.routeOptions.url ?? "unknown";
      if (!isSocket) metrics?.observe(route, status, ms, request.notes.errors);
      const line = { method: request.method, route, status, ms: Math.round(ms * 10) / 10, address, ...request.notes };
      request.log[levelOf(request, route, status)](line, "request");
    });
    done();
  });
}

function levelOf({ notes }: FastifyRequest, route: string, status: number): "error" | "warn" | "info" | "debug" {
  if (notes.errors?.includes("INTERNAL_SERVER_ERROR")) return "error";
  if (notes.err !== undefined) return "warn";
  return status < 400 && QUIET_ROUTES.test(route) ? "debug" : "info";
}
