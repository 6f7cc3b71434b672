import type { VisibleRecord } from "../../records/visible-record.js";
import type { Column } from "./columns.js";
import type { Cell } from "./csv/index.js";

export const LIST_SEPARATOR = /[;|\r\n]/;

/**
 * A record's title, or its id if the title is empty or partly hidden. A partial title could be the full title of
 * another record.
 */
export function labelOf(record: VisibleRecord): string {
  const { title } = record.entity;
  const label = title.flatMap(({ name }) => record.value(name) ?? []).join(" ");
  return label.trim() !== "" && title.every((field) => record.canField(field, "VIEW")) ? label : record.id;
}

/** A record's label for a cell that lists several records. It is the id if the title contains a list separator. */
export function entryOf(record: VisibleRecord): string {
  const label = labelOf(record);
  return LIST_SEPARATOR.test(label) ? record.id : label.trim();
}

/**
 * A cell as the viewer sees it. An export writes this value, and an import treats a cell that equals it as unchanged.
 */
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
    case "step":
      return record.step(column.workflow) ?? null;
    case "namePart":
    case "hiddenCells":
      return null;
  }
}

/**
 * A record's cells as the viewer sees them. Only cells that refer to another record are awaited, because a promise for
 * every cell would cost more than the rest of the work.
 */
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
