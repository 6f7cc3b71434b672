import { badInput } from "../../../errors.js";
import type { Column } from "../columns.js";
import { fileError, quoted } from "../csv/errors.js";
import type { Cell, CsvBatch, CsvColumn, CsvFile } from "../csv/index.js";
import type { ImportOptions, Replacements } from "./options.js";
import { overlap } from "./suggestions.js";

/** Salesforce's data export writes this for an empty reference. */
const NO_SALESFORCE_ID = "000000000000000AAA";

/** The file with the caller's values replaced, and with the parts of a name joined into one column. */
export function prepared(file: CsvFile<Column>, { replacements }: ImportOptions): CsvFile<Column> {
  return withWholeName(withReplacements(file, replacements));
}

function withReplacements(file: CsvFile<Column>, replacements: Replacements): CsvFile<Column> {
  const fieldNames = file.columns.map(({ field }) => field.name.split(".")[0] ?? "");
  for (const [name, { option }] of replacements) {
    if (!fieldNames.includes(name)) throw badInput(option, `No column of the file stands for ${name}.`);
  }
  const tables = file.columns.map(({ field }, index) => {
    const given = replacements.get(fieldNames[index] ?? "")?.values;
    const holdsOldIds = field.kind === "reference" && field.by === "externalId";
    return holdsOldIds ? new Map([[NO_SALESFORCE_ID, ""], ...(given ?? [])]) : given;
  });
  if (!tables.some(Boolean)) return file;
  return withCells(file, (cells) =>
    cells.map((cell, index) => {
      const replacement = typeof cell === "string" ? tables[index]?.get(cell) : undefined;
      return replacement === undefined ? cell : replacement || null;
    }),
  );
}

function withWholeName(file: CsvFile<Column>): CsvFile<Column> {
  const parts = file.columns
    .flatMap(({ header, index, field: part }, at) => (part.kind === "namePart" ? { header, index, part, at } : []))
    .sort((a, b) => a.part.place - b.part.place);
  const [first] = parts;
  if (!first) return file;
  const { field } = first.part;
  const { name, type, inputName } = field;
  const isOther = (_: unknown, at: number): boolean => file.columns[at]?.field.kind !== "namePart";
  const others = file.columns.filter(isOther);
  const rival = others.find((other) => overlap(other.field, first.part));
  if (rival) {
    const message = `${quoted(rival.header)} and ${quoted(first.header)} both stand for ${name}. Skip one.`;
    throw fileError(message, file.headerRow);
  }
  const whole: CsvColumn<Column> = {
    header: parts.map(({ header }) => header).join(" + "),
    index: Math.max(...parts.map(({ index }) => index)),
    field: { kind: "value", field, name, type, inputName, aliases: [] },
  };
  const joined = (cells: Cell[]): Cell => parts.flatMap(({ at }) => cells[at] ?? []).join(" ") || null;
  return { ...withCells(file, (cells) => [...cells.filter(isOther), joined(cells)]), columns: [...others, whole] };
}

function withCells(file: CsvFile<Column>, change: (cells: Cell[]) => Cell[]): CsvFile<Column> {
  async function* batches(): AsyncGenerator<CsvBatch> {
    for await (const { rows, errors } of file.batches()) {
      yield { rows: rows.map((row) => ({ ...row, cells: change(row.cells) })), errors };
    }
  }
  return { ...file, batches };
}
