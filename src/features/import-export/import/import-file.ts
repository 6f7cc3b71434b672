import { settingsOf } from "../../auth/logins/user-settings.js";
import type { Entity } from "../../../records/entities/entity.js";
import type { Records, Work } from "../../../records/records.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import { writeHistory } from "../../../records/writes/history.js";
import type { Column } from "../columns.js";
import { type CsvFile, CsvInputError, findHeaders, openCsv } from "../csv/index.js";
import { importRows } from "./import-rows.js";
import type { Job } from "./job.js";
import type { ImportOptions } from "./options.js";
import { prepared } from "./prepared-file.js";
import { ImportRefused, Problems } from "./problems.js";
import type { Advice, FileErrors, ImportProgress, ImportResult, Suggestion } from "./result.js";
import { type Source, sourceOf } from "./source.js";

export interface ImportRequest {
  viewer: Viewer;
  /** Runs the import's one transaction. */
  write<T>(this: void, work: Work<T>): Promise<T>;
  entity: Entity;
  options: ImportOptions;
  /** Aborting it cancels the import, and nothing is stored. */
  signal: AbortSignal;
  /** The most that a workbook may unpack to. */
  maxBytes: number;
  onProgress: (progress: ImportProgress) => void;
}

type Outcome = Pick<Job, "counts" | "createdMissing">;

/** Thrown to roll a dry run back. */
class DryRunEnded extends Error {
  constructor(readonly outcome: Outcome) {
    super();
  }
}

/** A fault in the file, with the answer that reports it. */
export class FileRefused extends Error {
  constructor(readonly answer: FileErrors) {
    super();
  }
}

/** Imports the whole file in one transaction. Throws FileRefused for faults in the file, and then stores nothing. */
export async function importFile(records: Records, request: ImportRequest, path: string): Promise<ImportResult> {
  const { viewer, options } = request;
  const { mapping } = options;
  const { timeZone } = await settingsOf(records.open(viewer));
  let source: Source | undefined;
  let file: CsvFile<Column> | undefined;
  try {
    source = await sourceOf(path, options, request);
    const { isWorkbook, ignoredSheets } = source;
    file = await openCsv(source.path, {
      timeZone,
      isWorkbook,
      options: source.options,
      fieldFor: (header) => mapping.candidateFor(header),
      fieldsFor: (headers) => mapping.columnsFor(headers),
    });
    const { columns, headers, ignoredHeaders } = file;
    mapping.checkHeaders([...columns.map(({ header }) => header), ...ignoredHeaders]);
    const { counts, createdMissing } = await storeFile(records, request, prepared(file, options));
    const suggestions = mapping.suggestions(headers);
    // A file whose columns have all been read needs no advice.
    const isUseful = options.auto || suggestions.some(({ column }) => ignoredHeaders.includes(column));
    return {
      ...counts,
      ignoredColumns: ignoredHeaders,
      ...(ignoredSheets.length > 0 && { ignoredSheets }),
      ...(options.createMissing && { createdMissing: Object.fromEntries(createdMissing) }),
      ...adviceOf(options, isUseful ? suggestions : []),
    };
  } catch (error) {
    if (!(error instanceof CsvInputError)) throw error;
    const total = error instanceof ImportRefused ? error.total : error.errors.length;
    const headers = file?.headers ?? (source ? await likelyHeaders(source, options) : []);
    throw new FileRefused({ errors: error.errors, total, ...adviceOf(options, mapping.suggestions(headers)) });
  }
}

function adviceOf({ auto }: ImportOptions, suggestions: Suggestion[]): Advice {
  if (suggestions.length === 0) return {};
  return auto ? { autoMapped: suggestions } : { suggestions };
}

/** The headers of a file that could not be opened, perhaps because none of them is the name of a field. */
async function likelyHeaders({ path, options }: Source, { mapping }: ImportOptions): Promise<string[]> {
  try {
    return await findHeaders(path, options, (header) => mapping.candidateFor(header, true) !== undefined);
  } catch (error) {
    if (error instanceof CsvInputError) return [];
    throw error;
  }
}

async function storeFile(records: Records, request: ImportRequest, file: CsvFile<Column>): Promise<Outcome> {
  const { viewer, write, entity, options, signal, onProgress } = request;
  const idIndex = file.columns.findIndex(({ field }) => field.kind === "id");
  return write<Outcome>(async (writer) => {
    const job: Job = {
      writer,
      entity,
      file,
      options,
      signal,
      idIndex,
      problems: new Problems(entity, file),
      formerLabels: new Map(),
      counts: { created: 0, updated: 0 },
      createdMissing: new Map(),
    };
    await importRows(job, (rowsDone) => onProgress({ rowsDone, rowCount: file.rowCount }));
    job.problems.throwIfAny();
    signal.throwIfAborted();
    if (options.dryRun) throw new DryRunEnded(job);
    return job;
  }).catch(async (error: unknown) => {
    if (error instanceof DryRunEnded) return error.outcome;
    if (error instanceof ImportRefused && error.wasForbidden && !options.dryRun) {
      const details = { operation: "import", code: "FORBIDDEN" };
      await writeHistory(records.database, viewer, [{ kind: "REFUSED", entity: entity.key, details }]);
    }
    throw error;
  });
}
