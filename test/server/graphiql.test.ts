import { build } from "esbuild";
import Fastify from "fastify";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, it, onTestFinished } from "vitest";

const tabs = [{ query: "# </script><script>alert(1)</script>\n{ viewer { id } }", variables: "{}" }];

/** Lays the routes out as an installed package has them, so that the test does not depend on a build. */
async function installed(files: Record<string, string>) {
  const root = mkdtempSync(join(tmpdir(), "ambit graphiql "));
  onTestFinished(() => rmSync(root, { recursive: true }));
  symlinkSync(resolve("node_modules"), join(root, "node_modules"), "junction");
  const outfile = join(root, "dist/src/server/graphiql/routes.mjs");
  const entryPoints = ["src/server/graphiql/routes.ts"];
  await build({ entryPoints, outfile, bundle: true, packages: "external", platform: "node", format: "esm" });
  mkdirSync(join(root, "dist/graphiql"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(root, "dist", name), text);
  const app = Fastify();
  await (await import(outfile)).registerGraphiql(app, { tabs });
  app.get("/health", () => "ok");
  return app;
}

it("serves the page with its tabs as text, under a policy that other routes do not get", async () => {
  const app = await installed({ "graphiql/main.js": "" });
  const page = await app.inject("/");
  expect(page.headers["content-type"]).toBe("text/html; charset=utf-8");
  expect(page.headers["content-security-policy"]).toContain("default-src 'none'; script-src 'self';");
  expect(JSON.parse(/id="default-tabs">(.*?)<\/script>/.exec(page.body)[1])).toEqual(tabs);
  expect((await app.inject("/health")).headers).not.toHaveProperty("content-security-policy");
});

it("serves the bundle's files and no others", async () => {
  const app = await installed({ "graphiql/main.js": "bundled", "private.js": "private" });
  expect((await app.inject("/graphiql/main.js")).body).toBe("bundled");
  for (const path of ["", "missing.js", "..%2fprivate.js", "%00"]) {
    expect((await app.inject(`/graphiql/${path}`)).statusCode).toBe(404);
  }
});

it("starts without the bundle, and says how to build it", async () => {
  const page = await (await installed({})).inject("/");
  expect([page.statusCode, page.body]).toEqual([503, expect.stringContaining("npm run build")]);
});
