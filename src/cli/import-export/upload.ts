import { open } from "node:fs/promises";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { printable } from "../text.js";
import {
  type Advice,
  type FileErrors,
  type ImportEvent,
  type ImportResult,
  PROGRESS_TYPE,
  type Suggestion,
} from "../../features/import-export/import/result.js";
import { ProgressBar } from "./progress-bar.js";
import { refusal, type Server, urlWith } from "./server.js";

const SWITCHES = ["dryRun", "auto", "createMissing", "allowDisabledOwners"] as const;
const SETTINGS = ["organizationId", "dateOrder", "decimal", "encoding", "delimiter", "match", "sheet"] as const;

export type ImportFlags = Partial<
  Record<(typeof SWITCHES)[number], boolean> &
    Record<(typeof SETTINGS)[number], string> &
    Record<"map" | "value", [from: string, to: string][]>
>;

interface Answer {
  status: number;
  body: unknown;
}

const count = (number: number): string => number.toLocaleString("en-US");

/** Imports a file, and prints the result. Throws if nothing was imported. */
export async function upload(server: Server, entity: string, file: string, flags: ImportFlags): Promise<void> {
  const { dryRun, map = [], value = [] } = flags;
  const url = urlWith(server, `import/${encodeURIComponent(entity)}`, [
    ...SETTINGS.map((name): [string, string | undefined] => [name, flags[name]]),
    ...SWITCHES.map((name): [string, string | undefined] => [name, flags[name] ? "true" : undefined]),
    ...map.map(([header, field]): [string, string] => [`map.${header}`, field]),
    ...value.map(([cell, replacement]): [string, string] => [`value.${cell}`, replacement]),
  ]);
  const bar = new ProgressBar(process.stderr);
  const { status, body } = await send(server, url, file, bar).finally(() => bar.clear());
  const answer = (body ?? {}) as Partial<ImportResult & FileErrors>;
  const { created, updated, ignoredColumns, ignoredSheets, createdMissing = {}, errors, total } = answer;
  if (errors && total !== undefined) {
    const failure = listErrors({ errors, total });
    for (const line of adviceLines(answer)) console.error(line);
    throw failure;
  }
  if (created === undefined || updated === undefined) throw refusal(status, body);
  console.log(
    dryRun
      ? `Would create ${count(created)} and update ${count(updated)}. Nothing was stored.`
      : `Created ${count(created)}, updated ${count(updated)}.`,
  );
  const missing = Object.entries(createdMissing).map(([name, number]) => `${count(number)} ${name}`);
  if (missing.length > 0)
    console.log(`${dryRun ? "Would also create" : "Also created"}: ${printable(missing.join(", "))}`);
  if (ignoredColumns?.length) console.log(`Ignored columns: ${printable(ignoredColumns.join(", "))}`);
  if (ignoredSheets) console.log(`Ignored sheets: ${printable(ignoredSheets.join(", "))}`);
  // A script's plain import prints its result and nothing else.
  if (dryRun || flags.auto || process.stderr.isTTY) for (const line of adviceLines(answer)) console.error(line);
}

function adviceLines({ suggestions, autoMapped }: Advice): string[] {
  const listed = (list: Suggestion[]): string =>
    printable(list.map(({ column, field }) => `${column} ${field ? `as ${field}` : "skipped"}`).join(", "));
  return [
    ...(autoMapped ? [`Read by --auto: ${listed(autoMapped)}`] : []),
    ...(suggestions ? [`--auto would read: ${listed(suggestions)}`] : []),
  ];
}

async function send(server: Server, url: URL, file: string, bar: ProgressBar): Promise<Answer> {
  const { source, size } = await openSource(file);
  async function* chunks(): AsyncGenerator<Buffer> {
    let sent = 0;
    for await (const chunk of source as AsyncIterable<Buffer>) {
      bar.show("sending", (sent += chunk.length), size ?? 0);
      yield chunk;
    }
    bar.show("checking the file", 0, 0);
  }
  const headers = { authorization: server.authorization, accept: PROGRESS_TYPE, "content-type": "text/csv" };
  try {
    const response = await fetch(url, {
      // Redirects are refused, because fetch would otherwise keep the whole body in memory to send it again.
      method: "POST",
      body: chunks(),
      duplex: "half",
      redirect: "error",
      headers: size === undefined ? headers : { ...headers, "content-length": String(size) },
    }).catch((cause: unknown) => Promise.reject(server.unreachable(cause)));
    if (response.body && response.headers.get("content-type")?.startsWith(PROGRESS_TYPE)) {
      return { status: response.status, body: await follow(Readable.fromWeb(response.body), bar) };
    }
    return { status: response.status, body: await response.json().catch(() => undefined) };
  } finally {
    source.destroy();
  }
}

async function openSource(file: string): Promise<{ source: Readable; size?: number }> {
  if (file === "-") return { source: process.stdin };
  const handle = await open(file).catch((cause: NodeJS.ErrnoException) => {
    throw new Error(cause.code === "ENOENT" ? `There is no file ${file}.` : `Cannot read ${file}: ${cause.code}.`);
  });
  const stats = await handle.stat();
  if (!stats.isDirectory()) return { source: handle.createReadStream(), size: stats.isFile() ? stats.size : undefined };
  await handle.close();
  throw new Error(`${file} is a folder. Name a CSV or .xlsx file.`);
}

/** Shows the progress, and gives the last line. */
async function follow(input: Readable, bar: ProgressBar): Promise<ImportEvent> {
  let cause: unknown;
  try {
    for await (const line of createInterface({ input })) {
      const event = JSON.parse(line) as ImportEvent;
      if (!("rowsDone" in event)) return event;
      bar.show(`${count(event.rowsDone)} of ${count(event.rowCount)} rows`, event.rowsDone, event.rowCount);
    }
  } catch (error) {
    cause = error;
  }
  throw new Error("The connection broke. The file is stored whole or not at all: look before you send it again.", {
    cause,
  });
}

function listErrors({ errors, total }: FileErrors): Error {
  for (const { row, column, message } of errors) {
    const place = [row === null ? "File" : `Row ${row}`, column].filter(Boolean).join(", ");
    console.error(printable(`${place}: ${message}`));
  }
  const listed = total > errors.length ? `, the first ${count(errors.length)} shown` : "";
  return new Error(`${count(total)} ${total === 1 ? "error" : "errors"}${listed}. Nothing was stored.`);
}
