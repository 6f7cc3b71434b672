import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import pg from "pg";
import { expect, onTestFinished } from "vitest";
import { type ServerOptions, start } from "../../src/server/start.js";
import { connect as subscriber } from "../features/subscriptions/support.js";
import { Client } from "../support/client.js";
import { createDatabase, query } from "../support/database.js";
import { Fixtures, PASSWORD } from "../support/fixtures.js";
import { eventually } from "../support/process.js";

export async function temporaryDatabase() {
  const database = await createDatabase();
  onTestFinished(async () => void (await database.drop()));
  return database.url;
}

/** A server in this process whose log can be read. */
export async function startLogged(env: ServerOptions["env"] = {}) {
  const databaseUrl = env.DATABASE_URL ?? (await temporaryDatabase());
  const lines: string[] = [];
  const server = await start(
    { env: { PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD, ...env, DATABASE_URL: databaseUrl } },
    { onLog: (line) => lines.push(line) },
  );
  onTestFinished(() => server.stop());
  const admin = await new Client(server.url).login("admin", PASSWORD);
  return { ...server, databaseUrl, admin, lines, entries: () => lines.map((line) => JSON.parse(line)) };
}

/** Holds up every statement on a table until `release`. */
export async function lockTable(url: string, table: string) {
  const client = new pg.Client(url).on("error", () => undefined);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`begin; lock table ${table}`);
  const waiting = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  return {
    untilWaitedFor: () => eventually(async () => expect(await query(url, waiting)).not.toEqual([])),
    release: () => client.query("rollback"),
  };
}

/** A relay to PostgreSQL that can refuse connections, swallow traffic, or drop a connection as it commits. */
export async function faultyLink(databaseUrl: string) {
  const target = new URL(databaseUrl);
  const sockets = new Set<Socket>();
  let state: "up" | "down" | "silent" | "lose the commit's answer" = "up";
  const relay = createServer((near) => {
    if (state === "down") return void near.destroy();
    const far = connect(Number(target.port || 5432), target.hostname);
    let isCommitting = false;
    near.on("data", (data) => {
      isCommitting = state === "lose the commit's answer" && data.includes("commit\0");
      if (state !== "silent") far.write(data);
    });
    far.on("data", (data) => (isCommitting ? near.destroy() : near.write(data)));
    for (const socket of [near, far]) {
      sockets.add(socket.setNoDelay().on("error", () => undefined));
      socket.on("close", () => [near, far].forEach((side) => sockets.delete(side.destroy())));
    }
  }).listen(0, "127.0.0.1");
  await once(relay, "listening");
  const set = (next: typeof state) => {
    state = next;
    if (state === "down") sockets.forEach((socket) => socket.destroy());
  };
  onTestFinished(() => void (set("down"), relay.close()));
  const host = `127.0.0.1:${(relay.address() as AddressInfo).port}`;
  return { url: Object.assign(new URL(databaseUrl), { host }).href, set };
}

/** A change by `writer` reaches a subscriber on another server. */
export async function expectEventsCross(writer: Client, otherUrl: string) {
  const watch = await subscriber(writer, otherUrl).watch("Industry");
  const id = await new Fixtures(writer).record("Industry");
  expect(await watch.take()).toMatchObject([{ kind: "ADDED", recordId: id }]);
}
