/**
 * The CSV file format, with no knowledge of the database or of permissions. See docs/csv-files.md.
 *
 *     const file = await openCsv(path, { options: parseCsvOptions(query), timeZone, fieldFor });
 *     for await (const { rows, errors } of file.batches()) ...
 *
 *     Readable.from(writeCsv([{ header: ID_HEADER, type: "STRING" }, ...columns], batches));
 */
export { CsvInputError, type CsvProblem } from "./errors.js";
export { ID_HEADER, normalizeHeader } from "./headers.js";
export { CSV_OPTION_NAMES, parseCsvOptions, type CsvOptions } from "./options.js";
export { findHeaders, openCsv, type CsvBatch, type CsvFile, type CsvReadSettings, type CsvRow } from "./read.js";
export type { Cell, CsvColumn, CsvField } from "./types.js";
export { writeCsv, type CsvExportColumn } from "./write.js";
