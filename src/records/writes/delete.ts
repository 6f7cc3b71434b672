import { one } from "../../database/database.js";
import { identifier, join, sql, uuid } from "../../database/sql.js";
import { deleteChildren } from "../children/delete.js";
import { type Entity, hasOwnerColumn, type Value } from "../entities/entity.js";
import { grantColumnsOf, tableRow } from "../sql/row.js";
import type { VisibleRecord } from "../visible-record.js";
import { type Changes, entryAbout } from "./history.js";
import { clearReferences } from "./references.js";
import { requireAction, requireVersion, type Writer } from "./writer.js";

export async function deleteRecord(
  writer: Writer,
  entity: Entity,
  id: string,
  expected?: number | null,
): Promise<void> {
  await applyDelete(writer, await planDelete(writer, entity, id, expected));
}

export async function planDelete(
  writer: Writer,
  entity: Entity,
  id: string,
  expectedVersion?: number | null,
): Promise<VisibleRecord> {
  const record = await writer.store.lock(id, entity, "update");
  requireAction(record, "DELETE");
  requireVersion(record, expectedVersion);
  await writer.store.settings.hooks?.beforeDelete(writer.store, record.entity, [record.id]);
  return record;
}

/** Deletes the record with its children, and clears references to them, in hidden records too. `extra` is added to the history entry. */
export async function applyDelete(writer: Writer, record: VisibleRecord, extra: Changes = {}): Promise<void> {
  const id = uuid(record.id);
  await deleteChildren(writer, record);
  await clearReferences(writer, record.entity, [record.id]);
  const { fields } = record.entity;
  const row = tableRow(record.entity);
  const grantColumns = grantColumnsOf(record.entity);
  const returned = join([
    row.id,
    ...grantColumns.map(({ name }) => identifier(name)),
    ...fields.map(({ column }) => identifier(column)),
  ]);
  const last = await one(
    writer.db.query<Record<string, Value>>(sql`delete from ${row.table} where id = ${id} returning ${returned}`),
  );
  const changes: Changes = { ...extra };
  if (hasOwnerColumn(record.entity) && record.ownerId !== null) changes.ownerId = [record.ownerId, null];
  for (const { key, column } of fields) if (last[column] !== null) changes[key] = [last[column], null];
  // Who may read a deleted record's history depends on the grants that it last had.
  const kept = grantColumns.flatMap(({ name, historyKey }) =>
    historyKey === undefined || last[name] === null ? [] : [[historyKey, last[name]] as const],
  );
  const details = kept.length > 0 ? Object.fromEntries(kept) : undefined;
  writer.changed(entryAbout(record, "DELETED", { changes, details }));
}
