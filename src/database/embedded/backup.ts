import { existsSync } from "node:fs";
import { chmod, copyFile, mkdir, mkdtemp, open, readdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join, resolve, sep } from "node:path";
import pg from "pg";
import { clusterFolder, flushFolder, passwordFile } from "./cluster.js";

/** What belongs to the running server alone, or is made anew at a start. */
const LEFT_OUT = /^(postmaster\.(pid|opts)|pg_internal\.init|pgsql_tmp.*)$/;
const LEFT_EMPTY = /^pg_(wal|replslot|dynshmem|notify|serial|snapshots|stat_tmp|subtrans)$/;

/**
 * Copies a running cluster into `target`, which becomes a data folder of its own. The files change as they are copied;
 * the write-ahead log of that time comes along, and the copy's first start replays it. `url` reaches the cluster.
 */
export async function backUp(url: string, dataDir: string, target: string): Promise<void> {
  const folder = resolve(target);
  if (existsSync(folder)) throw new Error(`${folder} already exists. Name a new folder for the backup.`);
  if (folder.startsWith(resolve(dataDir) + sep)) throw new Error(`Name a folder outside ${dataDir} for the backup.`);
  await mkdir(dirname(folder), { recursive: true });
  // The backup is written to a temporary folder, and renamed only when it is complete.
  const staging = await mkdtemp(`${folder}.incomplete-`);
  try {
    await copyCluster(url, clusterFolder(dataDir), clusterFolder(staging));
    await copyDurably(passwordFile(dataDir), passwordFile(staging));
    await flushFolder(staging);
    await rename(staging, folder);
    await flushFolder(dirname(folder));
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

async function copyCluster(url: string, source: string, target: string): Promise<void> {
  const client = new pg.Client({ connectionString: url, ssl: false });
  // A lost connection also fails the next query, which reports it.
  client.on("error", () => undefined);
  await client.connect();
  try {
    // The slot keeps the log from being recycled for as long as this connection lasts.
    await client.query("select pg_create_physical_replication_slot('backup_' || pg_backend_pid(), true, true)");
    await client.query("select pg_backup_start('ambit backup', true)");
    await copyFolder(source, target, (name) => !LEFT_EMPTY.test(name));
    const { rows } = await client.query<{ label: string; last: string }>(
      "select labelfile as label, pg_walfile_name(lsn) as last from pg_backup_stop(false)",
    );
    const { label = "", last = "" } = rows[0] ?? {};
    const first = /\(file (\w{24})\)/.exec(label)?.[1] ?? "";
    for (const name of await readdir(join(source, "pg_wal"))) {
      const isNeeded = name.length === 24 && name >= first && name <= last;
      if (isNeeded) await copyDurably(join(source, "pg_wal", name), join(target, "pg_wal", name));
    }
    // If this succeeds, the connection was never lost, so the slot has protected the log throughout.
    await client.query("select");
    await writeFile(join(target, "backup_label"), label, { mode: 0o600, flush: true });
    for (const changed of [join(target, "pg_wal"), target]) await flushFolder(changed);
  } finally {
    await client.end();
  }
}

/** A file that vanishes during the copy is skipped, which is safe because the write-ahead log records its removal. */
async function copyFolder(source: string, target: string, mayEnter?: (name: string) => boolean): Promise<void> {
  await mkdir(target, { mode: 0o700 });
  for (const entry of (await readdir(source, { withFileTypes: true }).catch(unlessGone)) ?? []) {
    if (LEFT_OUT.test(entry.name)) continue;
    const [from, to] = [join(source, entry.name), join(target, entry.name)];
    if (mayEnter?.(entry.name) === false) await mkdir(to, { mode: 0o700 });
    else if (entry.isDirectory()) await copyFolder(from, to);
    else if (entry.isFile()) await copyDurably(from, to).catch(unlessGone);
    else throw new Error(`Cannot back up ${from}, which is neither a file nor a folder.`);
  }
  await flushFolder(target);
}

async function copyDurably(source: string, target: string): Promise<void> {
  await copyFile(source, target);
  await chmod(target, 0o600);
  const file = await open(target, "r+");
  await file.sync().finally(() => file.close());
}

function unlessGone(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
}
