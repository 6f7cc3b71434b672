import type { Entity } from "../../../records/entities/entity.js";
import type { Writer } from "../../../records/writes/writer.js";
import type { Column } from "../columns.js";
import type { CsvFile } from "../csv/index.js";
import type { ImportOptions } from "./options.js";
import type { Problems } from "./problems.js";

/** One attempt at one file. A transaction that is run again starts with a new one. */
export interface Job {
  writer: Writer;
  entity: Entity;
  file: CsvFile<Column>;
  options: ImportOptions;
  signal: AbortSignal;
  /** Where a row's cells hold `ambitId`, or -1. */
  idIndex: number;
  problems: Problems;
  /** By id, the names that records had before this file renamed them. Only where rows refer to each other. */
  formerLabels: Map<string, string>;
  counts: { created: number; updated: number };
}
