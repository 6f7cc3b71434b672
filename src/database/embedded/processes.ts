import { readdir, readFile, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { run } from "./account.js";

/**
 * The `cluster_name`, which PostgreSQL shows in the title of each of its processes. It is derived from the folder's
 * identity in the file system, not its path or contents, so that neither a process with a reused pid nor the server of
 * a folder that this one was copied from is mistaken for ours.
 */
export async function clusterName(cluster: string): Promise<string> {
  const { dev, ino } = await stat(cluster, { bigint: true });
  return `ambit-${dev.toString(36)}-${ino.toString(36)}`;
}

/** What postmaster.pid says, which may be left from a server that is long gone. */
export async function readPidFile(cluster: string): Promise<{ pid: number; port: number; ready: boolean } | undefined> {
  const lines = (await readFile(join(cluster, "postmaster.pid"), "utf8").catch(() => undefined))?.split("\n");
  return lines && { pid: Number(lines[0]), port: Number(lines[3]), ready: lines[7]?.trim() === "ready" };
}

export async function isServing(cluster: string, pid: number): Promise<boolean> {
  return process.platform === "win32" ? signal(pid, 0) : (await processesOf(cluster)).includes(pid);
}

/** Ends whatever a killed Ambit or a killed PostgreSQL left running. Only the holder of the folder's lock may call it. */
export async function clearLeftovers(cluster: string): Promise<void> {
  const started = Date.now();
  for (let pids = await processesOf(cluster); pids.length > 0; pids = await processesOf(cluster)) {
    const waited = Date.now() - started;
    if (waited > 30_000) throw new Error(`PostgreSQL still runs in ${cluster}: end process ${pids.join(", ")}.`);
    // SIGQUIT is PostgreSQL's immediate shutdown. The next start replays the log, and loses no commit.
    for (const pid of pids) signal(pid, waited < 3000 ? "SIGQUIT" : "SIGKILL");
    await sleep(50);
  }
  await rm(join(cluster, "postmaster.pid"), { force: true });
}

async function processesOf(cluster: string): Promise<number[]> {
  const name = await clusterName(cluster);
  const title = new RegExp(`^postgres: ${name}: |^/.*/postgres -c cluster_name=${name} `);
  return (await commandLines()).filter(([, command]) => title.test(command)).map(([pid]) => pid);
}

async function commandLines(): Promise<[number, string][]> {
  // On Windows, Node's children end with it.
  if (process.platform === "win32") return [];
  if (process.platform !== "linux") {
    const { stdout } = await run("ps", ["-axww", "-o", "pid=,command="], { maxBuffer: Infinity });
    return [...stdout.matchAll(/^ *(\d+) +(.*)$/gm)].map(([, pid, command]) => [Number(pid), command ?? ""]);
  }
  const found: [number, string][] = [];
  for (const pid of (await readdir("/proc")).filter((name) => /^\d+$/.test(name))) {
    const command = await readFile(`/proc/${pid}/cmdline`, "utf8").catch(() => "");
    found.push([Number(pid), command.replaceAll("\0", " ")]);
  }
  return found;
}

function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}
