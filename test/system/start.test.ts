import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runningEmbeddedUrl } from "../../src/database/embedded/index.js";
import { migrate } from "../../src/database/migrate.js";
import { MIGRATIONS } from "../../src/database/migrations/index.js";
import { start } from "../../src/server/start.js";
import { ViewerDocument } from "../generated/graphql.js";
import { ambit } from "../support/cli.js";
import { query } from "../support/database.js";
import { eventually, spawnServer, startProcess, temporaryFolder, unusedPort } from "../support/process.js";
import { temporaryDatabase } from "../server/support.js";

const passwordIn = (text: string) => /^Password: (\S+)$/m.exec(text)?.[1];
const hasPostgres = (dataDir: string) => existsSync(join(dataDir, "postgres", "postmaster.pid"));

async function expectOneLine(args: string[], env: Record<string, string>, text: string) {
  const { status, stdout, stderr } = await ambit(args, { PORT: "0", ...env });
  expect({ status, stdout, stderr }).toEqual({ status: 1, stdout: "", stderr: expect.stringMatching(/^ambit: .+\n$/) });
  expect(stderr).toContain(text);
  expect(stderr).not.toContain("SECRET");
}

test("a data folder's life: first start, refusals, new passwords and Ctrl-C", async () => {
  const env = { AMBIT_DATA_DIR: await temporaryFolder(), AMBIT_ADMIN_PASSWORD: undefined };
  await expectOneLine(["reset-password", "admin"], env, "There is no database in");
  const first = await startProcess(env);
  const generated = passwordIn(first.output.stdout);
  const admin = await first.anonymous.login("admin", generated);
  const counts = await admin.run("{ organizations { totalCount } users { totalCount } accounts { totalCount } }");
  expect(Object.values(counts).map(({ totalCount }) => totalCount)).toEqual([1, 1, 0]);

  const loggedRequests = () => first.output.stderr.match(/"msg":"request"/g)?.length;
  await eventually(() => expect(loggedRequests()).toBe(2));

  const { port } = new URL(first.url);
  await expectOneLine(["serve"], { ...env, PORT: port }, `Port ${port} is in use`);
  await expectOneLine(["serve"], env, "is in use by another Ambit");
  await expectOneLine(["reset-password", "nobody"], env, 'no user named "nobody"');
  await first.anonymous.login("admin", passwordIn((await ambit(["reset-password", "admin"], env)).stdout));
  expect((await admin.fail(ViewerDocument)).code).toBe("UNAUTHENTICATED");

  expect(await first.stop("SIGINT")).toBe(0);
  expect(hasPostgres(env.AMBIT_DATA_DIR)).toBe(false);
  expect(loggedRequests()).toBe(4);
  expect(first.output.stderr).not.toContain(generated);
  for (const line of first.output.stderr.trim().split("\n")) expect(JSON.parse(line).level).toBe("info");

  const whileStopped = passwordIn((await ambit(["reset-password", "ADMIN"], env)).stdout);
  expect(hasPostgres(env.AMBIT_DATA_DIR)).toBe(false);
  const second = await startProcess(env);
  expect(second.output.stdout).not.toContain("Password");
  await second.anonymous.login("admin", whileStopped);
  expect(await second.stop("SIGHUP")).toBe(0);
});

test("a signal during the first start leaves nothing running, and the demo then starts whole", async () => {
  const env = { AMBIT_DATA_DIR: await temporaryFolder(), DATABASE_URL: "postgres://127.0.0.1:1/unused" };
  const demoDir = join(env.AMBIT_DATA_DIR, "demo");
  const interrupted = spawnServer(env, ["--demo"]);
  await eventually(() => expect(existsSync(join(demoDir, "postgres-password"))).toBe(true));
  expect(await interrupted.stop()).toBe(0);
  expect([interrupted.output.stdout, await runningEmbeddedUrl(demoDir)]).toEqual(["", undefined]);

  const demo = await startProcess(env, ["--demo"]);
  await eventually(() => expect(demo.output.stdout).toContain("Log in as any of these"));
  const [, password, username] = /with the password (\S+):\n +(\S+)/.exec(demo.output.stdout);
  expect((await (await demo.anonymous.login(username, password)).run(ViewerDocument)).viewer.user.username).toBe(
    username,
  );
  expect(existsSync(join(env.AMBIT_DATA_DIR, "postgres"))).toBe(false);
});

test("a database or a setting that cannot work gets one line, without its secrets", async () => {
  const missing = Object.assign(new URL(await temporaryDatabase()), { pathname: "/missing" }).href;
  await expectOneLine(["serve"], { DATABASE_URL: missing }, 'DATABASE_URL: database "missing" does not exist');
  const closed = `postgres://ambit:SECRET@localhost:${await unusedPort()}/ambit`;
  await expectOneLine(["serve"], { DATABASE_URL: closed }, "DATABASE_URL: connect ECONNREFUSED");
  await expectOneLine(["serve"], { DATABASE_URL: "mysql://SECRET", PORT: "x" }, "PORT must be a whole number");
});

test("has --help and --version", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(await ambit(["--version"])).toEqual({ status: 0, stdout: `${version}\n`, stderr: "" });
  expect((await ambit(["serve", "--help"])).stdout).toContain("DATABASE_URL");
});

test("refuses an entity that lacks its migration", async () => {
  const env = { PORT: "0", DATABASE_URL: await temporaryDatabase() };
  await migrate(env.DATABASE_URL, MIGRATIONS);
  await query(env.DATABASE_URL, "alter table accounts drop column employees");
  await expect(start({ env })).rejects.toThrow("no column accounts.employees for the entity Account. Add a migration");
});
