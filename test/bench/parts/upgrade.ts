import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { loadWorld } from "../data/load.ts";
import { accountsOnly, GLOBAL } from "../data/worlds.ts";
import type { Run } from "../main.ts";
import { type Server, startAmbit } from "../servers/process.ts";
import { graphql, login, send } from "../support/http.ts";
import { inTurns, Meter, millisecondsOf, warmUp } from "../support/measure.ts";
import { DATA_DIR, databaseUrl, query } from "../support/postgres.ts";
import { progress } from "../support/progress.ts";
import { figure, percent, printTable, target } from "../support/report.ts";
import { UPDATE } from "../work.ts";

/** Installs and builds the release once, in the folder that the upgrade tests use too. */
function releaseCommand(): string {
  const script = `import("./test/support/releases.ts").then(async (it) => console.log((await it.buildRelease()).main))`;
  const options = { cwd: new URL("../../..", import.meta.url), encoding: "utf8" } as const;
  return pathToFileURL(execFileSync(process.execPath, ["--import", "tsx", "-e", script], options).trim()).href;
}

/** Updates of these accounts in turn, each to another value than it has. */
async function updatesOf(server: Server, ids: string[]) {
  const token = await login(server.url, `user${GLOBAL.user}`);
  return UPDATE.variants({ ids }, 0).map((variables) => graphql(server.url, token, UPDATE.ambit, variables));
}

/** Upgrades a copy of the release's database while the release goes on writing to it. Then both versions take updates. */
export async function upgrade({ serverUrl, records, seconds }: Run): Promise<void> {
  progress("Building the release");
  const main = releaseCommand();
  const startRelease = (url: string) => startAmbit(url, main, "release");
  const world = { ...accountsOnly(records), name: `release_${records}` };
  await loadWorld(serverUrl, world, startRelease);
  await using stack = new AsyncDisposableStack();
  const copy = async (name: string) => {
    const drop = async () => void (await query(serverUrl, `drop database if exists ${name} with (force)`));
    await drop();
    await query(serverUrl, `create database ${name} template ${world.name} strategy file_copy`);
    stack.defer(drop);
    return databaseUrl(serverUrl, name);
  };
  const [oldUrl, newUrl] = [await copy("not_upgraded"), await copy("upgraded")];
  const ids = (await query(oldUrl, "select id from accounts order by id limit 20000")).map(({ id }) => id);
  const gigabytes = async () =>
    figure(Number((await query(newUrl, "select pg_database_size(current_database()) as size"))[0].size) / 2 ** 30);

  const sizeBefore = await gigabytes();
  const writes: number[] = [];
  let today: Server;
  let ms: number;
  {
    await using release = await startRelease(newUrl);
    const calls = await updatesOf(release, ids.slice(0, 16));
    for (const call of calls) await send(call);
    progress(`Upgrading. Its progress is in ${join(DATA_DIR, "upgrade.log")}`);
    const upgrading = millisecondsOf(async () => (today = stack.use(await startAmbit(newUrl, undefined, "upgrade"))));
    while ((ms = await Promise.race([upgrading, sleep(100, 0)])) === 0) {
      writes.push(await millisecondsOf(() => send(calls[writes.length % calls.length])));
    }
  }
  const log = readFileSync(join(DATA_DIR, "upgrade.log"), "utf8");
  printTable(
    `Upgrading ${figure(records)} accounts from the first release`,
    ["Seconds", "Indexes built", "GB before", "GB after", "Updates by the release meanwhile", "The slowest, ms"],
    [
      [
        ...[figure(ms / 1000), String(log.match(/built the index/g)?.length ?? 0), sizeBefore, await gigabytes()],
        ...[String(writes.length), figure(Math.max(...writes))],
      ],
    ],
  );

  progress("Updates before and after");
  await query(newUrl, "checkpoint");
  const release = stack.use(await startRelease(oldUrl));
  const rows = [];
  for (const some of [ids.slice(0, 16), ids]) {
    const [before, after] = [new Meter(await updatesOf(release, some)), new Meter(await updatesOf(today, some))];
    await warmUp([before, after], seconds * 6);
    await inTurns([before, after], seconds * 2);
    const share = after.rate / before.rate;
    rows.push([some.length.toLocaleString("en"), figure(before.rate), figure(after.rate), percent(share)]);
    target(`Updates of ${rows.at(-1)[0]} accounts keep 85% of the release's rate`, percent(share), share >= 0.85);
  }
  printTable("Updates a second", ["Accounts updated in turn", "The release", "Today", "Share"], rows);
}
