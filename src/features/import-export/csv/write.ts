import { stringify, type Options } from "csv-stringify/sync";
import type { FieldType } from "../../../records/entities/entity.js";
import { escapeText } from "./formulas.js";
import type { Cell } from "./types.js";

export interface CsvExportColumn {
  header: string;
  type: FieldType;
}

type Rows = readonly (readonly Cell[])[];

/**
 * Quoting preserves outer spaces and lone line breaks, and keeps a cell whole in programs that also split at ; or tab.
 */
const FORMAT: Options = { record_delimiter: "\r\n", quoted_match: /^\s|\s$|[\r\n\t;]/ };

const PLAIN_NUMBER = /^-?\d+(?:\.\d+)?$/;

/**
 * CSV text for Excel: the byte-order mark and the header, then one string for each batch. Send it as UTF-8.
 * Cells are in the order of `columns` and in the forms that `Cell` describes. If the first column is `ID_HEADER`,
 * `openCsv` gives the same cells back with no option. A batch is only asked for when the last one has been taken.
 */
export async function* writeCsv(
  columns: readonly CsvExportColumn[],
  batches: AsyncIterable<Rows> | Iterable<Rows>,
): AsyncGenerator<string> {
  yield `\uFEFF${stringify([columns.map(({ header }) => escapeText(header))], FORMAT)}`;
  for await (const rows of batches) {
    const records = rows.map((cells) => columns.map(({ type }, index) => cellText(cells[index] ?? null, type)));
    if (records.length > 0) yield stringify(records, FORMAT);
  }
}

function cellText(cell: Cell, type: FieldType): string {
  if (cell === null) return "";
  const text = String(cell);
  const isNumber = (type === "INTEGER" || type === "DECIMAL") && PLAIN_NUMBER.test(text);
  return isNumber ? text : escapeText(text);
}
