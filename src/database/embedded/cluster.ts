import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { chmod, mkdtemp, open, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { handOver } from "./account.js";
import { majorVersion } from "./binaries.js";
import { type Installation, startProgram } from "./programs.js";

export const role = "ambit";
export const clusterFolder = (dataDir: string): string => join(dataDir, "postgres");
export const passwordFile = (dataDir: string): string => join(dataDir, "postgres-password");
const stagingPrefix = "postgres-initdb-";

export async function readPassword(dataDir: string): Promise<string> {
  return (await readFile(passwordFile(dataDir), "utf8")).trim();
}

/** Leaves a complete cluster in the data folder, with the owner and modes that PostgreSQL demands. */
export async function prepareCluster(installation: Installation, dataDir: string, durable: boolean): Promise<void> {
  for (const name of await readdir(dataDir)) {
    if (!name.startsWith(stagingPrefix)) continue;
    // An orphaned initdb may still be writing there. What remains is in nobody's way, and goes at the next start.
    await rm(join(dataDir, name), { recursive: true, force: true }).catch(() => undefined);
  }
  if (!existsSync(clusterFolder(dataDir))) await createCluster(installation, dataDir, durable);
  if (!existsSync(join(clusterFolder(dataDir), "PG_VERSION")) || !existsSync(passwordFile(dataDir))) {
    throw new Error(`The data folder ${dataDir} is incomplete: restore both postgres/ and postgres-password into it.`);
  }
  await refuseOtherVersion(dataDir);
  await chmod(passwordFile(dataDir), 0o600);
  await handOver(installation.account, clusterFolder(dataDir));
}

async function refuseOtherVersion(dataDir: string): Promise<void> {
  const theirs = parseInt(await readFile(join(clusterFolder(dataDir), "PG_VERSION"), "utf8"));
  const ours = await majorVersion();
  // PostgreSQL itself reports a file that holds no number.
  if (theirs === ours || Number.isNaN(theirs)) return;
  const advice =
    theirs > ours
      ? "Run the newer Ambit that made it."
      : "Start the Ambit that made it, save the database with pg_dump, and restore that as docs/operations.md says under Upgrading.";
  throw new Error(
    `The data folder ${dataDir} was made by PostgreSQL ${theirs}, but this Ambit runs ${ours}. ${advice}`,
  );
}

/**
 * Creates the cluster in a temporary folder and renames it when complete, so an interrupted start leaves no half-made
 * cluster.
 */
async function createCluster(installation: Installation, dataDir: string, durable: boolean): Promise<void> {
  const password = randomBytes(24).toString("hex");
  await writeFile(passwordFile(dataDir), `${password}\n`, { mode: 0o600, flush: true });
  const staging = await mkdtemp(join(dataDir, stagingPrefix));
  try {
    await writeFile(join(staging, "password"), password, { mode: 0o600 });
    await handOver(installation.account, staging);
    // ICU sorts and folds case, but pg_trgm asks the C library what a letter is: plain C knows only ASCII.
    let failure = await initdb(
      installation,
      staging,
      durable,
      process.platform === "linux" ? "C.UTF-8" : "en_US.UTF-8",
    );
    if (failure?.includes("locale")) failure = await initdb(installation, staging, durable, "C");
    if (failure) throw new Error(`Cannot create the database in ${dataDir}: ${failure}`);
    await rename(join(staging, "cluster"), clusterFolder(dataDir));
    if (durable) await flushFolder(dataDir);
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

async function initdb(
  installation: Installation,
  staging: string,
  durable: boolean,
  characterLocale: string,
): Promise<string | undefined> {
  const { ended } = await startProgram(installation, "initdb", staging, (folder) => [
    `--pgdata=${join(folder, "cluster")}`,
    `--pwfile=${join(folder, "password")}`,
    `--username=${role}`,
    "--auth=scram-sha-256",
    "--encoding=UTF8",
    "--locale-provider=icu",
    "--icu-locale=und",
    "--locale=C",
    `--lc-ctype=${characterLocale}`,
    ...(durable ? [] : ["--no-sync"]),
  ]);
  return ended;
}

export async function flushFolder(folder: string): Promise<void> {
  if (process.platform === "win32") return;
  const handle = await open(folder, "r");
  await handle.sync().finally(() => handle.close());
}
