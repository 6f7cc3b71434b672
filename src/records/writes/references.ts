import { sendWithNext } from "../../database/database.js";
import { and, identifier, not, type Sql, sql, TRUE, uuids } from "../../database/sql.js";
import { about, conflict } from "../../errors.js";
import { DELETED_ROWS, keptValue } from "../deleted/row.js";
import { IS_BEING_DELETED } from "../deleted/storage.js";
import type { Entity, Field } from "../entities/entity.js";
import { allowLongWork } from "./long-work.js";
import { updateAll } from "./update-all.js";
import { TOUCH } from "./update.js";
import type { Writer } from "./writer.js";

// What happens to references when their target is deleted or restored. All of it includes hidden records. A child's
// reference to its parent is left out, since the child is deleted and restored with the parent.

const referencesTo = ({ viewer }: Writer, target: Entity): { entity: Entity; field: Field }[] =>
  viewer.catalog.referencesTo(target).filter(({ field }) => !field.isParent);

/** A record that is deleted together with its target keeps the reference in its copy. */
const staysBehind = (target: Entity): Sql => (target.kind === "directory" ? TRUE : not(IS_BEING_DELETED));

/** The records must be locked for deletion, which keeps new references away. The error names no referring record. */
export async function refuseIfNeeded(writer: Writer, target: Entity, ids: readonly string[]): Promise<void> {
  for (const { entity, field } of referencesTo(writer, target)) {
    if (field.onDelete !== "refuse") continue;
    const [needed] = await writer.db.query<{ id: string }>(sql`
      select target.id from unnest(${uuids(ids)}) with ordinality target(id, position)
      where exists (
        select from ${identifier(entity.table)} t where t.${identifier(field.column)} = target.id and ${staysBehind(target)})
      order by position limit 1`);
    if (!needed) continue;
    const cause = `${entity.name} records refer to this ${target.name} by their ${field.name}`;
    throw about(needed.id, conflict(`${cause}, which refuses its deletion. Change or delete them first.`));
  }
}

/** Clears the references to records that are being deleted, and notes them for a restore. */
export async function clearReferences(writer: Writer, target: Entity, ids: readonly string[]): Promise<void> {
  const references = referencesTo(writer, target).filter(({ field }) => field.onDelete !== "refuse");
  if (references.length > 0) await allowLongWork(writer);
  for (const { entity, field } of references) {
    const column = identifier(field.column);
    const refers = and(sql`t.${column} = any(${uuids(ids)})`, staysBehind(target));
    if (target.kind !== "directory") {
      // The lock waits for a change in progress, so that no reference is noted that has been taken away.
      sendWithNext(
        writer.db,
        sql`insert into ambit__cleared_references
          select t.${column}, t.id, ${field.column}::text from ${identifier(entity.table)} t where ${refers}
          for no key update of t`,
      );
    }
    await updateAll(writer, entity, {
      set: sql`${column} = null, ${TOUCH}`,
      from: sql`unnest(${uuids(ids)}) target(id)`,
      where: and(refers, sql`t.${column} = target.id`),
      kind: "UPDATED",
      changes: sql`jsonb_build_object(${field.key}::text, jsonb_build_array(target.id, null))`,
    });
  }
}

/**
 * Before deleted records are restored: clears their references to records that are gone, as if they had been there at
 * the time. Those whose target may yet be restored are noted.
 */
export async function clearDeadReferences(writer: Writer, entity: Entity, ids: readonly string[]): Promise<void> {
  for (const field of entity.fields.filter(({ type, isParent }) => type === "REFERENCE" && !isParent)) {
    const targetId = keptValue(field.column, "uuid");
    const isDead = and(sql`t.id = any(${uuids(ids)})`, isDeadReference(writer, field));
    // This is one statement, since a target that was deleted between two would be cleared without being noted.
    await writer.db.query(sql`
      with noted as (
        insert into ambit__cleared_references select target.id, t.id, ${field.column}::text
        from ${DELETED_ROWS} join ambit__deleted_records target on target.id = ${targetId} where ${isDead})
      update ${DELETED_ROWS} set data = t.data || jsonb_build_object(${field.column}::text, null) where ${isDead}`);
  }
}

/** Whether the deleted record `t` refers by this field to a record that is gone. */
export function isDeadReference({ viewer }: Writer, field: Field): Sql {
  const [id, table] = [keptValue(field.column, "uuid"), identifier(viewer.catalog.targetOf(field).table)];
  return sql`${id} is not null and not exists (select from ${table} live where live.id = ${id})`;
}

/** Sets the references to restored records again where they are still empty, also in records that are deleted by now. */
export async function refillReferences(writer: Writer, target: Entity, ids: readonly string[]): Promise<void> {
  for (const { entity, field } of referencesTo(writer, target)) {
    const column = identifier(field.column);
    const wasCleared = sql`cleared.target_id = any(${uuids(ids)}) and cleared.column_name = ${field.column}
      and cleared.record_id = t.id`;
    // The live ones are locked first. One that is being deleted meanwhile then has its copy by the next statement.
    sendWithNext(
      writer.db,
      sql`select count(*) from (
        select from ${identifier(entity.table)} t, ambit__cleared_references cleared
        where ${wasCleared} and t.${column} is null for no key update of t) locked`,
    );
    // The deleted ones are set first. One that is being restored meanwhile is then live by the next statement.
    sendWithNext(
      writer.db,
      sql`update ${DELETED_ROWS} set data = t.data || jsonb_build_object(${field.column}::text, cleared.target_id)
        from ambit__cleared_references cleared
        where ${wasCleared} and t.entity_tag = ${entity.tag} and ${keptValue(field.column, "text")} is null`,
    );
    await updateAll(writer, entity, {
      set: sql`${column} = cleared.target_id, ${TOUCH}`,
      from: sql`ambit__cleared_references cleared`,
      where: sql`${wasCleared} and t.${column} is null`,
      kind: "UPDATED",
      changes: sql`jsonb_build_object(${field.key}::text, jsonb_build_array(null, cleared.target_id))`,
    });
  }
}
