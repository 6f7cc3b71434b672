import { identifier, sql, uuid, uuids } from "../../database/sql.js";
import type { Entity } from "../entities/entity.js";
import { allowLongWork } from "./long-work.js";
import { updateAll } from "./update-all.js";
import { TOUCH } from "./update.js";
import type { Writer } from "./writer.js";

/** Clears all references to records that are about to be deleted, in hidden records too. A child's parent is left as it is. */
export async function clearReferences(writer: Writer, target: Entity, ids: readonly string[]): Promise<void> {
  const references = writer.viewer.catalog.referencesTo(target).filter(({ field }) => !field.isParent);
  if (references.length > 0) await allowLongWork(writer);
  for (const { entity, field } of references) {
    const column = identifier(field.column);
    const inUse = sql`select distinct ${column} as id from ${identifier(entity.table)} where ${column} = any(${uuids(ids)})`;
    const referred = ids.length === 1 ? ids : (await writer.db.query<{ id: string }>(inUse)).map(({ id }) => id);
    for (const id of referred) {
      await updateAll(writer, entity, {
        set: sql`${column} = null, ${TOUCH}`,
        where: sql`t.${column} = ${uuid(id)}`,
        kind: "UPDATED",
        changes: { [field.key]: [id, null] },
      });
    }
  }
}
