import fastifyStatic from "@fastify/static";
import type { FastifyInstance } from "fastify";
import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type ConsoleSettings, demoLogins } from "../../../seeds/console-settings.js";
import type { Config } from "../config.js";
import { type Bundle, contentSecurityPolicy, renderPage } from "./page.js";
import { providerFinder } from "./sign-on.js";

const fromSource = import.meta.url.endsWith(".ts");
const folder = fileURLToPath(new URL(fromSource ? "../../../dist/console" : "../../../console", import.meta.url));

/** Serves the console's one page at every path below `/console/`, since the browser does the routing. */
export async function registerConsole(app: FastifyInstance, config: Config, isDemo: boolean): Promise<void> {
  const findProvider = providerFinder(config);
  const logins = isDemo ? demoLogins(config.AMBIT_ADMIN_PASSWORD === undefined) : [];
  const manifest = join(folder, "bundle.json");
  const bundle = existsSync(manifest) ? (JSON.parse(readFileSync(manifest, "utf8")) as Bundle) : undefined;
  app.get("/console", (_request, reply) => reply.redirect("console/"));
  app.get("/console/*", async (request, reply) => {
    if (!bundle) return reply.code(503).send("The console is not built: run `npm run build`.\n");
    const nonce = randomBytes(16).toString("base64");
    const [path = ""] = request.url.split("?");
    const depth = path.slice("/console/".length).split("/").length - 1;
    const settings: ConsoleSettings = { demoLogins: logins, hasSignOn: findProvider !== undefined };
    if (path === "/console/sign-on") {
      // Without a provider the page says that it cannot be reached, and the log says why.
      settings.provider = await findProvider?.().catch((error: unknown) => void (request.notes.err = error));
    }
    return reply
      .type("text/html; charset=utf-8")
      .headers({ "content-security-policy": contentSecurityPolicy(nonce, settings), "referrer-policy": "no-referrer" })
      .send(renderPage(bundle, settings, nonce, depth));
  });
  if (!bundle) return;
  await app.register(fastifyStatic, {
    root: join(folder, "assets"),
    prefix: "/console/assets/",
    index: false,
    decorateReply: false,
    preCompressed: true,
    // The names of scripts and styles hold a hash of their content.
    maxAge: "30d",
  });
}
