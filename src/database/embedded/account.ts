import { execFile } from "node:child_process";
import { promisify } from "node:util";

export const run = promisify(execFile);

/** The account that PostgreSQL runs as. Empty means Ambit's own. */
export interface Account {
  uid?: number;
  gid?: number;
}

/** PostgreSQL refuses to run as root, so root hands it to `nobody`, which exists without changing the system. */
export async function chooseAccount(): Promise<Account> {
  if (process.geteuid?.() !== 0) return {};
  try {
    // macOS gives nobody the id -2 and prints it unsigned, while Node takes signed ids.
    const id = async (flag: string): Promise<number> => Number((await run("id", [flag, "nobody"])).stdout) | 0;
    return { uid: await id("-u"), gid: await id("-g") };
  } catch (cause) {
    const advice = "run Ambit as an ordinary user, or set DATABASE_URL";
    throw new Error(`PostgreSQL cannot run as root and there is no user "nobody": ${advice}.`, { cause });
  }
}

/** Whether the account may enter the folder, or run the program, and pass every folder above it. */
export async function canReach(account: Account, path: string): Promise<boolean> {
  if (account.uid === undefined) return true;
  return run("/bin/sh", ["-c", 'test -x "$0"', path], { ...account, cwd: "/" }).then(
    () => true,
    () => false,
  );
}

/** Makes a folder the account's alone, as PostgreSQL demands. A restored copy may have any owner and modes. */
export async function handOver(account: Account, folder: string): Promise<void> {
  if (process.platform === "win32") return;
  try {
    if (account.uid !== undefined) await run("chown", ["-RhP", `nobody:${(account.gid ?? 0) >>> 0}`, folder]);
    await run("chmod", ["-R", "u+rwX,go-rwx", folder]);
  } catch (cause) {
    throw new Error(`Cannot take over ${folder}: it must be writable, and belong to the user who runs Ambit.`, {
      cause,
    });
  }
}
