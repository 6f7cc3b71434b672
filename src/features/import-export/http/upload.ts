import { mkdtemp, rm, writeFile } from "node:fs/promises";
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { AmbitError, badInput, limitExceeded } from "../../../errors.js";
import type { TransferConfig } from "../config.js";

const DISCARD_MILLISECONDS = 5000;

const brokeOff = (): AmbitError => badInput("body", "The upload broke off.");
const tooLarge = (maxBytes: number): AmbitError =>
  limitExceeded(`A file may hold at most ${maxBytes} bytes (AMBIT_MAX_IMPORT_BYTES). Split it.`);

export const isForm = (headers: IncomingHttpHeaders): boolean =>
  /^multipart\/.*boundary=/i.test(headers["content-type"] ?? "");

/** Refuses an upload before its body is read, if the headers show that it is too large or is a form. */
export function checkUpload({ headers }: IncomingMessage, { AMBIT_MAX_IMPORT_BYTES: maxBytes }: TransferConfig): void {
  if (Number(headers["content-length"]) > maxBytes) throw tooLarge(maxBytes);
  // The lines that frame a form's parts would be read as a title and a record.
  if (isForm(headers)) {
    throw badInput("body", "Send the file's bytes as the body, not as a form: curl --data-binary @FILE.");
  }
}

/**
 * Saves the body to a private temporary file while `work` runs. The import reads the file several times, and its
 * transaction must not wait for a slow client.
 */
export async function withUpload<T>(
  request: IncomingMessage,
  config: TransferConfig,
  work: (path: string) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), "ambit-import-"));
  try {
    const path = join(folder, "upload");
    await writeFile(path, chunksOf(request, config), { mode: 0o600 });
    return await work(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function* chunksOf(request: IncomingMessage, config: TransferConfig): AsyncGenerator<Buffer> {
  const stall = setTimeout(() => request.destroy(), config.AMBIT_TRANSFER_WAIT_SECONDS * 1000);
  let size = 0;
  try {
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > config.AMBIT_MAX_IMPORT_BYTES) throw tooLarge(config.AMBIT_MAX_IMPORT_BYTES);
      stall.refresh();
      yield chunk;
    }
  } catch (error) {
    throw error instanceof AmbitError ? error : brokeOff();
  } finally {
    clearTimeout(stall);
  }
  if (!request.complete) throw brokeOff();
}

/**
 * Reads and discards the rest of an upload for a few seconds before closing. If the connection closed while the client
 * was still sending, the client would not receive the error.
 */
export function discardUpload(request: IncomingMessage): void {
  request.resume();
  if (request.complete) return;
  const timer = setTimeout(() => request.destroy(), DISCARD_MILLISECONDS).unref();
  request.once("close", () => clearTimeout(timer));
}
