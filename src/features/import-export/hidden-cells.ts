import type { Cell } from "./csv/index.js";

/**
 * An export's note on what its viewer may have missed in a row, so that importing the file loses none of it, whoever
 * does that and with whatever rights. `phone industry roles:<id>,<id>` says that the empty cells `phone` and `industry`
 * may stand for something, and that `roles` may have more entries than those two.
 */
export const HIDDEN_CELLS_HEADER = "ambitKeep";

/** By column: the entries of a list that were shown, or none for an empty cell. */
export type HiddenCells = Map<string, string[]>;

export function writeHiddenCells(keep: HiddenCells): Cell {
  return [...keep].map(([name, ids]) => (ids.length > 0 ? `${name}:${ids.join()}` : name)).join(" ") || null;
}

export function readHiddenCells(cell: Cell | undefined): HiddenCells {
  const notes = String(cell ?? "").match(/\S+/g) ?? [];
  return new Map(notes.map((note) => note.split(/[:,]/)).map(([name = "", ...ids]) => [name, ids]));
}
