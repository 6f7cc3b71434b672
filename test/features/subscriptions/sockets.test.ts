import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { WebSocket } from "ws";
import * as api from "../../generated/graphql.js";
import { Client } from "../../support/client.js";
import { grants, PASSWORD } from "../../support/fixtures.js";
import { startTestServer, useServer } from "../../support/server.js";
import { connect, PATIENCE, socketUrl } from "./support.js";

const FORBIDDEN = 4403;
const TRY_AGAIN_LATER = 1013;

const server = useServer({ env: { AMBIT_LIVE_MAX_SUBSCRIPTIONS: "2" } });

async function secondServer(env: Record<string, string> = {}) {
  const second = await startTestServer({ env: { DATABASE_URL: server.databaseUrl, ...env } });
  onTestFinished(() => second.stop());
  return second;
}

async function rawSocket(url: string) {
  const socket = new WebSocket(socketUrl(url), "graphql-transport-ws");
  const closed = once(socket, "close").then(([code]) => code);
  await once(socket, "open");
  return { socket, closed };
}

describe("a socket closes, with no event flowing, on", () => {
  type Person = Client & { id: string };
  const updateUser = ({ id }: Person, input: api.UpdateUserInput) =>
    server.admin.run(api.UpdateUserDocument, { id, input });
  const endings: Record<string, (person: Person) => Promise<unknown>> = {
    logout: (person) => person.run(api.LogoutDocument),
    "disabling the user": (person) => updateUser(person, { enabled: false }),
    "a lost membership": (person) => updateUser(person, { organizationIds: [] }),
    "a new password": ({ id }) => server.admin.run(api.SetPasswordDocument, { id, password: "another password" }),
    "deleting the user": ({ id }) => server.admin.run(api.DeleteUserDocument, { id }),
  };

  it.each(Object.keys(endings))("%s", async (name) => {
    const person = await server.make.person([]);
    const [live, bystander] = [connect(person), connect(server.admin)];
    await live.watch("Account");
    await endings[name](person);
    expect(await live.closed).toBe(FORBIDDEN);
    await bystander.watch("Account");
  });

  it("disabling the organization, on another server", async () => {
    const id = await server.make.organization();
    const person = await server.make.person([], { organizationIds: [id] });
    const live = connect(person, (await secondServer()).url);
    await live.watch("Account");
    await server.admin.run(api.UpdateOrganizationDocument, { id, input: { enabled: false } });
    expect(await live.closed).toBe(FORBIDDEN);
  });

  it("revoking its API key", async () => {
    const { createApiKey } = await server.admin.run(api.CreateApiKeyDocument, { input: { name: "feed" } });
    const [withKey, withLogin] = [connect(new Client(server.url, createApiKey.secret)), connect(server.admin)];
    await withKey.watch("Account");
    await server.admin.run(api.RevokeApiKeyDocument, { id: createApiKey.apiKey.id });
    expect(await withKey.closed).toBe(FORBIDDEN);
    await withLogin.watch("Account");
  });

  it("expiry", async () => {
    const person = await server.make.person([]);
    await server.sql("update logins set expires_at = now() + interval '1.5 seconds' where user_id = $1", [person.id]);
    expect(await connect(person).closed).toBe(FORBIDDEN);
    expect((await person.send(api.ViewerDocument)).errors).toMatchObject([{ code: "UNAUTHENTICATED" }]);
  });

  it("the server's end", async () => {
    const second = await secondServer();
    const live = connect(second.admin);
    await live.watch("Account");
    await second.stop();
    expect(await live.closed).toBe(1001);
  });
});

describe("a socket refuses", () => {
  it.each([undefined, "ambit_token_wrong"])("the token %s", async (token) => {
    expect(await connect(new Client(server.url, token)).closed).toBe(FORBIDDEN);
  });

  it.each([
    ["a query", "{ viewer { user { id } } }", { code: "BAD_REQUEST" }],
    ["a mutation", "mutation { logout }", { code: "BAD_REQUEST" }],
    [
      "a skipped subscription",
      'subscription { recordChanged(entity: "Lead") @skip(if: true) { kind } }',
      { code: "GRAPHQL_VALIDATION_FAILED" },
    ],
    ["bad syntax", "subscription {", { code: "GRAPHQL_PARSE_FAILED" }],
    [
      "an unknown entity",
      'subscription { recordChanged(entity: "Acount") { kind } }',
      { code: "BAD_USER_INPUT", field: "entity" },
    ],
    [
      "a missing variable",
      "subscription ($e: String!) { recordChanged(entity: $e) { kind } }",
      { code: "BAD_USER_INPUT", field: "e" },
    ],
    [
      "a page past the limit",
      'subscription { recordChanged(entity: "Account") { record { ... on Account { contacts(first: 501) { totalCount } } } } }',
      { code: "LIMIT_EXCEEDED" },
    ],
  ])("%s, and stays open", async (_, query, expected) => {
    const live = connect(server.admin);
    expect(await live.send(query).error()).toMatchObject(expected);
    await live.watch("Account");
  });

  it("more subscriptions than the limit, until one ends", async () => {
    const live = connect(server.admin);
    const [first] = [await live.watch("Account"), await live.watch("Lead")];
    expect(await live.send(api.RecordChangedDocument, { entity: "Contact" }).error()).toMatchObject({
      code: "LIMIT_EXCEEDED",
    });
    first.stop();
    await live.watch("Contact");
  });

  it("a message that is malformed or too large", async () => {
    for (const [message, code] of [
      ["not JSON", 4400],
      ["x".repeat(20 * 2 ** 20), 1009],
    ] as const) {
      const { socket, closed } = await rawSocket(server.url);
      socket.send(message);
      expect(await closed).toBe(code);
    }
  });

  it("a client that sends no token in time, and one more than the server may hold", async () => {
    const { url } = await secondServer({ AMBIT_LIVE_TIMEOUT_SECONDS: "2", AMBIT_LIVE_MAX_SOCKETS: "1" });
    const [silent, surplus] = [await rawSocket(url), await rawSocket(url)];
    expect(await Promise.all([silent.closed, surplus.closed])).toEqual([4408, TRY_AGAIN_LATER]);
  });
});

