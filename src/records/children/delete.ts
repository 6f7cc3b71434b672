import { identifier, join, sql, uuid, uuids } from "../../database/sql.js";
import { type Entity, hasOwnerColumn, parentFieldOf, type Value } from "../entities/entity.js";
import type { VisibleRecord } from "../visible-record.js";
import type { Changes } from "../writes/history.js";
import { allowLongWork } from "../writes/long-work.js";
import { clearReferences } from "../writes/references.js";
import type { Writer } from "../writes/writer.js";

const BATCH_SIZE = 1000;

/**
 * Deletes all children of a record that is locked for deletion, each with its own history entry. It takes no permission
 * on them and includes hidden ones, since a refusal would reveal that they exist.
 */
export async function deleteChildren(writer: Writer, parent: VisibleRecord): Promise<void> {
  for (const entity of writer.viewer.catalog.childrenOf(parent.entity)) {
    await allowLongWork(writer);
    for (;;) {
      const children = await writer.db.query<{ id: string }>(sql`
        select id from ${identifier(entity.table)}
        where ${identifier(parentFieldOf(entity)?.column ?? "")} = ${uuid(parent.id)}
        order by created_at, id limit ${BATCH_SIZE} for update`);
      if (children.length === 0) break;
      await deleteBatch(
        writer,
        parent,
        entity,
        children.map(({ id }) => id),
      );
    }
  }
}

async function deleteBatch(writer: Writer, parent: VisibleRecord, entity: Entity, ids: string[]): Promise<void> {
  await writer.store.settings.hooks?.beforeDelete(writer.store, entity, ids);
  await clearReferences(writer, entity, ids);
  const deleted = await writer.db.query<{ id: string } & Record<string, Value>>(sql`
    delete from ${identifier(entity.table)} where id = any(${uuids(ids)})
    returning id, ${join(entity.fields.map(({ column }) => identifier(column)))}`);
  const { organizationId, ownerId } = parent;
  for (const last of deleted) {
    const changes: Changes = hasOwnerColumn(entity) ? { ownerId: [ownerId, null] } : {};
    for (const { key, column } of entity.fields) if (last[column] !== null) changes[key] = [last[column], null];
    writer.changed({ kind: "DELETED", entity: entity.key, recordId: last.id, organizationId, ownerId, changes });
  }
  // The later hooks wait until the parent is gone. One that added a child now would keep the deletion going for ever.
  await writer.writeEntries();
}
