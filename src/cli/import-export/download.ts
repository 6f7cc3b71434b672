import { randomBytes } from "node:crypto";
import { createWriteStream, rmSync } from "node:fs";
import { open, realpath, rename, stat } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { refusal, type Server, urlWith } from "./server.js";

export type ExportFlags = Partial<Record<"output" | "filter" | "orderBy" | "search", string>>;

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

export async function download(server: Server, entity: string, { output, ...options }: ExportFlags): Promise<void> {
  const url = urlWith(server, `export/${encodeURIComponent(entity)}.csv`, Object.entries(options));
  const response = await fetch(url, { headers: { authorization: server.authorization } }).catch((cause: unknown) =>
    Promise.reject(server.unreachable(cause)),
  );
  if (!response.ok || !response.body || !response.headers.get("content-type")?.startsWith("text/csv")) {
    throw refusal(response.status, await response.json().catch(() => undefined));
  }
  const chunks = wholeOrError(response.body as AsyncIterable<Uint8Array>);
  if (output !== undefined && output !== "-") return save(chunks, output);
  await pipeline(chunks, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    // EPIPE only means that a reader such as `head` has closed the pipe early.
    if (error.code !== "EPIPE") throw error;
  });
}

async function* wholeOrError(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of body) yield chunk;
  } catch (cause) {
    throw new Error("The export broke off before its end. Run it again.", { cause });
  }
}

/** Writes to a temporary file and renames it when it is complete, so a failure leaves an existing file unchanged. */
async function save(chunks: AsyncIterable<Uint8Array>, output: string): Promise<void> {
  const existing = await stat(output).catch(() => undefined);
  // Renaming would replace a device or a pipe.
  if (existing && !existing.isFile()) return pipeline(chunks, createWriteStream(output));
  const path = existing ? await realpath(output) : output;
  const partial = `${path}.${randomBytes(4).toString("hex")}.partial`;
  const discard = (): void => rmSync(partial, { force: true });
  const interrupt = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    const handle = await open(partial, "wx", existing?.mode).catch((cause: NodeJS.ErrnoException) => {
      throw new Error(`Cannot write ${output}: ${cause.code}.`);
    });
    await pipeline(chunks, handle.createWriteStream());
    await rename(partial, path);
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    discard();
  }
}