describe("a slow client", () => {
  // Over a megabyte each, so that a few fill the system's buffers.
  const COPIES = Array.from({ length: 20 }, (_, index) => `d${index}: description`).join(" ");
  const LARGE_EVENTS = `subscription ($entity: String!) {
    recordChanged(entity: $entity) { kind recordId record { ... on Account { ${COPIES} } } } }`;
  const isConnected = async (live: ReturnType<typeof connect>) =>
    new Promise((resolve) => live.socket.send('{"type":"pong"}', (error) => resolve(!error)));

  it("is dropped when it stops reading", async () => {
    const live = connect(server.admin, (await secondServer({ AMBIT_LIVE_TIMEOUT_SECONDS: "2" })).url);
    await live.watch("Account");
    live.socket.pause();
    await expect.poll(() => isConnected(live), { ...PATIENCE, interval: 200 }).toBe(false);
  });

  it("is dropped when its backlog passes the bound, and others go on", async () => {
    const { url } = await secondServer({ AMBIT_LIVE_MAX_BACKLOG: "30", AMBIT_LIVE_TIMEOUT_SECONDS: "600" });
    const id = await server.make.record("Account", { description: "x".repeat(60_000) });
    const slow = connect(server.admin, url);
    await slow.watch("Account", undefined, LARGE_EVENTS);
    const quick = await connect(server.admin, url).watch("Account");
    slow.socket.pause();
    for (let round = 0; round < 60; round++) {
      await server.admin.run(api.UpdateAccountDocument, { id, input: { phone: String(round) } });
      await quick.take();
    }
    await expect.poll(() => isConnected(slow), { ...PATIENCE, interval: 200 }).toBe(false);
  });

  it("gets the rest of a batch with the rights that hold by then", async () => {
    const { admin, make } = server;
    const { url } = await secondServer({ AMBIT_LIVE_TIMEOUT_SECONDS: "600" });
    const [person, from] = [await make.person(["Account VIEW USER"]), await make.user()];
    const input = { ownerId: from, description: "x".repeat(60_000) };
    await Promise.all(Array.from({ length: 30 }, () => make.record("Account", input)));
    const slow = connect(person, url);
    const [watch, quick] = [
      await slow.watch("Account", undefined, LARGE_EVENTS),
      await connect(person, url).watch("Account"),
    ];
    slow.socket.pause();
    await admin.run(api.TransferRecordsDocument, { fromUserId: from, toUserId: person.id });
    await quick.take(30);
    const permissions = grants("Account VIEW USER", "Account.description VIEW NONE");
    await admin.run(api.UpdateRoleDocument, { id: person.roleId, input: { permissions } });
    await sleep(1100);
    slow.socket.resume();
    const events = await watch.take(30);
    expect(new Set(events.map(({ recordId }) => recordId)).size).toBe(30);
    expect(events.at(-1).record["d0"]).toBeNull();
  });
});

describe("over HTTP", () => {
  it("a subscription is told where to go", async () => {
    const failure = await server.admin.fail(api.RecordChangedDocument, { entity: "Account" });
    expect(failure.message).toContain("WebSocket");
  });

  it("a request that offers another upgrade is served as usual", async () => {
    const headers = { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "content-type": "application/json" };
    const sent = request(`${server.url}/graphql`, { method: "POST", headers, agent: false });
    sent.end(
      JSON.stringify({
        query: `mutation { login(username: "admin", password: "${PASSWORD}") { viewer { user { id } } } }`,
      }),
    );
    const [response] = await once(sent, "response");
    expect(await text(response)).toContain(server.adminId);
  });
});
