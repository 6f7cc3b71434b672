import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { DATA_DIR } from "../support/postgres.ts";

export const PASSWORD = "only for the benchmark";
const MAIN = "../../../dist/src/cli/main.js";

export interface Server extends AsyncDisposable {
  url: string;
  /** Resident now, in MB. */
  memory(): number;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Runs a script on this same Node, with its output in a log file, and waits until it answers. */
async function startServer(name: string, script: string, args: string[], env: object): Promise<Server> {
  const port = await freePort();
  const logFile = join(DATA_DIR, `${name}.log`);
  const log = openSync(logFile, "w");
  const child = spawn(process.execPath, [fileURLToPath(new URL(script, import.meta.url)), ...args], {
    env: { PATH: process.env.PATH, PORT: String(port), ...env },
    stdio: ["ignore", log, log],
  });
  closeSync(log);
  const ended = once(child, "exit");
  const kill = () => void child.kill();
  process.on("exit", kill);
  const url = `http://127.0.0.1:${port}`;
  while (!(await fetch(`${url}/health`).catch(() => undefined))) {
    if (child.exitCode !== null) throw new Error(`${name} did not start:\n${readFileSync(logFile, "utf8")}`);
    await sleep(100);
  }
  return {
    url,
    memory: () => Number(execFileSync("ps", ["-o", "rss=", "-p", String(child.pid)], { encoding: "utf8" })) / 1024,
    async [Symbol.asyncDispose]() {
      process.off("exit", kill);
      kill();
      await ended;
    },
  };
}

/** `main` is the command of another version than this one. */
export const startAmbit = (DATABASE_URL: string, main = MAIN, name = "ambit") =>
  startServer(name, main, ["serve"], { DATABASE_URL, AMBIT_ADMIN_PASSWORD: PASSWORD });

export const startAmbitWith = (env: { DATABASE_URL: string; DATABASE_REPLICA_URLS?: string }) =>
  startServer("ambit", MAIN, ["serve"], env);

export const startPeer = (DATABASE_URL: string) =>
  startServer("peer", "peer.ts", [], { DATABASE_URL, NODE_ENV: "production", GRAPHILE_ENV: "production" });

export const startFloor = (DATABASE_URL: string) => startServer("floor", "floor.ts", [], { DATABASE_URL });
