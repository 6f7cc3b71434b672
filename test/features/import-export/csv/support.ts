import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import {
  CsvInputError,
  normalizeHeader,
  openCsv,
  parseCsvOptions,
} from "../../../../src/features/import-export/csv/index.js";

export const TYPES = {
  ambitid: "STRING",
  name: "STRING",
  notes: "TEXT",
  employees: "INTEGER",
  annualrevenue: "DECIMAL",
  active: "BOOLEAN",
  since: "DATE",
  seen: "DATETIME",
  status: "SELECT",
  account: "REFERENCE",
};

function fieldFor(header) {
  const name = normalizeHeader(header);
  return Object.hasOwn(TYPES, name) ? { name, type: TYPES[name] } : undefined;
}

/** Reads all of a file. `refusal` holds the problems if it could not be opened. */
export async function read(content, settings?) {
  const { timeZone = "UTC", batchSize, ...options } = settings ?? {};
  const folder = await mkdtemp(join(tmpdir(), "ambit-csv-"));
  try {
    const path = join(folder, "upload");
    await writeFile(path, content);
    const file = await openCsv(path, { fieldFor, timeZone, batchSize, options: parseCsvOptions(options) });
    const batches = [];
    for await (const batch of file.batches()) batches.push(batch);
    const rows = batches.flatMap((batch) => batch.rows);
    return {
      file,
      batches,
      rows,
      cells: rows.map((row) => row.cells),
      errors: batches.flatMap((batch) => batch.errors),
    };
  } catch (error) {
    if (error instanceof CsvInputError) return { refusal: error.errors };
    throw error;
  } finally {
    await rm(folder, { recursive: true });
  }
}

export function problem(row, column, message) {
  return { row, column, message: expect.stringMatching(message) };
}
