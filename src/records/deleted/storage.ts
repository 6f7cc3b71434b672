import { one, type Queryable, sendWithNext } from "../../database/database.js";
import { identifier, raw, type Sql, sql, uuids } from "../../database/sql.js";
import { type Entity, parentFieldOf } from "../entities/entity.js";
import { NO_ID, tableRow } from "../sql/row.js";
import { DELETED_ROWS } from "./row.js";

// How deleted records are kept. Nothing here checks a permission.

function keepSql(entity: Entity, where: Sql, withParent: boolean): Sql {
  const row = tableRow(entity);
  const parentField = parentFieldOf(entity);
  return sql`
    insert into ambit__deleted_records (id, entity_tag, organization_id, owner_id, parent_id, with_parent, data)
    select ${row.id}, ${entity.tag}::text, ${row.organizationId}, ${row.ownerId},
      ${parentField ? row.column(parentField.column) : NO_ID}, ${withParent}::boolean, to_jsonb(t.*)
    from ${row.table} where ${where} order by ${row.column("created_at")}, ${row.id} for update`;
}

/** Copies records that are about to be deleted. */
export function keepRecords(db: Queryable, entity: Entity, ids: readonly string[]): void {
  sendWithNext(db, keepSql(entity, sql`t.id = any(${uuids(ids)})`, false));
}

/** Locks and copies all children of these parents, hidden ones too. */
export function keepChildren(
  db: Queryable,
  child: Entity,
  parentIds: readonly string[],
): Promise<{ id: string; parentId: string }[]> {
  const isChild = sql`t.${identifier(parentFieldOf(child)?.column ?? "")} = any(${uuids(parentIds)})`;
  return db.query(sql`${keepSql(child, isChild, true)} returning id, parent_id as "parentId"`);
}

/** Whether the live row `t` is being deleted in this transaction. */
export const IS_BEING_DELETED = raw("exists (select from ambit__deleted_records kept where kept.id = t.id)");

/** Changes the kept rows `t` of an entity, as a change of its definition does the live ones. */
export async function rewriteDeleted(db: Queryable, { tag }: Entity, data: Sql, where: Sql): Promise<void> {
  await db.query(sql`update ${DELETED_ROWS} set data = ${data} where t.entity_tag = ${tag} and ${where}`);
}

/** Erases the deleted records `t` that meet the condition, with their children, and gives the number of the former. */
export async function eraseDeleted(db: Queryable, where: Sql): Promise<number> {
  const { count } = await one(
    db.query<{ count: number }>(sql`
      with erased as (delete from ${DELETED_ROWS} where ${where} returning id),
        children as (delete from ambit__deleted_records where parent_id in (select id from erased))
      select count(*)::int from erased`),
  );
  return count;
}
