import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { chown, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll } from "vitest";
import { chooseAccount } from "../../src/database/embedded/account.js";
import { query } from "../support/database.js";
import { eventually, unusedPort } from "../support/process.js";

export const run = promisify(execFile);
export const program = (name: string) =>
  join("/usr/lib/postgresql", readdirSync("/usr/lib/postgresql").sort()[0], "bin", name);

/** With every character that a URL gives a meaning to. */
export const OWNER_PASSWORD = "p@ss:/?#%&= é";

/** Debian's PostgreSQL for the enclosing file, as a hosting company would hand it out. */
export function useDebianPostgres() {
  const stops: (() => Promise<unknown>)[] = [];
  let count = 0;
  const postgres = {
    folder: "",
    port: 0,
    urlOf: (name: string, port = postgres.port) =>
      `postgres://owner:${encodeURIComponent(OWNER_PASSWORD)}@127.0.0.1:${port}/${name}`,

    /** An empty database, whose owner may do nothing else. */
    async createDatabase(options = "") {
      const name = `crm${++count}`;
      await query(postgres.superuserUrl(), `create database ${name} owner owner ${options}`);
      return { name, url: postgres.urlOf(name) };
    },

    superuserUrl: () => `postgres://postgres:superuser@127.0.0.1:${postgres.port}/postgres`,

    /** Runs a server until the file ends. Neither PostgreSQL nor PgBouncer will run as root. */
    async serve(command: string, args: string[], url: string) {
      const child = spawn(command, args, { ...(await chooseAccount()), cwd: postgres.folder, stdio: "ignore" });
      const exited = once(child, "exit");
      stops.unshift(() => (child.kill("SIGQUIT"), exited));
      await eventually(() => query(url, "select"));
    },
  };
  beforeAll(async () => {
    const account = await chooseAccount();
    const folder = (postgres.folder = await mkdtemp(join(tmpdir(), "ambit-debian-")));
    if (account.uid !== undefined) await chown(folder, account.uid, account.gid);
    await writeFile(join(folder, "password"), "superuser");
    const init = "-D data -U postgres --pwfile=password --auth=scram-sha-256 -E UTF8 --locale=C.UTF-8 --no-sync";
    await run(program("initdb"), init.split(" "), { ...account, cwd: folder });
    postgres.port = await unusedPort();
    const args = ["-D", "data", "-F", "-h", "127.0.0.1", "-p", `${postgres.port}`, "-k", folder];
    await postgres.serve(program("postgres"), args, postgres.superuserUrl());
    await query(postgres.superuserUrl(), `create role owner login password '${OWNER_PASSWORD}'`);
  });
  afterAll(async () => {
    for (const stop of stops) await stop();
    await rm(postgres.folder, { recursive: true, force: true, maxRetries: 10 });
  });
  return postgres;
}
