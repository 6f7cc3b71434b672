import { spawnSync } from "node:child_process";
import { closeSync, constants, openSync } from "node:fs";
import { join } from "node:path";

/** Flags that lock a file as it opens, which Node passes on but does not name: O_EXLOCK and UV_FS_O_EXLOCK. */
const lockingFlags: Partial<Record<NodeJS.Platform, number>> = {
  darwin: 0x20 | constants.O_NONBLOCK,
  win32: 0x10000000,
};

/**
 * Locks the data folder and returns the function that unlocks it. The kernel holds the lock, so it ends with the
 * process however that dies, and it is no part of a copy of the folder.
 */
export function lockFolder(dataDir: string): () => void {
  const inUse = new Error(`The data folder ${dataDir} is in use by another Ambit: stop it, or set AMBIT_DATA_DIR.`);
  const flags = lockingFlags[process.platform];
  let file: number;
  try {
    file = openSync(join(dataDir, "lock"), constants.O_RDONLY | constants.O_CREAT | (flags ?? 0), 0o600);
  } catch (error) {
    throw ["EAGAIN", "EBUSY"].includes((error as NodeJS.ErrnoException).code ?? "") ? inUse : error;
  }
  if (flags === undefined) {
    // The lock belongs to the open file, so it stays with this process after flock(1) has exited.
    const { status, stderr, error } = spawnSync("flock", ["-n", "3"], { stdio: ["ignore", "ignore", "pipe", file] });
    if (status !== 0) {
      closeSync(file);
      const reason = error?.message ?? stderr.toString().trim();
      throw reason ? new Error(`Cannot lock the data folder ${dataDir} with the flock command: ${reason}`) : inUse;
    }
  }
  return () => closeSync(file);
}
