import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cp, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, it, onTestFinished } from "vitest";
import { DEMO_PASSWORD } from "../../seeds/demo/index.js";
import { AccountsDocument } from "../generated/graphql.js";
import { Client } from "../support/client.js";
import { PASSWORD } from "../support/fixtures.js";
import { eventually, temporaryFolder } from "../support/process.js";

const INSTALL_TIME = { timeout: 900_000 };
const run = async (cwd: string, command: string, ...args: string[]) =>
  (await promisify(execFile)(command, args, { cwd, maxBuffer: 2 ** 26 })).stdout;

async function pack() {
  const folder = await temporaryFolder();
  const [{ filename }] = JSON.parse(await run(".", "npm", "pack", "--json", "--pack-destination", folder));
  return join(folder, filename);
}

async function installInEmptyFolder(source: string) {
  const folder = await temporaryFolder();
  await writeFile(join(folder, "package.json"), '{ "type": "module" }');
  await run(folder, "npm", "install", "--prefer-offline", source);
  return folder;
}

/** Runs a command that serves, and gives the URL that it prints. */
async function serve(cwd: string, command: string, args: string[], env = {}) {
  const child = spawn(command, args, { cwd, env: { PATH: process.env.PATH, PORT: "0", ...env } });
  const closed = once(child, "close");
  onTestFinished(async () => void (child.kill("SIGINT"), await closed));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  await eventually(() => expect(output).toMatch(/http:\/\/127\.0\.0\.1:\d+\D/));
  return /http:\/\/127\.0\.0\.1:\d+/.exec(output)[0];
}

async function expectTheDemoToWork(folder: string) {
  const url = await serve(folder, join(folder, "node_modules/.bin/ambit"), ["serve", "--demo"]);
  const john = await eventually(() => new Client(url).login("john", DEMO_PASSWORD));
  expect((await john.run(AccountsDocument)).accounts.totalCount).toBe(3);
  expect([(await fetch(url)).status, (await fetch(`${url}/graphiql/main.js`)).status]).toEqual([200, 200]);
}

it("serves the demo and the typed example when installed from npm pack", INSTALL_TIME, async () => {
  const folder = await installInEmptyFolder(await pack());
  await expectTheDemoToWork(folder);
  const { version } = JSON.parse(await readFile("package.json", "utf8"));
  expect(await run(folder, "node_modules/.bin/ambit", "--version")).toBe(`${version}\n`);

  await cp(join(folder, "node_modules/ambit/docs/examples/own-entities"), folder, { recursive: true });
  const tsc = join(process.cwd(), "node_modules/typescript/bin/tsc");
  const types = ["--typeRoots", join(process.cwd(), "node_modules/@types"), "--types", "node"];
  await run(folder, process.execPath, tsc, "--strict", "--module", "nodenext", ...types, "server.ts");
  const url = await serve(folder, process.execPath, ["server.js"], { AMBIT_ADMIN_PASSWORD: PASSWORD });
  const admin = await eventually(() => new Client(url).login("admin", PASSWORD));
  expect(await admin.run(`mutation { createTicket(input: { subject: "Help" }) { ticket { priority } } }`)).toEqual({
    createTicket: { ticket: { priority: "low" } },
  });
});

it("builds, tests and serves the help desk, by the steps of its guide", INSTALL_TIME, async () => {
  const folder = await temporaryFolder();
  await cp("docs/examples/help-desk", folder, { recursive: true });
  await run(folder, "npm", "install", "--prefer-offline", await pack());
  expect(await run(folder, "npm", "test")).toMatch(/Tests.*\d+ passed/);
  // Its migration is complete, and a later version of Ambit must not ask it for another.
  expect(await run(folder, process.execPath, "dist/next-migration.js")).toBe("\n");

  const url = await serve(folder, process.execPath, ["dist/server.js"], { AMBIT_ADMIN_PASSWORD: PASSWORD });
  const admin = await new Client(`${url}/crm`).login("admin", PASSWORD);
  await admin.run(`mutation { createTicket(input: { subject: "Help" }) { id } }`);
  const response = await fetch(`${url}/crm/graphql`, {
    method: "POST",
    headers: { ...admin.headers, "content-type": "application/json" },
    body: JSON.stringify({ query: "{ backlog { oldest { subject isOverdue } } }" }),
  });
  expect(await response.json()).toEqual({ data: { backlog: { oldest: { subject: "Help", isOverdue: false } } } });
  expect(response.headers.get("server-timing")).toMatch(/^execute;dur=\d+$/);
  expect(await (await fetch(url)).text()).toContain("The help desk's API");
  expect((await fetch(`${url}/crm/graphiql/main.js`)).status).toBe(200);
});

it("serves the demo when installed from a git URL", INSTALL_TIME, async () => {
  const commit = (await run(".", "git", "rev-parse", "HEAD")).trim();
  await expectTheDemoToWork(await installInEmptyFolder(`git+${pathToFileURL(process.cwd()).href}#${commit}`));
});
