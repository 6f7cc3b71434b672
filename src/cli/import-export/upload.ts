import { open } from "node:fs/promises";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { printable } from "../text.js";
import {
  type FileErrors,
  type ImportEvent,
  type ImportResult,
  PROGRESS_TYPE,
} from "../../features/import-export/import/result.js";
import { ProgressBar } from "./progress-bar.js";
import { refusal, type Server, urlWith } from "./server.js";

export type ImportFlags = { dryRun?: boolean; map?: [header: string, field: string][] } & Partial<
  Record<"organizationId" | "dateOrder" | "decimal" | "encoding" | "delimiter", string>
>;

interface Answer {
  status: number;
  body: unknown;
}

const count = (number: number): string => number.toLocaleString("en-US");

/** Imports a file, and prints the result. Throws if nothing was imported. */
export async function upload(server: Server, entity: string, file: string, flags: ImportFlags): Promise<void> {
  const { dryRun, map = [], ...options } = flags;
  const url = urlWith(server, `import/${encodeURIComponent(entity)}`, [
    ...Object.entries(options),
    ...map.map(([header, field]): [string, string] => [`map.${header}`, field]),
    ["dryRun", dryRun ? "true" : undefined],
  ]);
  const bar = new ProgressBar(process.stderr);
  const { status, body } = await send(server, url, file, bar).finally(() => bar.clear());
  const { created, updated, ignoredColumns, errors, total } = (body ?? {}) as Partial<ImportResult & FileErrors>;
  if (errors && total !== undefined) throw listErrors({ errors, total });
  if (created === undefined || updated === undefined) throw refusal(status, body);
  console.log(
    dryRun
      ? `Would create ${count(created)} and update ${count(updated)}. Nothing was stored.`
      : `Created ${count(created)}, updated ${count(updated)}.`,
  );
  if (ignoredColumns?.length) console.log(`Ignored columns: ${printable(ignoredColumns.join(", "))}`);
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
  throw new Error(`${file} is a folder. Name a CSV file.`);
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
