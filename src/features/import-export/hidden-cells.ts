import type { Cell } from "./csv/index.js";

/**
 * The header of the export column that lists the cells of a row that may be incomplete because of the exporting
 * viewer's rights. An import reads it so that it does not clear data that was merely hidden, even if the importer has
 * wider rights.
 *
 * For example, `phone industry roles:<id>,<id>` says that the empty cells `phone` and `industry` may hide values, and
 * that `roles` may have more entries than those two.
 */
export const HIDDEN_CELLS_HEADER = "ambitKeep";

/** For each column that may be incomplete, the ids of the list entries that were shown. Empty if the cell is empty. */
export type HiddenCells = Map<string, string[]>;

export function writeHiddenCells(hiddenCells: HiddenCells): Cell {
  return [...hiddenCells].map(([name, ids]) => (ids.length > 0 ? `${name}:${ids.join()}` : name)).join(" ") || null;
}

export function readHiddenCells(cell: Cell | undefined): HiddenCells {
  const notes = String(cell ?? "").match(/\S+/g) ?? [];
  return new Map(notes.map((note) => note.split(/[:,]/)).map(([name = "", ...ids]) => [name, ids]));
}
