import { CsvInputError, quoted, type CsvProblem } from "./errors.js";
import type { CsvColumn, CsvField } from "./types.js";

/** An export's first column. A file that starts with it is read back exactly: see `openCsv`. */
export const ID_HEADER = "ambitId";

/** Makes "Annual Revenue", "annual_revenue", "ANNUAL-REVENUE" and "annualRevenue" equal. */
export function normalizeHeader(header: string): string {
  return header
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_\p{Pd}\p{Cf}]/gu, "");
}

export function matchHeaders<Field extends CsvField>(
  headers: string[],
  row: number,
  fields: readonly (Field | undefined)[],
): { columns: CsvColumn<Field>[]; ignoredHeaders: string[] } {
  const columns = new Map<string, CsvColumn<Field>>();
  const ignoredHeaders: string[] = [];
  const errors: CsvProblem[] = [];
  for (const [index, header] of headers.entries()) {
    if (header === "") continue;
    const field = fields[index];
    const earlier = field && columns.get(field.name);
    if (!field) ignoredHeaders.push(header);
    else if (!earlier) columns.set(field.name, { header, index, field });
    else {
      const both = `Columns ${earlier.index + 1} (${quoted(earlier.header)}) and ${index + 1} (${quoted(header)})`;
      errors.push({ row, column: header, message: `${both} both stand for ${field.name}. Remove or rename one.` });
    }
  }
  if (errors.length > 0) throw new CsvInputError(errors);
  return { columns: [...columns.values()], ignoredHeaders };
}
