import { once } from "node:events";
import { mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it, onTestFinished } from "vitest";
import { ProgressBar } from "../../src/cli/import-export/progress-bar.js";
import { ambit } from "../support/cli.js";
import { useServer } from "../support/server.js";

const server = useServer();
const run = (...args: string[]) => ambit(args, { AMBIT_URL: server.url, AMBIT_TOKEN: server.admin.token });
let folder: string;
let file: string;

beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), "ambit-cli-"));
  file = join(folder, "file.csv");
});
afterEach(() => rm(folder, { recursive: true }));

it("imports with options, and exports again", async () => {
  await writeFile(file, "Company;Annual revenue;Notes\nAcme;1.234;x\nBolt;2;y");
  const args = ["import", "Account", file, "--map", "Company=name", "--decimal", "comma"];
  expect(await run(...args, "--dry-run")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Would create 2/),
  });
  expect(await run(...args)).toEqual({
    status: 0,
    stdout: "Created 2, updated 0.\nIgnored columns: Notes\n",
    stderr: "",
  });
  const printed = await run("export", "Account", "--filter", '{"annualRevenue": {"gt": 1000}}');
  expect(printed.stdout.trim().split("\r\n").slice(1)).toEqual([expect.stringContaining(",Acme,,,1234,")]);
  expect(await run("export", "Account", "-o", file, "--search", "acme")).toEqual({ status: 0, stdout: "", stderr: "" });
  expect(await readFile(file, "utf8")).toBe(printed.stdout);
});

it("suggests, and moves in with the options for it", async () => {
  const ownerId = await server.make.user({ username: "gone", enabled: false });
  await writeFile(file, "Deal Name,Stage,Company,Owner\nMoved,Id. Decision Makers,Newly Ltd,gone");
  expect(await run("import", "Opportunity", file)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--auto would read: Deal Name as name, Stage as step, Company as account\n"),
  });
  const options = ["--auto", "--create-missing", "--allow-disabled-owners", "--match", "name"];
  const args = ["import", "Opportunity", file, ...options, "--value", "stage.Id. Decision Makers=proposal"];
  expect((await run(...args)).stdout).toBe("Created 1, updated 0.\nAlso created: 1 Account\n");
  expect((await run(...args)).stdout).toBe("Created 0, updated 0.\n");
  expect(
    await server.sql("select from opportunities where owner_id = $1 and steps::text ~ 'proposal'", [ownerId]),
  ).toHaveLength(1);
});

it("lets no header or name steer the terminal", async () => {
  await writeFile(file, "name,a\x1b[2J\u202eb\nPlain,x");
  expect((await run("import", "Account", file)).stdout).toContain("Ignored columns: a\\u001b[2J\\u202eb\n");
  const name = "a\x9b2J\u202eb";
  const organizationId = await server.make.organization({ name });
  const args = ["explain", organizationId, "--organization", organizationId];
  const [plain, json] = await Promise.all([run(...args), run(...args, "--json")]);
  for (const { stdout } of [plain, json]) expect(stdout).toContain("a\\u009b2J\\u202eb");
  expect(JSON.parse(json.stdout).organizationName).toBe(name);
});

it("lists errors by row, and fails", async () => {
  await writeFile(file, "name,Employees\nAcme,-1");
  expect(await run("import", "Account", file)).toEqual({
    status: 1,
    stdout: "",
    stderr: "Row 2, Employees: employees must be at least 0.\nambit: 1 error. Nothing was stored.\n",
  });
  expect(await run("import", "Acount", file)).toMatchObject({ status: 1, stderr: expect.stringMatching(/Use one of/) });
});

it("keeps the older file if an export breaks off", async () => {
  const breaking = createServer((_, response) => {
    response.writeHead(200, { "content-type": "text/csv" }).write("ambitId\r\n", () => response.destroy());
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void breaking.close());
  await once(breaking, "listening");
  await writeFile(file, "older");
  const url = `http://127.0.0.1:${(breaking.address() as AddressInfo).port}`;
  expect(await run("export", "Account", "-o", file, "--url", url)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/broke off/),
  });
  expect(await readdir(folder)).toEqual(["file.csv"]);
  expect(await readFile(file, "utf8")).toBe("older");
});

it("draws progress on a terminal", () => {
  const written = [];
  const bar = new ProgressBar({ isTTY: true, write: (line) => written.push(line) > 0 });
  bar.show("rows", 1, 2);
  bar.clear();
  expect(written).toEqual([`\r[${"#".repeat(15)}${"-".repeat(15)}]  50% rows\x1b[K`, "\r\x1b[K"]);
});
