import { rm } from "node:fs/promises";
import { join } from "node:path";
import { Client } from "./client.js";
import { PASSWORD } from "./fixtures.js";
import { cachedFolder, type Environment, run, serve } from "./programs.js";

/** Every release, oldest first. The tests in test/system/upgrade hold today's code to each of them. */
export const RELEASES = [{ version: "1.0.0", commit: "74453456bd7f1cf4e4e663c5fad4e64479b32927" }];

/** For a test or hook that may be the first to install and build a release. */
export const BUILD_TIME_MS = 900_000;

/**
 * One built version of Ambit. To test an upgrade, `serve` a release, store something and stop it. Then `serve` TODAY
 * with the same AMBIT_DATA_DIR or DATABASE_URL.
 */
export class Build {
  readonly main: string;

  constructor(readonly folder: string) {
    this.main = join(folder, "dist/src/server/cli/main.js");
  }

  /** `ambit serve`. The caller stops it. */
  async serve(env: Environment, args: string[] = []) {
    const settings = { AMBIT_ADMIN_PASSWORD: PASSWORD, AMBIT_LOG_LEVEL: "error", ...env };
    const server = await serve(this.folder, process.execPath, [this.main, "serve", ...args], settings);
    return { ...server, admin: () => new Client(server.url).login("admin", PASSWORD) };
  }

  /** Any other command, through the client's server and with its token. Gives what it printed, or throws. */
  command({ url, token }: Client, ...args: string[]) {
    return run(this.folder, process.execPath, [this.main, ...args], { AMBIT_URL: url, AMBIT_TOKEN: token });
  }
}

export const TODAY = new Build(process.cwd());

/** The commit as git has it, built with the dependencies of its own lock file. */
export async function buildRelease({ commit } = RELEASES[0]) {
  const folder = await cachedFolder(`release-${commit}`, async (folder) => {
    await run(".", "git", ["cat-file", "-e", `${commit}^{commit}`]).catch((cause) => {
      const advice = "The upgrade tests need the whole history: in a shallow clone, run git fetch --unshallow.";
      throw new Error(`Git does not have the release ${commit}. ${advice}`, { cause });
    });
    const archive = join(folder, "source.tar");
    await run(".", "git", ["archive", "--output", archive, commit]);
    await run(folder, "tar", ["-xf", archive]);
    await rm(archive);
    // Its `prepare` script builds it.
    await run(folder, "npm", ["ci", "--include=dev", "--prefer-offline", "--no-audit", "--no-fund"]);
  });
  return new Build(folder);
}
