import { and, FALSE, raw, type Sql, sql, TRUE } from "../database/sql.js";
import type { Entity } from "../records/entities/entity.js";
import type { Lens } from "../records/sql/lens.js";
import { type Row, tableRow } from "../records/sql/row.js";

/** Where a record stands today or, once it is deleted, where it stood last. */
export interface LastKnown {
  row: Row;
  /** For a `from` clause: one row, or none if the record never existed or its deletion has been pruned. */
  source: Sql;
}

/** `alias` must differ from that of any enclosing one. */
export function lastKnown(entity: Entity, id: Sql, alias: string): LastKnown {
  const live = tableRow(entity, `${alias}_live`);
  const column = (name: string): Sql => raw(`${alias}.${name}`);
  return {
    row: {
      entity,
      id,
      organizationId: column("organization_id"),
      ownerId: column("owner_id"),
      sharedWith: column("shared_with"),
    },
    source: sql`(
      select ${live.organizationId}, ${live.ownerId}, ${live.sharedWith} from ${live.table} where ${live.id} = ${id}
      union all
      select d.organization_id, d.owner_id, array(select jsonb_array_elements_text(d.details -> 'sharedWith')::uuid)
      from history d where d.record_id = ${id} and d.kind = 'DELETED'
      limit 1) ${raw(alias)}(organization_id, owner_id, shared_with)`,
  };
}

/** Whether the reader may view the record with this id, be it live or deleted. */
export function viewableSql(lens: Lens, entity: Entity, id: Sql): Sql {
  const { row, source } = lastKnown(entity, id, "named");
  const viewable = lens.viewable(row, "few");
  if (viewable === TRUE || viewable === FALSE) return and(viewable, sql`${id} is not null`);
  return sql`exists (select from ${source} where ${viewable})`;
}
