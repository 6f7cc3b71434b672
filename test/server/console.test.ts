import { expect, it, onTestFinished } from "vitest";
import { startTestServer, useServer } from "../support/server.js";

const METRICS_TOKEN = "a-token-for-the-metrics-of-this-test";
const server = useServer({ env: { AMBIT_METRICS_TOKEN: METRICS_TOKEN } });
const get = (path: string, url = server.url) => fetch(`${url}${path}`, { redirect: "manual" });

it("serves one page at every path, under a strict policy with a new nonce each time", async () => {
  const policies = [];
  for (const [path, base] of [
    ["/console/", "./"],
    ["/console/roles/1?from=a/b", "../"],
  ]) {
    const response = await get(path);
    const page = await response.text();
    const policy = response.headers.get("content-security-policy");
    const nonce = /nonce="(.+?)"/.exec(page)[1];
    expect(policy.split("; ")).toEqual([
      "default-src 'none'",
      "script-src 'self'",
      `style-src 'self' 'nonce-${nonce}'`,
      "connect-src 'self'",
      "img-src 'self' data:",
      "base-uri 'self'",
      "form-action 'none'",
      "frame-ancestors 'none'",
    ]);
    expect(page).toContain(`<base href="${base}">`);
    expect(page).toContain('{"demoLogins":[],"hasSignOn":false}');
    policies.push(policy);
  }
  expect(policies[0]).not.toBe(policies[1]);
  expect((await get("/console")).headers.get("location")).toBe("console/");
});

it("counts its pages and its files under one route each", async () => {
  const script = /src="(.+?)"/.exec(await (await get("/console/people/someone")).text())[1];
  expect((await get(`/console/${script}`)).headers.get("cache-control")).toContain("max-age=2592000");
  expect((await get("/console/assets/missing.js")).status).toBe(404);
  const metrics = await fetch(`${server.url}/metrics`, { headers: { authorization: `Bearer ${METRICS_TOKEN}` } });
  const routes = new Set((await metrics.text()).match(/(?<=route=")\/console\/[^"]*/g));
  expect(routes).toEqual(new Set(["/console/*", "/console/assets/*"]));
});

it("is gone with AMBIT_CONSOLE=off, and so is GraphiQL's link to it", async () => {
  const without = await startTestServer({ env: { AMBIT_CONSOLE: "off" } });
  onTestFinished(() => without.stop());
  for (const path of ["/console", "/console/", "/console/assets/icon.svg"]) {
    expect((await get(path, without.url)).status).toBe(404);
  }
  expect(await (await get("/", without.url)).text()).toContain('data-has-console="false"');
  expect(await (await get("/")).text()).toContain('data-has-console="true"');
});
