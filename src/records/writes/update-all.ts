import { one } from "../../database/database.js";
import { EMPTY, Sql, sql } from "../../database/sql.js";
import type { Entity } from "../entities/entity.js";
import { tableRow } from "../sql/row.js";
import { type Changes, type HistoryKind, insertHistorySql } from "./history.js";
import type { Writer } from "./writer.js";

export interface BulkUpdate {
  set: Sql;
  /** Other rows for `set`, `where` and `changes` to use. */
  from?: Sql;
  /** A condition on the row `t`. No access check is added, so it must include any scope that applies. */
  where: Sql;
  kind: HistoryKind;
  /** The same for all rows, or an expression that gives each row's as JSON. */
  changes?: Changes | Sql;
  details?: Record<string, unknown>;
}

const json = (value: unknown): Sql => sql`${value === undefined ? null : JSON.stringify(value)}::jsonb`;

/** Changes any number of rows in one statement, with a history entry for each, and gives their number. */
export async function updateAll(writer: Writer, entity: Entity, update: BulkUpdate): Promise<number> {
  const { kind, from, details } = update;
  const row = tableRow(entity);
  const changes = update.changes instanceof Sql ? update.changes : json(update.changes);
  const entries = sql`select ${kind}::text, ${entity.key}::text, changed.*, ${json(writer.withElevation(details))}
    from changed`;
  const { hooks } = writer.store.settings;
  const forHooks = hooks?.watches(entity) ? sql`, json_agg(json_build_array(id, changes) order by id) as rows` : EMPTY;
  const { count, rows } = await one(
    writer.db.query<{ count: number; rows?: [string, Changes | null][] | null }>(sql`
      with changed(id, organization_id, owner_id, changes) as (
        update ${row.table} set ${update.set} ${from ? sql`from ${from}` : EMPTY} where ${update.where}
        returning ${row.id}, ${row.organizationId}, ${row.ownerId}, ${changes}
      ), noted as (${insertHistorySql(writer.viewer, entries)})
      select count(*)::int${forHooks} from changed`),
  );
  for (const [recordId, changed] of rows ?? []) {
    hooks?.note(writer, { kind, recordId, changes: changed ?? undefined, details });
  }
  writer.store.forget();
  return count;
}
