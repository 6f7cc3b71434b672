import { badInput } from "../../../errors.js";
import { sameValue } from "../../../records/values.js";
import type { VisibleRecord } from "../../../records/visible-record.js";
import { seenCells } from "../cells.js";
import type { Column } from "../columns.js";
import type { Cell, CsvRow } from "../csv/index.js";
import { readHiddenCells } from "../hidden-cells.js";
import type { Job } from "./job.js";

/** A cell to store. For a list that was exported in part, `shown` has the exported ids; only those can be removed. */
export type GivenCell = [column: Column, cell: Cell, shown?: string[]];

/**
 * The cells of a row that differ from what the viewer sees. A hidden value counts as empty. So an empty cell leaves it
 * unchanged, and a filled cell is a change even if it equals the hidden value, which keeps an import from being used to
 * test a guess.
 */
export async function changedCells(job: Job, record: VisibleRecord, row: CsvRow): Promise<GivenCell[]> {
  const { columns } = job.file;
  const seen = await seenCells(
    record,
    columns.map(({ field }) => field),
  );
  const hiddenCells = readHiddenCells(row.cells[columns.findIndex(({ field }) => field.kind === "hiddenCells")]);
  return columns.flatMap(({ field: column, index: position }, index): GivenCell[] => {
    const cell = row.cells[index] === "" ? null : (row.cells[index] ?? null);
    if (column.kind === "id" || column.kind === "hiddenCells" || isSame(column, cell, seen[index] ?? null)) return [];
    const shown = hiddenCells.get(column.kind === "reference" ? column.field.name : column.name);
    if (cell === null && (column.kind === "organization" || column.kind === "step" || shown?.length === 0)) return [];
    if (cell === null && position >= (row.width ?? Infinity)) {
      const message = "This row ends before this column. Give it all its cells: an empty one clears the value.";
      throw badInput(column.inputName, message);
    }
    return cell !== null && cell === formerLabel(job, record, column) ? [] : [[column, cell, shown]];
  });
}

function isSame(column: Column, cell: Cell, seen: Cell): boolean {
  if (cell === seen || cell === null || seen === null) return cell === seen;
  // What the viewer sees is the target's name, which says nothing of its other keys.
  if (column.kind === "reference" && column.by) return false;
  if (column.kind !== "value") return String(cell).trim() === String(seen).trim();
  if (column.type === "DATETIME") return withoutZeros(cell) === withoutZeros(seen);
  return sameValue(column.field, cell, seen);
}

const withoutZeros = (moment: Cell): string => String(moment).replace(/0*Z$/, "");

/** The name that a cell's target record had before this file renamed it. */
function formerLabel({ formerLabels }: Job, record: VisibleRecord, column: Column): string | undefined {
  if (formerLabels.size === 0) return undefined;
  if (column.kind === "owner") return formerLabels.get(record.ownerId ?? "");
  // `formerLabels` holds only viewable records, so looking up the id of a hidden target reveals nothing.
  return column.kind === "reference" ? formerLabels.get(String(record.storedValue(column.field))) : undefined;
}
