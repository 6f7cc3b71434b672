import { auditServer } from "graphql-http";
import { once } from "node:events";
import { get } from "node:http";
import { describe, expect, test } from "vitest";
import { CreateAccountDocument, LoginDocument } from "../generated/graphql.js";
import { query } from "../support/database.js";
import { PASSWORD } from "../support/fixtures.js";
import { eventually } from "../support/process.js";
import { useServer } from "../support/server.js";
import { startLogged } from "./support.js";

const post = (url: string, headers: Record<string, string> = {}, body = '{"query":"query Hello { __typename }"}') =>
  fetch(`${url}/graphql`, { method: "POST", headers: { "content-type": "application/json", ...headers }, body });

const preflight = (url: string, origin: string) =>
  fetch(`${url}/graphql`, {
    method: "OPTIONS",
    headers: { origin, "access-control-request-method": "POST", "access-control-request-headers": "authorization" },
  });

describe("as shipped", () => {
  const server = useServer();

  test("fails no MUST of the graphql-http audit", async () => {
    const results = await auditServer({ url: `${server.url}/graphql` });
    const musts = results.filter(({ name }) => name.startsWith("MUST"));
    expect(musts.length).toBeGreaterThan(10);
    expect(musts.filter(({ status }) => status !== "ok").map(({ name }) => name)).toEqual([]);
  });

  test("refuses what a form on another site could send", async () => {
    const link = await fetch(`${server.url}/graphql?query={__typename}`);
    const text = await post(server.url, { "content-type": "text/plain" });
    const form = await post(server.url, { "content-type": "application/x-www-form-urlencoded" });
    expect([link.status, text.status, form.status]).toEqual([400, 400, 415]);
    expect(await link.text()).toContain("Cross-Site Request Forgery");
    const headers = { "apollo-require-preflight": "1" };
    expect((await fetch(`${server.url}/graphql?query=mutation{logout}`, { headers })).status).toBe(405);
  });

  test("lets no other origin read, and no cache keep, an answer", async () => {
    const { headers } = await post(server.url, { origin: "https://other.example" });
    expect([headers.get("access-control-allow-origin"), headers.get("cache-control")]).toEqual([null, "no-store"]);
    expect((await preflight(server.url, "https://other.example")).ok).toBe(false);
  });

  test("answers a malformed request in the shape of a GraphQL error", async () => {
    const bodies = ["{", "", "[]", "null", '{"__proto__":{}}', '{"query":"{__typename}","variables":[]}'];
    const responses = [...bodies.map((body) => post(server.url, {}, body)), fetch(`${server.url}/%zz`)];
    for (const response of await Promise.all(responses)) {
      const errors = [{ message: expect.any(String), extensions: { code: "BAD_REQUEST" } }];
      expect([response.status, await response.json()]).toEqual([400, { errors }]);
    }
  });

  test("calls a Host that is no host a bad request", async () => {
    const [response] = await once(get(`${server.url}/graphql`, { headers: { host: "a b" } }), "response");
    expect(response.resume().statusCode).toBe(400);
  });

  test("has no metrics", async () => {
    expect((await fetch(`${server.url}/metrics`)).status).toBe(404);
  });
});

test("allows the configured origins, and believes only the configured proxies", async () => {
  const server = await startLogged({
    AMBIT_CORS_ORIGINS: "https://CRM.example/, http://localhost:5173",
    AMBIT_TRUSTED_PROXIES: "127.0.0.1,10.0.0.0/8,fd00::/8",
  });
  const allowed = async (origin: string) =>
    (await preflight(server.url, origin)).headers.get("access-control-allow-origin");
  expect(await allowed("https://crm.example")).toBe("https://crm.example");
  expect(await allowed("https://crm.example.org")).toBeNull();
  await post(server.url, { "x-forwarded-for": "192.0.2.1, 192.0.2.2, 10.1.1.1" });
  await eventually(() => expect(server.entries().at(-1)).toMatchObject({ operation: "Hello", address: "192.0.2.2" }));
  for (const [hops, address] of [
    ["192.0.2.1, 192.0.2.3:5000, 10.1.1.1:443", "192.0.2.3"],
    ["192.0.2.1, [2001:db8::1]:5000, [fd00::1]:443, [fd00::2]", "2001:db8::1"],
    ["192.0.2.1, 2001:db8::2:443, fd00::1", "2001:db8::2:443"],
  ]) {
    await post(server.url, { "x-forwarded-for": hops });
    await eventually(() => expect(server.entries().at(-1)).toMatchObject({ address }));
  }
});

