import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { runningEmbeddedUrl, startEmbeddedPostgres } from "../../src/database/embedded/index.js";
import { eventually, isAlive, postmasterPid, query } from "./embedded-support.js";

const root = mkdtempSync(join(tmpdir(), "ambit embedded "));
const dataDir = join(root, "data folder");
afterAll(() => rmSync(root, { recursive: true, force: true }));

describe("a running embedded PostgreSQL", () => {
  const log: string[] = [];
  let server;
  beforeAll(async () => {
    server = await startEmbeddedPostgres({ dataDir, settings: { work_mem: "5MB" }, onLog: (line) => log.push(line) });
    await query(server.url, "create table kept as select 'acknowledged' as value");
  });
  afterAll(() => server.stop());

  it("is durable, private and in UTC, and takes settings", async () => {
    const expected = {
      fsync: "on",
      jit: "off",
      listen_addresses: "127.0.0.1",
      unix_socket_directories: "",
      server_encoding: "UTF8",
      TimeZone: "UTC",
      work_mem: "5MB",
    };
    const rows = await query(server.url, "select name, current_setting(name) as value from pg_settings");
    expect(Object.fromEntries(rows.map(({ name, value }) => [name, value]))).toMatchObject(expected);
    expect(statSync(join(dataDir, "postgres-password")).mode & 0o777).toBe(0o600);
    expect(statSync(root).mode & 0o777).toBe(0o700);
    await expect(query(server.url.replace(/:\w+@/, ":wrong@"), "select")).rejects.toThrow(/password authentication/);
  });

  it("sorts, folds and indexes names beyond ASCII", async () => {
    await query(server.url, "create extension pg_trgm");
    const sql = `select array(select unnest('{Zoe,Émile,adam,eve}'::text[]) order by 1) as sorted,
      lower('ÉЖ') as folded, cardinality(show_trgm('Жук')) as trigrams`;
    expect(await query(server.url, sql)).toEqual([
      { sorted: ["adam", "Émile", "eve", "Zoe"], folded: "éж", trigrams: 4 },
    ]);
  });

  it("refuses a second start in one line, and tells where it runs", async () => {
    await expect(startEmbeddedPostgres({ dataDir })).rejects.toThrow(/^The data folder .* is in use by another.*$/);
    expect(await runningEmbeddedUrl(dataDir)).toBe(server.url);
    expect(await runningEmbeddedUrl(join(root, "missing"))).toBeUndefined();
  });

  it("comes back on the same port after kill -9, though a busy backend lingers", async () => {
    const busy = new pg.Client(server.url).on("error", () => {});
    await busy.connect();
    onTestFinished(() => busy.end());
    const [{ pid }] = (await busy.query("select pg_backend_pid() as pid")).rows;
    const endless = busy.query("do $$ begin while clock_timestamp() < now() + '60s' loop end loop; end $$");
    const outcome = endless.catch(() => "cut off");
    const active = `select from pg_stat_activity where pid = ${pid} and state = 'active'`;
    await eventually(async () => expect(await query(server.url, active)).toHaveLength(1));
    const killed = postmasterPid(dataDir);
    process.kill(killed, "SIGKILL");

    expect(await outcome).toBe("cut off");
    await eventually(async () => expect(await query(server.url, "table kept")).toEqual([{ value: "acknowledged" }]));
    expect(postmasterPid(dataDir)).not.toBe(killed);
    expect(log).toContain("PostgreSQL is down (ended by SIGKILL); starting it again");
  });

  it("stops cleanly, and may be told twice", async () => {
    const pid = postmasterPid(dataDir);
    await Promise.all([server.stop(), server.stop()]);
    expect(isAlive(pid)).toBe(false);
    expect(log.at(-1)).toMatch(/database system is shut down/);
    expect(await runningEmbeddedUrl(dataDir)).toBeUndefined();
  });
});

describe("a stopped data folder", () => {
  const start = async (folder) => {
    const server = await startEmbeddedPostgres({ dataDir: folder, settings: { fsync: "off" } });
    onTestFinished(() => server.stop());
    return server;
  };
  const copy = (name) => {
    execFileSync("cp", ["-R", dataDir, join(root, name)]);
    return join(root, name);
  };

  it("starts from a copy with other owners and modes, and leaves the running original alone", async () => {
    const restored = copy("restored");
    execFileSync("chmod", ["-R", "a+rX,u-w", join(restored, "postgres"), join(restored, "postgres-password")]);
    if (process.getuid?.() === 0) execFileSync("chown", ["-R", "4321:4321", restored]);
    const original = await start(dataDir);
    const pid = postmasterPid(dataDir);
    execFileSync("chmod", ["u+w", join(restored, "postgres")]);
    writeFileSync(join(restored, "postgres/postmaster.pid"), readFileSync(join(dataDir, "postgres/postmaster.pid")));
    expect(await runningEmbeddedUrl(restored)).toBeUndefined();

    expect(await query((await start(restored)).url, "table kept")).toEqual([{ value: "acknowledged" }]);
    expect(statSync(join(restored, "postgres-password")).mode & 0o777).toBe(0o600);
    expect(await query(original.url, "table kept")).toHaveLength(1);
    expect(postmasterPid(dataDir)).toBe(pid);
  });

  it("stops in the middle of a restart", async () => {
    const server = await start(dataDir);
    const killed = postmasterPid(dataDir);
    process.kill(killed, "SIGKILL");
    await eventually(() => expect(postmasterPid(dataDir)).not.toBe(killed));
    await server.stop();
    await expect(query(server.url, "select")).rejects.toThrow(/ECONNREFUSED/);
  });

  it("names a bad setting in one line, and is free again afterwards", async () => {
    await expect(startEmbeddedPostgres({ dataDir, settings: { work_mem: "plenty" } })).rejects.toThrow(
      /^PostgreSQL did not start .*"work_mem": "plenty"$/,
    );
    expect(await query((await start(dataDir)).url, "table kept")).toHaveLength(1);
  });

  it("keeps the data of an incomplete copy", async () => {
    const partial = copy("partial");
    rmSync(join(partial, "postgres-password"));
    await expect(start(partial)).rejects.toThrow(/is incomplete: restore both/);
    expect(existsSync(join(partial, "postgres/PG_VERSION"))).toBe(true);
  });

  it("refuses a file as the folder", async () => {
    await expect(start(join(dataDir, "lock"))).rejects.toThrow(/it must be a folder/);
  });
});

it.each([
  ["17", /made by PostgreSQL 17, but this Ambit runs 18\. .*pg_dump/],
  ["19", /made by PostgreSQL 19, but this Ambit runs 18\. Run the newer/],
])("says what to do with a data folder of PostgreSQL %s", async (version, advice) => {
  const folder = join(root, `version ${version}`);
  mkdirSync(join(folder, "postgres"), { recursive: true });
  writeFileSync(join(folder, "postgres", "PG_VERSION"), `${version}\n`);
  writeFileSync(join(folder, "postgres-password"), "secret\n");
  await expect(startEmbeddedPostgres({ dataDir: folder })).rejects.toThrow(advice);
});
