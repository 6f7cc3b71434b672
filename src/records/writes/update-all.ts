import { one } from "../../database/database.js";
import { EMPTY, type Sql, sql } from "../../database/sql.js";
import type { Entity } from "../entities/entity.js";
import { tableRow } from "../sql/row.js";
import { type Changes, type HistoryKind, insertHistorySql } from "./history.js";
import type { Writer } from "./writer.js";

export interface BulkUpdate {
  set: Sql;
  /** A condition on the row `t`. No access check is added, so it must include any scope that applies. */
  where: Sql;
  kind: HistoryKind;
  changes?: Changes;
  details?: Record<string, unknown>;
}

/** Makes the same change to any number of rows, with a history entry for each, and gives their number. */
export async function updateAll(writer: Writer, entity: Entity, update: BulkUpdate): Promise<number> {
  const row = tableRow(entity);
  const json = (value: unknown): Sql => sql`${value === undefined ? null : JSON.stringify(value)}::jsonb`;
  const entries = sql`select ${update.kind}::text, ${entity.key}::text, changed.*, ${json(update.changes)},
    ${json(writer.withElevation(update.details))} from changed`;
  const { hooks } = writer.store.settings;
  const ids = hooks?.watches(entity) ? sql`, array_agg(id::text order by id) as ids` : EMPTY;
  const { count, ids: changedIds } = await one(
    writer.db.query<{ count: number; ids?: string[] | null }>(sql`
      with changed(id, organization_id, owner_id) as (
        update ${row.table} set ${update.set} where ${update.where}
        returning ${row.id}, ${row.organizationId}, ${row.ownerId}
      ), noted as (${insertHistorySql(writer.viewer, entries)})
      select count(*)::int${ids} from changed`),
  );
  const { kind, changes, details } = update;
  for (const recordId of changedIds ?? []) hooks?.note(writer, { kind, recordId, changes, details });
  writer.store.forget();
  return count;
}
