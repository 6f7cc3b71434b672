import { type FastifyInstance, type FastifyRequest, LogController } from "fastify";
import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { REQUEST_MESSAGE } from "./logs.js";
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

/** These routes are requested so often that their successes are logged only at debug level. */
const QUIET_ROUTES = /^\/(health$|metrics$|graphiql\/|console\/assets\/)/;
/** The connection closed before the answer was complete. nginx uses the same number. */
const UNFINISHED = 499;

export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers[REQUEST_ID_HEADER];
  return typeof given === "string" && /^[\w.:=-]{1,100}$/.test(given) && !given.includes("ambit_")
    ? given
    : randomUUID();
}

/** Fastify's own lines about a request are left out: there would be several, and some hold its URL. */
export class OneLineLog extends LogController {
  constructor() {
    super({ disableRequestLogging: true, requestIdLogLabel: "requestId" });
  }

  override streamError(error: NodeJS.ErrnoException, request: FastifyRequest): void {
    if (error.code !== "ERR_STREAM_PREMATURE_CLOSE") request.notes.err ??= error;
  }
}

export function observeRequests(app: FastifyInstance, metrics: Metrics | undefined): void {
  app.decorateRequest("notes");
  app.addHook("onRequest", (request, reply, done) => {
    const started = performance.now();
    const address = request.ip;
    request.notes = {};
    // Set on the raw response, so that it is also sent by routes that bypass Fastify's reply.
    reply.raw.setHeader(REQUEST_ID_HEADER, request.id);
    reply.raw.once("close", () => {
      const status = reply.raw.writableEnded ? reply.statusCode : UNFINISHED;
      const ms = performance.now() - started;
      // The route's pattern, since the URL may hold a query, its variables or a filter.
      const route = request.routeOptions.url ?? "unknown";
      metrics?.observe(route, status, ms, request.notes.errors);
      const line = { method: request.method, route, status, ms: Math.round(ms * 10) / 10, address, ...request.notes };
      request.log[levelOf(request, route, status)](line, REQUEST_MESSAGE);
    });
    done();
  });
}

function levelOf({ notes }: FastifyRequest, route: string, status: number): "error" | "warn" | "info" | "debug" {
  if (notes.errors?.includes("INTERNAL_SERVER_ERROR")) return "error";
  if (notes.err !== undefined) return "warn";
  return status < 400 && QUIET_ROUTES.test(route) ? "debug" : "info";
}
