import { once } from "node:events";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { FastifyInstance } from "fastify";
import { AmbitError } from "../errors.js";
import { forwardWebSocketRequests, isWebSocketRequest } from "../features/subscriptions/upgrade.js";
import { readConfig } from "./config.js";
import type { Mount } from "./mount-type.js";
import { assemble, type Probes, type ServerOptions, withStops } from "./start.js";

// Ambit keeps its own Fastify instance, with its own limits, errors and log, and that instance never listens. The
// application that it is mounted in hands it Node's request and response, with the prefix taken off the URL.

/** What Express adds to a request. */
type MountedRequest = IncomingMessage & { originalUrl?: string; body?: unknown };

export async function mount(options: ServerOptions = {}, probes: Probes = {}): Promise<Mount> {
  const underWay = new Set<ServerResponse>();
  let isStopping = false;
  const { app, stop } = await withStops(options.signal, async (onStop) => {
    const config = readConfig(options.env ?? process.env);
    const app = await assemble(config, options, probes, onStop, (created) => {
      acceptParsedBodies(created);
      created.addHook("onRequest", (_request, _reply, done) =>
        done(isStopping ? new AmbitError("UNAVAILABLE", "The server is stopping.") : undefined),
      );
    });
    await app.ready();
    onStop(() => {
      isStopping = true;
      return drain(underWay, config.AMBIT_SHUTDOWN_SECONDS * 1000);
    });
    return { app };
  });

  const handle = (request: MountedRequest, response: ServerResponse): void => {
    if (redirectsToFolder(request, response)) return;
    underWay.add(response.once("close", () => underWay.delete(response)));
    app.routing(request, response);
  };
  const serveSubscriptions = (server: Server, prefix: string): void =>
    forwardWebSocketRequests(server, withoutSlash(prefix), app.server);

  const fastify = (given: object): Promise<void> => {
    const outer = given as FastifyInstance;
    const prefix = withoutSlash(outer.prefix);
    serveSubscriptions(outer.server, prefix);
    outer.addHook("preClose", stop);
    // A route's `onRequest` runs after the application's own, and before the application would read the body.
    const onRequest: Parameters<typeof outer.route>[0]["onRequest"] = ({ raw }, reply) => {
      reply.hijack();
      // A WebSocket plugin of the application sends upgrades through the routes too, but ours is answered already.
      if (isWebSocketRequest(raw, prefix)) return;
      for (const [name, value] of Object.entries(reply.getHeaders())) if (value) reply.raw.setHeader(name, value);
      const originalUrl = raw.url ?? "";
      const url = originalUrl.slice(prefix.length).replace(/^\/?/, "/");
      handle(Object.assign(raw, { originalUrl, url }), reply.raw);
    };
    for (const path of ["/", "/*"]) outer.all(path, { onRequest }, () => undefined);
    return Promise.resolve();
  };
  return { fastify, express: handle, serveSubscriptions, stop };
}

const withoutSlash = (prefix: string): string => prefix.replace(/\/$/, "");

/** GraphiQL's addresses are relative, so its page must be at `/crm/` and not at `/crm`. */
function redirectsToFolder({ url = "", originalUrl = url, method }: MountedRequest, response: ServerResponse): boolean {
  const [path = ""] = originalUrl.split("?");
  if (method !== "GET" || url.split("?")[0] !== "/" || path.endsWith("/")) return false;
  response.writeHead(302, { location: `.${path.slice(path.lastIndexOf("/"))}/` }).end();
  return true;
}

/** Many Express applications read every JSON body before any route sees the request. */
function acceptParsedBodies(app: FastifyInstance): void {
  app.addHook("preParsing", ({ raw, routeOptions }, _reply, payload, done) => {
    const { body, headers, readableDidRead } = raw as MountedRequest;
    if (!readableDidRead) return done(null, payload);
    if (routeOptions.url !== "/graphql" || body === undefined) {
      return done(new Error("The application has read this request's body. Mount Ambit before its body parsers."));
    }
    const bytes = Buffer.isBuffer(body) ? body : Buffer.from(typeof body === "string" ? body : JSON.stringify(body));
    headers["content-length"] = String(bytes.length);
    done(null, Readable.from([bytes], { objectMode: false }));
  });
}

async function drain(responses: ReadonlySet<ServerResponse>, graceMs: number): Promise<void> {
  const finished = Promise.allSettled([...responses].map((response) => once(response, "close")));
  await Promise.race([finished, sleep(graceMs, undefined, { ref: false })]);
  for (const response of responses) response.destroy();
}
