import { one } from "../../database/database.js";
import { identifier, raw, sql, uuid, uuids } from "../../database/sql.js";
import { about, AmbitError } from "../../errors.js";
import { DELETED_ROWS, deletedRow } from "../deleted/row.js";
import { keepChildren, keepRecords } from "../deleted/storage.js";
import { type Entity, parentFieldOf } from "../entities/entity.js";
import { tableRow } from "../sql/row.js";
import type { VisibleRecord } from "../visible-record.js";
import type { Changes } from "./history.js";
import { byEntity } from "./items.js";
import { allowLongWork } from "./long-work.js";
import { clearReferences, refuseIfNeeded } from "./references.js";
import { inBatches, selectWholeRow, type WholeRow, wholeRowEntry } from "./whole-row.js";
import { requireAction, requireVersion, type Writer } from "./writer.js";

/** For a CRM or custom record. */
export async function deleteRecord(
  writer: Writer,
  entity: Entity,
  id: string,
  expected?: number | null,
): Promise<void> {
  await applyDeletes(writer, [await lockForDelete(writer, entity, id, expected)]);
}

export async function lockForDelete(
  { store }: Writer,
  entity: Entity,
  id: string,
  expectedVersion?: number | null,
): Promise<VisibleRecord> {
  const record = await store.lock(id, entity, "update");
  requireAction(record, "DELETE");
  requireVersion(record, expectedVersion);
  return record;
}

/**
 * Deletes locked CRM and custom records with their children, and keeps copies for a restore. It takes no permission on
 * the children and includes hidden ones, since a refusal would reveal that they exist.
 */
export async function applyDeletes(writer: Writer, records: readonly VisibleRecord[]): Promise<void> {
  const { db, store, viewer } = writer;
  const parentIds = new Map<string, string>();
  const groups: [Entity, string[]][] = [];
  for (const [entity, group] of byEntity(withoutFollowers(records), (record) => record.entity)) {
    const ids = group.map(({ id }) => id);
    keepRecords(db, entity, ids);
    for (const child of viewer.catalog.childrenOf(entity)) {
      await allowLongWork(writer);
      const children = await keepChildren(db, child, ids);
      for (const { id, parentId } of children) parentIds.set(id, parentId);
      if (children.length > 0) groups.push([child, children.map(({ id }) => id)]);
    }
    groups.push([entity, ids]);
  }
  try {
    for (const [entity, ids] of groups.toReversed()) {
      for (const batch of inBatches(ids)) await store.settings.hooks?.beforeDelete(store, entity, batch);
      await refuseIfNeeded(writer, entity, ids);
    }
  } catch (error) {
    // The caller named the parent, and may not even know of the child.
    const parentId = error instanceof AmbitError ? parentIds.get(error.recordId ?? "") : undefined;
    throw parentId === undefined ? error : about(parentId, error);
  }
  for (const [entity, ids] of groups) await clearReferences(writer, entity, ids);
  for (const [entity, ids] of groups) await removeRows(writer, entity, ids);
}

/** A child that is listed together with its parent counts as deleted with that parent, and so is restored with it. */
function withoutFollowers(records: readonly VisibleRecord[]): VisibleRecord[] {
  const ids = new Set<unknown>(records.map(({ id }) => id));
  return records.filter((record) => {
    const field = parentFieldOf(record.entity);
    return !field || !ids.has(record.storedValue(field));
  });
}

/** The entries take their values from the copies, because removing one row empties the others' references to it. */
async function removeRows(writer: Writer, entity: Entity, ids: readonly string[]): Promise<void> {
  const kept = { ...deletedRow(entity, writer.viewer.catalog), ownerId: raw("t.owner_id") };
  for (const [index, batch] of [...inBatches(ids)].entries()) {
    // The later hooks wait until everything is gone, so that none changes a record that has been copied already.
    if (index > 0) await writer.writeEntries();
    const rows = await writer.db.query<WholeRow>(sql`
      with removed as (delete from ${identifier(entity.table)} where id = any(${uuids(batch)}))
      select ${selectWholeRow(kept)} from unnest(${uuids(batch)}) with ordinality given(id, position)
      join ${DELETED_ROWS} on t.id = given.id order by given.position`);
    for (const row of rows) writer.changed(wholeRowEntry("DELETED", entity, row));
  }
}

/** For a record of the directory, whose own rules come between this and `applyDelete`. */
export async function planDelete(
  writer: Writer,
  entity: Entity,
  id: string,
  expectedVersion?: number | null,
): Promise<VisibleRecord> {
  const record = await lockForDelete(writer, entity, id, expectedVersion);
  await writer.store.settings.hooks?.beforeDelete(writer.store, record.entity, [id]);
  return record;
}

/** Deletes a record of the directory, which is not kept. `extra` is added to the history entry. */
export async function applyDelete(writer: Writer, { entity, id }: VisibleRecord, extra: Changes = {}): Promise<void> {
  await refuseIfNeeded(writer, entity, [id]);
  await clearReferences(writer, entity, [id]);
  const row = tableRow(entity);
  const last = await one(
    writer.db.query<WholeRow>(sql`delete from ${row.table} where id = ${uuid(id)} returning ${selectWholeRow(row)}`),
  );
  const entry = wholeRowEntry("DELETED", entity, last);
  writer.changed({ ...entry, changes: { ...extra, ...entry.changes } });
}
