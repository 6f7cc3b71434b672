import { type ChildProcess, spawn } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { type Account, canReach } from "./account.js";

/** Where PostgreSQL's programs are, who runs them, and where their output goes. */
export interface Installation {
  binaries: string;
  account: Account;
  log: (line: string) => void;
}

export interface Program {
  child: ChildProcess;
  /** Settles when the program has ended, with its reason in one line unless it succeeded. */
  ended: Promise<string | undefined>;
}

/** Starts a program in `folder`. `argumentsFor` is given the name under which the program can reach that folder. */
export async function startProgram(
  { binaries, account, log }: Installation,
  name: string,
  folder: string,
  argumentsFor: (folder: string) => string[],
): Promise<Program> {
  const reachable = await canReach(account, folder);
  if (!reachable && process.platform !== "linux") {
    throw new Error(`PostgreSQL runs as "nobody", who cannot reach ${folder}: run Ambit as an ordinary user.`);
  }
  // An inherited descriptor leads into the folder without passing through the private ones above it.
  const inherited = reachable ? [] : [openSync(folder, "r")];
  try {
    const child = spawn(join(binaries, name), argumentsFor(reachable ? folder : "/proc/self/fd/3"), {
      ...account,
      cwd: folder,
      env: environment(),
      stdio: ["ignore", "ignore", "pipe", ...inherited],
      // `detached`, or `windowsHide` on Windows, keeps the terminal's Ctrl-C from reaching PostgreSQL, so that requests
      // can finish before the database stops.
      detached: process.platform !== "win32",
      windowsHide: true,
    });
    return { child, ended: watch(child, log) };
  } finally {
    inherited.forEach((descriptor) => closeSync(descriptor));
  }
}

/** Ambit's secrets, and any PG variables meant for another server, stay out of PostgreSQL's environment. */
function environment(): NodeJS.ProcessEnv {
  const needed = /^(PATH|(DY)?LD_LIBRARY_PATH|NIX_LD.*|SYSTEMROOT|COMSPEC|TEMP|TMP)$/i;
  const kept = Object.entries(process.env).filter(([name]) => needed.test(name));
  return { ...Object.fromEntries(kept), LC_ALL: "C", TZ: "UTC" };
}

function watch(child: ChildProcess, log: Installation["log"]): Promise<string | undefined> {
  let complaint: string | undefined;
  if (child.stderr) {
    createInterface({ input: child.stderr }).on("line", (line) => {
      if (/FATAL|PANIC|error|could not/.test(line)) complaint = line.trim();
      log(line);
    });
  }
  return new Promise((resolve) => {
    child.on("error", (error) => resolve(error.message));
    // Backends keep the pipe open after their parent is killed, so a death by signal cannot wait for "close".
    const settle = (code: number | null): void => resolve(code === 0 ? undefined : (complaint ?? `exit code ${code}`));
    child.on("exit", (code, signal) => {
      if (signal) resolve(`ended by ${signal}`);
      else setTimeout(settle, 1000, code).unref();
    });
    child.on("close", settle);
  });
}
