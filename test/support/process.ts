import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { AMBIT } from "./cli.js";
import { Client } from "./client.js";
import { PASSWORD } from "./fixtures.js";

type Environment = Record<string, string | undefined>;

/** Repeats `check` until it stops throwing. Patient, since the machine may be busy. */
export const eventually = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 60_000, interval: 25 });

/** `ambit serve` as a process of its own, which ends with the test at the latest. */
export function spawnServer(env: Environment, args: string[] = []) {
  const child = spawn(process.execPath, [AMBIT, "serve", ...args], {
    env: { PATH: process.env.PATH, PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD, ...env },
  });
  const output = { stdout: "", stderr: "" };
  child.stderr.on("data", (chunk) => (output.stderr += chunk));
  const exited = once(child, "close").then(([code, signal]): number | string => code ?? signal);
  const ready = new Promise<string>((resolve, reject) => {
    child.stdout.on("data", (chunk) => {
      const url = /API: (\S+)\/graphql\n/.exec((output.stdout += chunk))?.[1];
      if (url) resolve(url);
    });
    void exited.then((status) => reject(new Error(`The server ended with ${status}: ${output.stderr}`)));
  });
  ready.catch(() => undefined);
  /** Gives the exit code, or the signal that ended it. */
  const stop = (signal: NodeJS.Signals = "SIGTERM") => (child.kill(signal), exited);
  onTestFinished(async () => void (await stop()));
  return { child, output, exited, ready, stop };
}

export async function startProcess(env: Environment, args: string[] = []) {
  const server = spawnServer(env, args);
  const url = await server.ready;
  const anonymous = new Client(url);
  return { ...server, url, anonymous, admin: () => anonymous.login("admin", PASSWORD) };
}

/** A folder that goes when the test ends, after the processes that were started later. */
export async function temporaryFolder() {
  const folder = await mkdtemp(join(tmpdir(), "ambit-process-"));
  onTestFinished(() => rm(folder, { recursive: true, force: true, maxRetries: 10 }));
  return folder;
}

export async function postmasterPid(dataDir: string) {
  return parseInt(await readFile(join(dataDir, "postgres", "postmaster.pid"), "utf8"));
}

export async function unusedPort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}
