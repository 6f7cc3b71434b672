import { identifier, join, type Sql, sql } from "../../database/sql.js";
import { type Entity, hasOwnerColumn, type Value } from "../entities/entity.js";
import { grantColumnsOf, type TableRow } from "../sql/row.js";
import type { Changes, HistoryEntry } from "./history.js";

// The history entries of a deletion and a restore hold all of a record's values, also those hidden from the writer.

export type WholeRow = Record<string, Value> & { id: string; organization_id: string | null; owner_id: string | null };

/** Rows are read and their entries written this many at a time, since a record may have any number of children. */
const BATCH_SIZE = 1000;

export function* inBatches<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += BATCH_SIZE) yield items.slice(start, start + BATCH_SIZE);
}

export function selectWholeRow(row: TableRow): Sql {
  const names = [
    ...grantColumnsOf(row.entity).map(({ name }) => name),
    ...row.entity.fields.map(({ column }) => column),
  ];
  return join([
    sql`${row.id}, ${row.organizationId} as organization_id, ${row.ownerId} as owner_id`,
    ...names.map((name) => sql`${row.column(name)} as ${identifier(name)}`),
  ]);
}

export function wholeRowEntry(kind: "DELETED" | "RESTORED", entity: Entity, row: WholeRow): HistoryEntry {
  const { id: recordId, organization_id: organizationId, owner_id: ownerId } = row;
  const changes: Changes = {};
  const note = (key: string, value: Value | undefined): void => {
    if (value != null) changes[key] = kind === "DELETED" ? [value, null] : [null, value];
  };
  if (hasOwnerColumn(entity)) note("ownerId", ownerId);
  for (const { key, column } of entity.fields) note(key, row[column]);
  // Who may read a deleted record's history depends on the grants that it last had.
  const kept = grantColumnsOf(entity).flatMap(({ name, historyKey }) =>
    historyKey === undefined || row[name] === null ? [] : [[historyKey, row[name]] as const],
  );
  const details = kind === "DELETED" && kept.length > 0 ? Object.fromEntries(kept) : undefined;
  return { kind, entity: entity.key, recordId, organizationId, ownerId, changes, details };
}
