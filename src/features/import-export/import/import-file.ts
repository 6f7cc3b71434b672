import { settingsOf } from "../../auth/logins/user-settings.js";
import type { Entity } from "../../../records/entities/entity.js";
import { badInput } from "../../../errors.js";
import type { Records } from "../../../records/records.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import { writeHistory } from "../../../records/writes/history.js";
import type { Column } from "../columns.js";
import { type CsvFile, normalizeHeader, openCsv } from "../csv/index.js";
import { importRows } from "./import-rows.js";
import type { Job } from "./job.js";
import { type ImportOptions, MAP_PREFIX } from "./options.js";
import { ImportRefused, Problems } from "./problems.js";
import type { ImportProgress, ImportResult } from "./result.js";

export interface ImportRequest {
  viewer: Viewer;
  entity: Entity;
  options: ImportOptions;
  /** Aborting it cancels the import, and nothing is stored. */
  signal: AbortSignal;
  onProgress: (progress: ImportProgress) => void;
}

/** Thrown to roll a dry run back. */
class DryRunEnded extends Error {
  constructor(readonly counts: Job["counts"]) {
    super();
  }
}

/** Imports the whole file in one transaction. Throws CsvInputError for faults in the file, and then stores nothing. */
export async function importFile(records: Records, request: ImportRequest, path: string): Promise<ImportResult> {
  const { viewer, entity, options, signal, onProgress } = request;
  const { timeZone } = await settingsOf(records.open(viewer));
  const file = await openCsv(path, { timeZone, fieldFor: options.columnFor, options: options.csv });
  checkMappedHeaders(file, options);
  const idIndex = file.columns.findIndex(({ field }) => field.kind === "id");
  const counts = await records
    .change(viewer, entity, async (writer) => {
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
      };
      await importRows(job, (rowsDone) => onProgress({ rowsDone, rowCount: file.rowCount }));
      job.problems.throwIfAny();
      signal.throwIfAborted();
      if (options.dryRun) throw new DryRunEnded(job.counts);
      return job.counts;
    })
    .catch(async (error: unknown) => {
      if (error instanceof DryRunEnded) return error.counts;
      if (error instanceof ImportRefused && error.wasForbidden && !options.dryRun) {
        const details = { operation: "import", code: "FORBIDDEN" };
        await writeHistory(records.database, viewer, [{ kind: "REFUSED", entity: entity.key, details }]);
      }
      throw error;
    });
  return { ...counts, ignoredColumns: file.ignoredHeaders };
}

/**
 * Refuses a mapping for a header that the file lacks. Otherwise a misspelt mapping would silently leave a column out,
 * or import one that was meant to be skipped.
 */
function checkMappedHeaders(file: CsvFile<Column>, { mappedHeaders }: ImportOptions): void {
  const headers = [...file.columns.map(({ header }) => header), ...file.ignoredHeaders];
  const present = new Set(headers.map(normalizeHeader));
  const absent = mappedHeaders.find((header) => !present.has(normalizeHeader(header)));
  if (absent === undefined) return;
  const message = `The file has no column ${JSON.stringify(absent)} to map. Its columns are: ${headers.join(", ")}.`;
  throw badInput(MAP_PREFIX + absent, message);
}
