import type { Entity } from "../../../records/entities/entity.js";
import type { Writer } from "../../../records/writes/writer.js";
import type { Column } from "../columns.js";
import type { CsvFile } from "../csv/index.js";
import type { ImportOptions } from "./options.js";
import type { Problems } from "./problems.js";

/** The state of one attempt to import a file. If the transaction is retried, it starts with a new job. */
export interface Job {
  writer: Writer;
  entity: Entity;
  file: CsvFile<Column>;
  options: ImportOptions;
  signal: AbortSignal;
  /** The index of `ambitId` in a row's cells, or -1 if the file has no such column. */
  idIndex: number;
  problems: Problems;
  /** The names that records had before this file renamed them, by id. Filled only if rows can refer to each other. */
  formerLabels: Map<string, string>;
  counts: { created: number; updated: number };
  /** How many records `createMissing` has created, by the name of their entity. */
  createdMissing: Map<string, number>;
}
