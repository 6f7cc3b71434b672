import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rename, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

export type Environment = Record<string, string | undefined>;

/** Runs a program to its end, and gives what it printed. Throws if it fails. */
export async function run(cwd: string, command: string, args: string[], env: Environment = {}) {
  const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 2 ** 26 };
  try {
    return (await promisify(execFile)(command, args, options)).stdout;
  } catch (cause) {
    throw new Error(`${cause.message}${cause.stdout ?? ""}`, { cause });
  }
}

/** Starts a program that serves, and gives the URL that it prints. The caller stops it. */
export async function serve(cwd: string, command: string, args: string[], env: Environment = {}) {
  const child = spawn(command, args, { cwd, env: { PATH: process.env.PATH, PORT: "0", ...env } });
  const closed = once(child, "close");
  let output = "";
  const url = await new Promise<string>((resolve, reject) => {
    child.stderr.on("data", (chunk) => (output += chunk));
    child.stdout.on("data", (chunk) => {
      const found = /(http:\/\/127\.0\.0\.1:\d+)\D/.exec((output += chunk));
      if (found) resolve(found[1]);
    });
    closed.then(([status]) => reject(new Error(`The server ended with ${status}: ${output}`)), reject);
  });
  /** Gives the exit code. */
  const stop = async (): Promise<number> => (child.kill("SIGINT"), (await closed)[0]);
  return { url, stop };
}

/** A folder outside the repository that `fill` makes once, and that later runs find ready. */
export async function cachedFolder(name: string, fill: (folder: string) => Promise<unknown>) {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "ambit-tests");
  const folder = join(cache, name);
  if (existsSync(folder)) return folder;
  await mkdir(cache, { recursive: true });
  // It gets its name only when it is whole, so that no run finds half of one.
  const staging = await mkdtemp(`${folder}-`);
  try {
    await fill(staging);
    await rename(staging, folder);
  } catch (error) {
    await rm(staging, { recursive: true, force: true });
    // Another run may have finished the same folder meanwhile.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
