import { badInput } from "../../../errors.js";
import type { CsvOptions } from "../csv/index.js";
import { isArchive, saveSheetAsCsv } from "../xlsx/index.js";
import type { ImportOptions } from "./options.js";

/** An upload as CSV text. */
export interface Source {
  path: string;
  options: CsvOptions;
  isWorkbook: boolean;
  ignoredSheets: string[];
}

/** A workbook's sheet is written beside the upload, whose folder is removed when the import ends. */
export async function sourceOf(
  path: string,
  { csv, sheet }: ImportOptions,
  { maxBytes, signal }: { maxBytes: number; signal: AbortSignal },
): Promise<Source> {
  if (!(await isArchive(path))) {
    if (sheet !== undefined) throw badInput("sheet", "The file is not an .xlsx workbook. Leave the option sheet out.");
    return { path, options: csv, isWorkbook: false, ignoredSheets: [] };
  }
  const csvPath = `${path}.csv`;
  const ignoredSheets = await saveSheetAsCsv(path, csvPath, { maxBytes, signal, sheet, decimal: csv.decimal });
  return { path: csvPath, options: { ...csv, encoding: "utf-8", delimiter: "," }, isWorkbook: true, ignoredSheets };
}
