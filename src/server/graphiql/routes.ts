import fastifyStatic from "@fastify/static";
import type { FastifyInstance } from "fastify";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { contentSecurityPolicy, type PageOptions, renderPage } from "./page.js";

const fromSource = import.meta.url.endsWith(".ts");
const bundle = fileURLToPath(new URL(fromSource ? "../../../dist/graphiql" : "../../../graphiql", import.meta.url));

/** Serves GraphiQL at `/`, opening with the given tabs, and its files below `/graphiql/`. */
export async function registerGraphiql(app: FastifyInstance, options: PageOptions): Promise<void> {
  await app.register(async (scope) => {
    scope.addHook("onRequest", (_request, reply, done) => {
      reply.headers({
        "content-security-policy": contentSecurityPolicy,
        "x-content-type-options": "nosniff",
        "referrer-policy": "no-referrer",
      });
      done();
    });
    if (!existsSync(join(bundle, "main.js"))) {
      scope.get("/", (_request, reply) => reply.code(503).send("GraphiQL is not built: run `npm run build`.\n"));
      return;
    }
    const page = renderPage(options);
    scope.get("/", (_request, reply) =>
      reply.type("text/html; charset=utf-8").header("cache-control", "no-cache").send(page),
    );
    await scope.register(fastifyStatic, {
      root: bundle,
      prefix: "/graphiql/",
      index: false,
      wildcard: false,
      decorateReply: false,
    });
  });
}
