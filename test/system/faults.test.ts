import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { runningEmbeddedUrl } from "../../src/database/embedded/index.js";
import { CreateAccountDocument } from "../generated/graphql.js";
import { Client } from "../support/client.js";
import { query } from "../support/database.js";
import { eventually, postmasterPid, startProcess, temporaryFolder } from "../support/process.js";
import { lockTable, startLogged, temporaryDatabase } from "../server/support.js";
import { expectWhole, startWriters } from "../server/writers.js";

test("kill -9 of PostgreSQL, and of the server, loses no acknowledged write and leaves no half of one", async () => {
  const env = { AMBIT_DATA_DIR: await temporaryFolder() };
  const first = await startProcess(env);
  const admin = await first.admin();
  const writers = startWriters(admin);
  await writers.untilMore(30);

  const backends = "select pid from pg_stat_activity where application_name = 'ambit'";
  const pids = (await query(await runningEmbeddedUrl(env.AMBIT_DATA_DIR), backends)).map(({ pid }) => pid);
  for (const pid of [pids[0], await postmasterPid(env.AMBIT_DATA_DIR)]) process.kill(pid, "SIGKILL");
  await eventually(async () => expect((await fetch(`${first.url}/health`)).status).toBe(503));
  await eventually(async () => expect((await fetch(`${first.url}/health`)).status).toBe(200));
  await writers.untilMore(30);
  expect([...writers.codes]).toEqual(["UNAVAILABLE"]);

  expect(await first.stop("SIGKILL")).toBe("SIGKILL");
  await writers.stop();
  const second = await startProcess(env);
  await expectWhole(await runningEmbeddedUrl(env.AMBIT_DATA_DIR), writers.acknowledged);
  await new Client(second.url, admin.token).run(CreateAccountDocument, { input: { name: "After" } });
});

/** A write that stays under way until the lock is released. */
async function heldWrite(databaseUrl: string, admin: Client) {
  const lock = await lockTable(databaseUrl, "accounts");
  const answer = admin.send(CreateAccountDocument, { input: { name: "Held" } }).catch(() => "cut off");
  await lock.untilWaitedFor();
  return { answer, release: lock.release };
}

const untilClosed = (url: string) => eventually(() => expect(fetch(`${url}/health`)).rejects.toThrow());

test("SIGTERM takes no new request, and finishes the one under way", async () => {
  const DATABASE_URL = await temporaryDatabase();
  const server = await startProcess({ DATABASE_URL });
  const write = await heldWrite(DATABASE_URL, await server.admin());
  const exited = server.stop();
  await untilClosed(server.url);
  await write.release();
  expect(await write.answer).toMatchObject({ errors: [] });
  expect(await exited).toBe(0);
  expect(server.output.stderr).not.toContain("cutting off");
});

test("a second signal ends the drain at once", async () => {
  const DATABASE_URL = await temporaryDatabase();
  const server = await startProcess({ DATABASE_URL });
  const write = await heldWrite(DATABASE_URL, await server.admin());
  void server.stop();
  await untilClosed(server.url);
  await sleep(600);
  expect([await server.stop("SIGINT"), await write.answer]).toEqual([1, "cut off"]);
});

test("the drain ends when its time is up, and what it cuts off is rolled back", async () => {
  const server = await startLogged({ AMBIT_SHUTDOWN_SECONDS: "0", AMBIT_STATEMENT_TIMEOUT_MS: "0" });
  const write = await heldWrite(server.databaseUrl, server.admin);
  await server.stop();
  expect(await write.answer).toBe("cut off");
  await write.release();
  expect(await query(server.databaseUrl, "select from accounts")).toEqual([]);
});
