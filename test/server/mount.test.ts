import { once } from "node:events";
import { request } from "node:http";
import type { AddressInfo } from "node:net";
import websocket from "@fastify/websocket";
import express from "express";
import Fastify from "fastify";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { WebSocket } from "ws";
import { type Mount, mountServer } from "../../src/index.js";
import { connect } from "../features/subscriptions/support.js";
import { AccountsDocument } from "../generated/graphql.js";
import { Client } from "../support/client.js";
import { useServer } from "../support/server.js";

const server = useServer();

async function inExpress(ambit: Mount) {
  const app = express().use(express.json(), express.urlencoded());
  app.use((_request, response, next) => (response.setHeader("x-outer", "yes"), next()));
  app.use("/api/crm", ambit.express);
  app.get("/hello", (_request, response) => void response.send("hello"));
  const listening = app.listen(0, "127.0.0.1");
  ambit.serveSubscriptions(listening, "/api/crm");
  await once(listening, "listening");
  const close = async () => (await ambit.stop(), listening.closeAllConnections(), void listening.close());
  return { origin: `http://127.0.0.1:${(listening.address() as AddressInfo).port}`, close };
}

async function inFastify(ambit: Mount) {
  const app = Fastify({ forceCloseConnections: true });
  app.addHook("onRequest", async (_request, reply) => void reply.header("x-outer", "yes"));
  await app.register(websocket);
  await app.register(ambit.fastify, { prefix: "/api/crm" });
  app.get("/hello", () => "hello");
  app.get("/chat", { websocket: true }, (socket) => socket.send("welcome"));
  return { origin: await app.listen({ port: 0, host: "127.0.0.1" }), close: () => app.close() };
}

describe.each([
  ["Express", inExpress],
  ["Fastify", inFastify],
])("mounted in %s", (framework, host) => {
  let outer: Awaited<ReturnType<typeof host>>;
  let ambit: Mount;
  let admin: Client;
  beforeAll(async () => {
    ambit = await mountServer({ env: { DATABASE_URL: server.databaseUrl, AMBIT_LOG_LEVEL: "silent" } });
    outer = await host(ambit);
    admin = new Client(`${outer.origin}/api/crm`, server.admin.token);
  });
  afterAll(() => outer.close());

  it("answers GraphQL under the prefix, after the application's own hooks, and leaves its other routes alone", async () => {
    expect(await admin.run(AccountsDocument)).toEqual(await server.admin.run(AccountsDocument));
    expect(await new Client(admin.url).fail(AccountsDocument)).toMatchObject({ code: "UNAUTHENTICATED" });
    expect((await fetch(`${admin.url}/health`)).headers.get("x-outer")).toBe("yes");
    expect(await (await fetch(`${outer.origin}/hello`)).text()).toBe("hello");
    expect((await fetch(`${outer.origin}/graphql`)).status).toBe(404);
  });

  it("imports, tells a subscriber, and exports", async () => {
    const watch = await connect(admin).watch("Industry");
    const headers = { ...admin.headers, "content-type": "text/csv" };
    const imported = await fetch(`${admin.url}/import/Industry`, {
      method: "POST",
      headers,
      body: `name\n${framework}\n`,
    });
    expect(imported.status).toBe(200);
    expect(await watch.take()).toHaveLength(1);
    expect(await (await fetch(`${admin.url}/export/Industry.csv`, { headers: admin.headers })).text()).toContain(
      framework,
    );
  });

  it("sends GraphiQL from an address that its relative links work from", async () => {
    const page = await fetch(admin.url);
    expect([page.url, page.redirected]).toEqual([`${admin.url}/`, true]);
    expect(await page.text()).toContain("GraphiQL");
  });

  it.runIf(framework === "Fastify")("leaves the application its own WebSockets", async () => {
    const socket = new WebSocket(`${outer.origin.replace("http", "ws")}/chat`);
    expect(String((await once(socket, "message"))[0])).toBe("welcome");
    socket.terminate();
  });

  it.runIf(framework === "Express")("leaves the application a request that offers another upgrade", async () => {
    const [response] = await once(
      request(`${outer.origin}/hello`, { headers: { connection: "upgrade", upgrade: "h2c" } }).end(),
      "response",
    );
    expect(response.resume().statusCode).toBe(200);
  });

  it.runIf(framework === "Express")("fails an import whose body the application has read", async () => {
    const headers = { ...admin.headers, "content-type": "application/x-www-form-urlencoded" };
    const response = await fetch(`${admin.url}/import/Industry`, { method: "POST", headers, body: "name\nLost\n" });
    expect(response.status).toBe(500);
  });

  it("closes its sockets as it stops, and refuses later requests", async () => {
    const live = connect(admin);
    await live.watch("Industry");
    await ambit.stop();
    expect(await live.closed).toBe(1001);
    expect(await admin.fail(AccountsDocument)).toMatchObject({ code: "UNAVAILABLE" });
  });
});
