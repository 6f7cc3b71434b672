import { once } from "node:events";
import type { Readable } from "node:stream";
import { type Entry, openPromise, type ZipFile } from "yauzl";
import { type AmbitError, limitExceeded } from "../../../errors.js";
import { type CsvInputError, fileError } from "../csv/errors.js";

const MAX_ENTRIES = 10_000;

export const notAWorkbook = (): CsvInputError =>
  fileError('The file is damaged, or is an archive but no .xlsx workbook. Save it again as .xlsx or as "CSV UTF-8".');

export const unpacksTooLarge = (what: string, maxBytes: number): AmbitError =>
  limitExceeded(`${what} may unpack to at most ${maxBytes} bytes. Split the file, or save it as "CSV UTF-8".`);

/** The parts of a workbook, which is a ZIP archive. Nothing is unpacked to the disk, and only what is asked for. */
export class Archive {
  /** By their names in lower case, which the format does not tell apart. */
  private readonly entries = new Map<string, Entry>();
  private unpacked = 0;

  private constructor(
    private readonly zip: ZipFile,
    private readonly maxBytes: number,
    private readonly signal: AbortSignal,
  ) {}

  /** `maxBytes` bounds the unpacked size of all the parts that are read. */
  static async open(path: string, maxBytes: number, signal: AbortSignal): Promise<Archive> {
    const zip = await openPromise(path, { lazyEntries: true, autoClose: false, validateEntrySizes: true }).catch(() => {
      throw notAWorkbook();
    });
    const archive = new Archive(zip, maxBytes, signal);
    try {
      if (zip.entryCount > MAX_ENTRIES) throw notAWorkbook();
      for (let count = 0; count < zip.entryCount; count++) {
        const next = once(zip, "entry") as Promise<[Entry]>;
        zip.readEntry();
        const [entry] = await next;
        archive.entries.set(entry.fileName.toLowerCase(), entry);
      }
      return archive;
    } catch {
      zip.close();
      throw notAWorkbook();
    }
  }

  /** A part's text in chunks. `held` bounds a part whose content the caller keeps in memory. */
  async *read(name: string, held?: { what: string; maxBytes: number }): AsyncGenerator<string> {
    const entry = this.entries.get(name.toLowerCase());
    if (!entry) throw notAWorkbook();
    // The reader fails as soon as a part turns out larger than it claims, so the claim can be trusted.
    if (held && entry.uncompressedSize > held.maxBytes) throw unpacksTooLarge(held.what, held.maxBytes);
    if ((this.unpacked += entry.uncompressedSize) > this.maxBytes) throw unpacksTooLarge("A workbook", this.maxBytes);
    const decoder = new TextDecoder("utf-8", { fatal: true });
    let stream: Readable | undefined;
    try {
      stream = await this.zip.openReadStreamPromise(entry);
      for await (const bytes of stream as AsyncIterable<Buffer>) {
        this.signal.throwIfAborted();
        yield decoder.decode(bytes, { stream: true });
      }
      yield decoder.decode();
    } catch {
      this.signal.throwIfAborted();
      throw notAWorkbook();
    } finally {
      stream?.destroy();
    }
  }

  close(): void {
    this.zip.close();
  }
}
