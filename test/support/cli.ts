import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";

/** The built command line. `npm test` builds it first. */
export const AMBIT = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));

export function ambit(args: string[], env: Record<string, string | undefined> = {}) {
  return new Promise<{ status: number | string; stdout: string; stderr: string }>((resolve) => {
    const options = { env: { PATH: process.env.PATH, ...env }, timeout: 60_000, maxBuffer: 2 ** 26 };
    execFile(process.execPath, [AMBIT, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}
