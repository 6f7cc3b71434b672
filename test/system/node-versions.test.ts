import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { createClient } from "graphql-ws";
import { expect, it, onTestFinished } from "vitest";
import WebSocket from "ws";
import { DEMO_PASSWORD } from "../../seeds/demo/index.js";
import { AccountsDocument } from "../generated/graphql.js";
import { AMBIT } from "../support/cli.js";
import { Client } from "../support/client.js";
import { Fixtures } from "../support/fixtures.js";
import { eventually, temporaryFolder } from "../support/process.js";
import { cachedFolder, run, serve } from "../support/programs.js";

/** The other tests run on whichever Node runs Vitest. */
const VERSIONS = ["22.23.3", "24.21.0", "26.10.0"];

async function installNode(version: string) {
  const folder = await cachedFolder(`node-${version}`, async (folder) => {
    // The package's install script fetches the program for this platform.
    const project = { dependencies: { node: version }, allowScripts: { node: true } };
    await writeFile(join(folder, "package.json"), JSON.stringify(project));
    await run(folder, "npm", ["install", "--prefer-offline", "--no-audit", "--no-fund"]);
  });
  return join(folder, "node_modules/node/bin/node");
}

/** A POST that offers HTTP/2, as Java's client sends it. */
async function postOfferingUpgrade({ url, headers }: Client, query: string) {
  const offer = { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "AAMAAABk" };
  const sent = request(`${url}/graphql`, {
    method: "POST",
    headers: { ...headers, ...offer, "content-type": "application/json" },
    agent: false,
    signal: AbortSignal.timeout(30_000),
  });
  const [response] = await once(sent.end(JSON.stringify({ query })), "response");
  return JSON.parse(await text(response));
}

it.each(VERSIONS)("serves the demo on Node %s", { timeout: 600_000 }, async (version) => {
  const node = await installNode(version);
  expect(await run(".", node, ["--version"])).toBe(`v${version}\n`);
  const folder = await temporaryFolder();
  const { url, stop } = await serve(".", node, [AMBIT, "serve", "--demo"], { AMBIT_DATA_DIR: folder });
  onTestFinished(async () => void (await stop()));
  const admin = await new Client(url).login("admin", DEMO_PASSWORD);
  const john = await admin.login("john", DEMO_PASSWORD);
  expect((await john.run(AccountsDocument)).accounts.totalCount).toBe(3);
  expect((await fetch(url)).status).toBe(200);

  expect(await postOfferingUpgrade(john, "{ accounts { totalCount } }")).toEqual({
    data: { accounts: { totalCount: 3 } },
  });

  const socket = createClient({
    url: `${url.replace("http", "ws")}/graphql`,
    webSocketImpl: WebSocket,
    connectionParams: admin.headers,
    retryAttempts: 0,
  });
  const events: unknown[] = [];
  const note = (event: unknown) => void events.push(event);
  const query = `subscription { recordChanged(entity: "Account") { kind } }`;
  socket.subscribe({ query }, { next: note, error: note, complete: () => undefined });
  const event = (kind: string) => ({ data: { recordChanged: { kind } } });
  await eventually(() => expect(events).toEqual([event("SYNC")]));
  await new Fixtures(admin).record("Account");
  await eventually(() => expect(events).toContainEqual(event("ADDED")));
  await socket.dispose();

  const command = (...args: string[]) => run(".", node, [AMBIT, ...args], { AMBIT_URL: url, AMBIT_TOKEN: admin.token });
  await writeFile(join(folder, "accounts.csv"), "name\nImported\n");
  await command("import", "Account", join(folder, "accounts.csv"));
  expect(await command("export", "Account")).toContain("Imported");
  expect(await stop()).toBe(0);
});
