import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { clusterFolder } from "../../../dist/src/database/embedded/cluster.js";
import { startEmbeddedPostgres } from "../../../dist/src/database/embedded/index.js";
import { loadWorld } from "../data/load.ts";
import { company, VIEWERS } from "../data/worlds.ts";
import { startAmbitWith } from "../servers/process.ts";
import { type Call, graphql, login, send } from "../support/http.ts";
import { CONNECTIONS } from "../support/measure.ts";
import { DATA_DIR, databaseUrl } from "../support/postgres.ts";
import { figure, percent, printTable } from "../support/report.ts";
import { samplesFor, WORK, type Work } from "../work.ts";

const RECORDS = 100_000;
const REQUESTS = 2000;
const MEASURED = WORK.filter(({ name }) => ["first page", "filter, count", "search", "one by id"].includes(name));

/** The processor time that a PostgreSQL server's running processes have used, in microseconds. Linux only. */
function processorTime(dataDir: string): number {
  const [server] = readFileSync(join(clusterFolder(dataDir), "postmaster.pid"), "utf8").split("\n");
  const children = execFileSync("pgrep", ["-P", server], { encoding: "utf8" }).trim().split("\n");
  const nanoseconds = (pid: string) => Number(readFileSync(`/proc/${pid}/schedstat`, "utf8").split(" ")[0]);
  return [server, ...children].reduce((sum, pid) => sum + nanoseconds(pid) / 1000, 0);
}

async function sendAll(calls: Call[]): Promise<void> {
  let sent = 0;
  const keepSending = async () => {
    while (sent < REQUESTS) await send(calls[sent++ % calls.length]);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, keepSending));
}

/** How much of the primary's work a replica takes. A standby copies a whole cluster, so this has a small one of its own. */
export async function replica(): Promise<void> {
  const [primaryDir, standbyDir] = [`${DATA_DIR}-primary`, `${DATA_DIR}-standby`];
  const world = company(RECORDS);
  await using stack = new AsyncDisposableStack();
  const start = async (dataDir: string) => stack.adopt(await startEmbeddedPostgres({ dataDir }), ({ stop }) => stop());
  stack.defer(() => [primaryDir, standbyDir].forEach((folder) => rmSync(folder, { recursive: true, force: true })));

  const loading = await start(primaryDir);
  await loadWorld(loading.url, world);
  await loading.stop();
  execFileSync("cp", ["-a", primaryDir, standbyDir]);
  const primary = await start(primaryDir);
  writeFileSync(join(clusterFolder(standbyDir), "standby.signal"), "");
  appendFileSync(join(clusterFolder(standbyDir), "postgresql.auto.conf"), `primary_conninfo = '${primary.url}'\n`);
  const [url, standbyUrl] = [primary, await start(standbyDir)].map((server) => databaseUrl(server.url, world.name));

  /** The primary's time for one request of each kind, with all viewers taking turns. */
  async function measure(DATABASE_REPLICA_URLS?: string): Promise<number[]> {
    await using ambit = await startAmbitWith({ DATABASE_URL: url, DATABASE_REPLICA_URLS });
    const seats = [];
    for (const person of VIEWERS) {
      seats.push({ token: await login(ambit.url, `user${person.user}`), samples: await samplesFor(url, person) });
    }
    const callsFor = (work: Work): Call[] =>
      seats.flatMap(({ token, samples }) =>
        (work.variants?.(samples, 0) ?? [{}]).map((variables) => graphql(ambit.url, token, work.ambit, variables)),
      );
    const times = [];
    for (const calls of MEASURED.map(callsFor)) {
      await sendAll(calls);
      const before = processorTime(primaryDir);
      await sendAll(calls);
      times.push((processorTime(primaryDir) - before) / REQUESTS);
    }
    return times;
  }
  const alone = await measure();
  const helped = await measure(standbyUrl);

  printTable(
    "The primary's processor time for a request",
    ["Work", "Alone, µs", "With a replica, µs", "Leaves the primary"],
    MEASURED.map(({ name }, index) => [
      name,
      figure(alone[index]),
      figure(helped[index]),
      percent(1 - helped[index] / alone[index]),
    ]),
  );
}
