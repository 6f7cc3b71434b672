import type { VisibleRecord } from "../../records/visible-record.js";
import type { Column } from "./columns.js";
import type { Cell } from "./csv/index.js";

export const LIST_SEPARATOR = /[;|\r\n]/;

/** A record's title, or its id where that is empty or partly hidden: half a name may be another record's whole one. */
export function labelOf(record: VisibleRecord): string {
  const { title } = record.entity;
  const label = title.flatMap(({ name }) => record.value(name) ?? []).join(" ");
  return label.trim() !== "" && title.every((field) => record.canField(field, "VIEW")) ? label : record.id;
}

/** A label that can stand in a list. */
export function entryOf(record: VisibleRecord): string {
  const label = labelOf(record);
  return LIST_SEPARATOR.test(label) ? record.id : label.trim();
}

/** A cell as the viewer sees it. An export writes this, and an import takes the same cell for no change. */
function seenCell(record: VisibleRecord, column: Column): Cell | Promise<Cell> {
  const { store, organizationId } = record;
  switch (column.kind) {
    case "id":
      return record.id;
    case "value":
      return record.value(column.field.name);
    case "reference":
      return record.reference(column.field)?.then((target) => target && labelOf(target)) ?? null;
    case "link":
      return store.linked(record, column.link).then((targets) => targets.map(entryOf).join("; ") || null);
    case "owner":
      return record.ownerName;
    case "organization":
      return organizationId && store.find(organizationId).then((found) => (found ? labelOf(found) : organizationId));
    case "keep":
      return null;
  }
}

/** Waits only where a cell needs another record: most do not, and a promise for each would cost more than the rest. */
export async function seenCells(record: VisibleRecord, columns: readonly Column[]): Promise<Cell[]> {
  const cells: Cell[] = [];
  const loading: Promise<unknown>[] = [];
  for (const column of columns) {
    const cell = seenCell(record, column);
    const index = cells.push(cell instanceof Promise ? null : cell) - 1;
    if (cell instanceof Promise) loading.push(cell.then((loaded) => (cells[index] = loaded)));
  }
  if (loading.length > 0) await Promise.all(loading);
  return cells;
}
