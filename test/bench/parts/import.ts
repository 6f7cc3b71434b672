import assert from "node:assert/strict";
import { createReadStream } from "node:fs";
import { chmod, mkdtempDisposable } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createEmpty } from "../data/load.ts";
import { idSql, importedAccountsSql } from "../data/rows.ts";
import type { Run } from "../main.ts";
import { startAmbit } from "../servers/process.ts";
import { login, send } from "../support/http.ts";
import { median, millisecondsOf } from "../support/measure.ts";
import { query } from "../support/postgres.ts";
import { progress } from "../support/progress.ts";
import { figure, printTable, target, times } from "../support/report.ts";

const COLUMNS = "name, website, phone, annual_revenue, employees";

/** A CSV import beside COPY of the same rows into the same empty table, with its indexes and foreign keys. */
export async function importRows({ serverUrl, records, isShort }: Run): Promise<void> {
  const url = await createEmpty(serverUrl, "imports");
  await using folder = await mkdtempDisposable(join(tmpdir(), "ambit-bench-files-"));
  // PostgreSQL writes and reads the files, and may run as another user.
  await chmod(folder.path, 0o777);
  const write = async (name: string, columns: string, rows: number) => {
    const file = join(folder.path, `${name}.csv`);
    await query(
      url,
      `copy (select ${columns} from (${importedAccountsSql(rows)}) a) to '${file}' (format csv, header)`,
    );
    return file;
  };
  const empty = () => query(url, "truncate accounts, history cascade; checkpoint");

  const rows = records / 10;
  const placement = `${idSql("Account", "n")}, (select id from organizations), (select id from users)`;
  const [copyFile, importFile] = [
    await write("copy", `${placement}, ${COLUMNS}`, rows),
    await write("few", COLUMNS, rows),
  ];
  const copy = `copy accounts (id, organization_id, owner_id, ${COLUMNS}) from '${copyFile}' (format csv, header)`;
  const [copies, imports] = [[], []];
  for (let round = 0; round < (isShort ? 1 : 3); round++) {
    progress(`Copying and importing ${figure(rows)} rows`);
    await empty();
    copies.push(await millisecondsOf(() => query(url, copy)));
    await empty();
    imports.push(await timeImport(url, importFile, rows));
  }
  progress(`Importing ${figure(records)} rows`);
  await empty();
  const many = await timeImport(url, await write("many", COLUMNS, records), records);
  await query(serverUrl, "drop database imports with (force)");

  const few = { ms: median(imports.map(({ ms }) => ms)), memory: median(imports.map(({ memory }) => memory)) };
  printTable(
    "Import",
    ["How", "Rows", "Seconds", "Most resident memory, MB"],
    [
      ["COPY", figure(rows), figure(median(copies) / 1000), ""],
      ["Import", figure(rows), figure(few.ms / 1000), figure(few.memory)],
      ["Import", figure(records), figure(many.ms / 1000), figure(many.memory)],
    ],
  );
  target("An import within 2.5x COPY", times(few.ms / median(copies)), few.ms <= 2.5 * median(copies));
  const growth = many.memory / few.memory;
  target("Flat memory: under 1.25x for ten times the rows", times(growth), growth < 1.25);
}

/** On a server just started, so that its memory is this import's alone. */
async function timeImport(url: string, file: string, rows: number) {
  await using ambit = await startAmbit(url);
  const headers = { authorization: `Bearer ${await login(ambit.url, "admin")}`, "content-type": "text/csv" };
  let memory = 0;
  using sampling = new DisposableStack();
  sampling.use(setInterval(() => (memory = Math.max(memory, ambit.memory())), 250));
  const ms = await millisecondsOf(async () => {
    const answer = await send({ url: `${ambit.url}/import/Account`, headers, body: createReadStream(file) });
    assert.equal(JSON.parse(String(answer)).created, rows);
  });
  return { ms, memory: Math.max(memory, ambit.memory()) };
}