test("logs one line for a request, under an id that the client gets too", async () => {
  const server = await startLogged();
  const idOf = async (id: string) =>
    (await post(server.url, { "x-request-id": id, "x-forwarded-for": "192.0.2.1" })).headers.get("x-request-id");
  expect(await idOf("trace-1")).toBe("trace-1");
  for (const id of ['a"b', "x".repeat(101), server.admin.token]) expect(await idOf(id)).toMatch(/^[\da-f-]{36}$/);
  expect(server.entries().filter(({ requestId }) => requestId === "trace-1")).toMatchObject([
    { level: "info", method: "POST", route: "/graphql", status: 200, operation: "Hello", address: "127.0.0.1" },
  ]);
});

test("keeps faults from the client, and secrets and values from the log", async () => {
  const server = await startLogged({ AMBIT_LOG_LEVEL: "debug" });
  await query(server.databaseUrl, "alter table accounts add constraint trap check (name <> 'SECRET check')");
  await query(server.databaseUrl, "alter table accounts add check (case when name ~ 'cast' then name::int > 0 end)");
  for (const name of ["SECRET check", "SECRET cast"]) {
    const { errors } = await server.admin.send(CreateAccountDocument, { input: { name } });
    expect(errors).toEqual([{ code: "INTERNAL_SERVER_ERROR", message: "Internal server error." }]);
  }
  await server.admin.fail(LoginDocument, { username: "SECRET", password: "SECRET" });
  // @ts-expect-error The value has the wrong type on purpose.
  await server.admin.fail(CreateAccountDocument, { input: { name: "SECRET", employees: "SECRET" } });
  await server.admin.fail('{ SECRET "SECRET" }');
  await post(server.url, {}, '{"SECRET');
  await post(server.url, { "content-type": "SECRET/SECRET" });
  for (const path of ["graphql?query=SECRET", "SECRET", "%zzSECRET", "health?SECRET"])
    await fetch(`${server.url}/${path}`);
  await server.stop();

  const faults = server.entries().filter(({ level }) => level === "error");
  expect(faults.map(({ err }) => err)).toMatchObject([{ code: "23514", constraint: "trap" }, { code: "22P02" }]);
  for (const secret of ["SECRET", PASSWORD, server.admin.token, server.databaseUrl]) {
    expect(server.lines.join("")).not.toContain(secret);
  }
});

test("serves metrics to the holder of their token, with no label from a client", async () => {
  const token = "a-token-for-metrics";
  const server = await startLogged({ AMBIT_METRICS_TOKEN: token });
  const scrape = (bearer: string) => fetch(`${server.url}/metrics`, { headers: { authorization: `Bearer ${bearer}` } });
  expect((await scrape(server.admin.token)).status).toBe(401);
  await server.admin.fail("query Chosen { accounts(first: 501) { totalCount } }");
  await fetch(`${server.url}/Chosen`);
  const text = await (await scrape(token)).text();
  expect(text).toContain('ambit_http_request_duration_seconds_count{route="/graphql",status="400"} 1');
  expect(text).toContain('ambit_request_errors_total{code="LIMIT_EXCEEDED"} 1');
  for (const code of ["INTERNAL_SERVER_ERROR", "UNAVAILABLE", "GRAPHQL_PARSE_FAILED"]) {
    expect(text).toContain(`ambit_request_errors_total{code="${code}"} 0`);
  }
  expect(text).toMatch(/ambit_database_connections\{state="idle"\} [1-9]/);
  expect(text).not.toContain("Chosen");
});
