import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runningEmbeddedUrl } from "../../src/database/embedded/index.js";
import { AccountsDocument } from "../generated/graphql.js";
import { startLogged } from "../server/support.js";
import { expectWhole, startWriters } from "../server/writers.js";
import { ambit } from "../support/cli.js";
import { Client } from "../support/client.js";
import { query } from "../support/database.js";
import { Fixtures } from "../support/fixtures.js";
import { startProcess, temporaryFolder } from "../support/process.js";
import { program, run, useDebianPostgres } from "./debian-postgres.js";

const postgres = useDebianPostgres();

/** The old token still works, and so do search and writing. */
async function expectRestored(client: Client, databaseUrl: string, acknowledged: string[]) {
  await expectWhole(databaseUrl, acknowledged);
  const { accounts } = await client.run(AccountsDocument, { search: "written" });
  expect(accounts.totalCount).toBeGreaterThanOrEqual(acknowledged.length);
  await new Fixtures(client).record("Account");
}

test("the embedded database comes back from a backup under load, from one at rest, and from a plain copy", async () => {
  const folder = await temporaryFolder();
  const env = { AMBIT_DATA_DIR: join(folder, "data") };
  const server = await startProcess(env);
  const admin = await server.admin();
  const writers = startWriters(admin);
  await writers.untilMore(30);
  const beforeBackup = [...writers.acknowledged];
  expect(await ambit(["backup", join(folder, "hot")], env)).toMatchObject({ status: 0, stderr: "" });
  await writers.stop();
  expect([...writers.codes]).toEqual([]);
  expect((await ambit(["backup", join(folder, "hot")], env)).stderr).toContain("already exists");
  expect(await query(await runningEmbeddedUrl(env.AMBIT_DATA_DIR), "select from pg_replication_slots")).toEqual([]);

  await server.stop();
  expect(await ambit(["backup", join(folder, "resting")], env)).toMatchObject({ status: 0, stderr: "" });
  await run("cp", ["-R", env.AMBIT_DATA_DIR, join(folder, "copy")]);
  expect((await readdir(folder)).sort()).toEqual(["copy", "data", "hot", "resting"]);

  const expected = { hot: beforeBackup, resting: writers.acknowledged, copy: writers.acknowledged };
  for (const [name, acknowledged] of Object.entries(expected)) {
    const restored = await startProcess({ AMBIT_DATA_DIR: join(folder, name) });
    const url = await runningEmbeddedUrl(join(folder, name));
    await expectRestored(new Client(restored.url, admin.token), url, acknowledged);
    await restored.stop();
  }
}, 300_000);

test("an own PostgreSQL comes back from pg_dump", async () => {
  const [original, fresh] = [await postgres.createDatabase(), await postgres.createDatabase()];
  const { admin } = await startLogged({ DATABASE_URL: original.url });
  const writers = startWriters(admin);
  await writers.untilMore(30);
  const beforeBackup = [...writers.acknowledged];
  const file = join(await temporaryFolder(), "ambit.dump");
  await run(program("pg_dump"), ["--format=custom", `--file=${file}`, original.url]).finally(writers.stop);
  await run(program("pg_restore"), ["--no-owner", "--single-transaction", `--dbname=${fresh.url}`, file]);
  const restored = await startLogged({ DATABASE_URL: fresh.url });
  await expectRestored(new Client(restored.url, admin.token), fresh.url, beforeBackup);
});
