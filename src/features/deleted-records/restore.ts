import pg from "pg";
import { EMPTY, identifier, join, raw, type Sql, sql, uuid, uuids } from "../../database/sql.js";
import { conflict } from "../../errors.js";
import { DELETED_ROWS, keptValue } from "../../records/deleted/row.js";
import { type Entity, isShareable } from "../../records/entities/entity.js";
import { partyNameSql } from "../../records/sql/names.js";
import { tableRow } from "../../records/sql/row.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { planAssign } from "../../records/writes/assign.js";
import { requireCurrentDefinition } from "../../records/writes/current-definition.js";
import { entryAbout } from "../../records/writes/history.js";
import { allowLongWork } from "../../records/writes/long-work.js";
import { clearDeadReferences, refillReferences } from "../../records/writes/references.js";
import { retryingClashes } from "../../records/writes/unique.js";
import { inBatches, selectWholeRow, type WholeRow, wholeRowEntry } from "../../records/writes/whole-row.js";
import type { Writer } from "../../records/writes/writer.js";
import { holdWorkflow } from "../workflows/transitions.js";
import { refuseIfNotWhole, requireOwner } from "./obstacles.js";

/** Brings back a locked deleted record, the children that were deleted with it, and the references to them all. */
export async function restoreRecord(writer: Writer, record: VisibleRecord, newOwnerId?: string | null): Promise<void> {
  const { id, entity, ownerId: oldOwnerId } = record;
  const ownerId = newOwnerId ?? oldOwnerId;
  if (ownerId === oldOwnerId) requireOwner(record);
  else await planAssign(record, ownerId);
  await allowLongWork(writer);
  const children = await childrenDeletedWith(writer, record);
  const groups: [Entity, string[]][] = [[entity, [id]], ...children];
  for (const [each, ids] of groups) {
    for (const workflow of writer.viewer.catalog.workflowsOf(each)) await holdWorkflow(writer, workflow);
    await refuseIfNotWhole(writer, record, each, ids);
  }

  for (const row of await insertAgain(writer, entity, [id], ownerId === oldOwnerId ? null : ownerId)) {
    writer.changed(wholeRowEntry("RESTORED", entity, { ...row, owner_id: oldOwnerId }));
  }
  // The change of owner gets its own history entry, like any other assignment.
  if (ownerId !== oldOwnerId) {
    writer.changed(entryAbout(record, "ASSIGNED", { ownerId, changes: { ownerId: [oldOwnerId, ownerId] } }));
  }
  for (const [child, ids] of children) {
    for (const batch of inBatches(ids)) {
      await writer.writeEntries();
      for (const row of await insertAgain(writer, child, batch)) writer.changed(wholeRowEntry("RESTORED", child, row));
    }
  }
  await writer.writeEntries();
  for (const [each, ids] of groups) await refillReferences(writer, each, ids);
  await writer.db.query(sql`
    delete from ambit__deleted_records where id = ${uuid(id)} or (parent_id = ${uuid(id)} and with_parent)`);
}

async function childrenDeletedWith({ db, viewer }: Writer, parent: VisibleRecord): Promise<[Entity, string[]][]> {
  const groups: [Entity, string[]][] = [];
  for (const child of viewer.catalog.childrenOf(parent.entity)) {
    const rows = await db.query<{ id: string }>(sql`
      select id from ${DELETED_ROWS} where parent_id = ${uuid(parent.id)} and with_parent and entity_tag = ${child.tag}
      order by deleted_at, id for update`);
    if (rows.length > 0) groups.push([child, rows.map(({ id }) => id)]);
  }
  return groups;
}

/** The records must have been deleted together, so that their copies have the same columns. */
async function insertAgain(
  writer: Writer,
  entity: Entity,
  ids: readonly string[],
  ownerId: string | null = null,
): Promise<WholeRow[]> {
  const { db } = writer;
  await clearDeadReferences(writer, entity, ids);
  // The columns are read from the database, because the adopter may have added some. One that is newer than the copy
  // takes its default.
  const columns = await db.query<{ name: string }>(sql`
    select attname::text as name from pg_attribute, ${DELETED_ROWS}
    where attrelid = to_regclass(quote_ident(${entity.table})) and attnum > 0 and not attisdropped and attgenerated = ''
      and t.id = ${uuid(ids[0] ?? null)} and t.data ? attname::text`);
  const names = columns.map(({ name }) => identifier(name));
  const table = identifier(entity.table);
  const inserted = tableRow(entity, "restored");
  const insert = sql`
    insert into ${table} as restored (${join(names)}) overriding system value
    select ${join(names.map((name) => sql`kept.${name}`))}
    from ${DELETED_ROWS}, jsonb_populate_record(
      (select ambit__row from ${table} ambit__row limit 0), t.data || ${changedOnReturn(entity, ownerId)}) kept
    where t.id = any(${uuids(ids)}) order by t.deleted_at, t.id returning ${selectWholeRow(inserted)}`;
  const rows = await retryingClashes(entity, () => db.query<WholeRow>(insert)).catch((error: unknown) => {
    if (!(error instanceof pg.DatabaseError && MISFIT.test(error.code ?? ""))) throw error;
    throw conflict(`A kept ${entity.name} no longer fits the columns or constraints of its table.`, "id");
  });
  await requireCurrentDefinition(writer, entity);
  return rows;
}

/** A value of another type, or one that a not-null, unique or check constraint refuses. */
const MISFIT = /^(22|23502|23505|23514)/;

/** As JSON. Shares with a user, team or unit that has been deleted since are left out. */
function changedOnReturn(entity: Entity, ownerId: string | null): Sql {
  const shares = sql`, 'shared_with', (
    select jsonb_agg(g.id order by g.position)
    from unnest(${keptValue("shared_with", "uuid[]")}) with ordinality g(id, position)
    where ${partyNameSql(raw("g.id"))} is not null)`;
  return sql`jsonb_build_object('version', ${keptValue("version", "integer")} + 1, 'updated_at', clock_timestamp()
    ${isShareable(entity) ? shares : EMPTY} ${ownerId === null ? EMPTY : sql`, 'owner_id', ${uuid(ownerId)}`})`;
}
