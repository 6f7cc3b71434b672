import { and, FALSE, join, quoted, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import { type Entity, type Field, parentFieldOf } from "../../records/entities/entity.js";
import type { SharingRule } from "../../records/sharing-rules/rule.js";
import type { AccessSql } from "../../records/sql/access-sql.js";
import { grantColumnsOf, type Row, tableRow } from "../../records/sql/row.js";

/** A record's owner, organization and grants as they are today or, once it is deleted, as they last were. */
export interface LastKnown {
  row: Row;
  /** For a `from` clause: one row, or none if the record never existed or its deletion has been pruned. */
  source: Sql;
}

/**
 * Reads the live row, or else the record's latest DELETED history entry, with the values that `rules` test. `alias` must differ
 * from any enclosing alias.
 */
export function lastKnown(entity: Entity, id: Sql, alias: string, rules: readonly SharingRule[]): LastKnown {
  const parentField = parentFieldOf(entity);
  if (parentField && entity.parent) {
    // A child is judged by its last parent as that is today, so even its history closes when the parent does.
    const { row, source } = lastKnown(entity.parent, lastParentId(entity, parentField, id), alias, rules);
    return { row: { ...row, entity, id, parent: { row } }, source };
  }
  const live = tableRow(entity, `${alias}_live`);
  const column = (name: string): Sql => raw(`${alias}.${name}`);
  const tested = rules.flatMap(({ entityTag, condition }) =>
    entityTag === entity.tag ? [...(condition?.columns ?? [])] : [],
  );
  const grantColumns = [...new Set([...grantColumnsOf(entity), ...tested])];
  const kept = grantColumns.map(
    ({ type, historyKey = "", atDeletion }) =>
      atDeletion ??
      raw(`(select k.${quoted(historyKey)} from jsonb_to_record(d.details) k(${quoted(historyKey)} ${type}))`),
  );
  return {
    row: {
      entity,
      id,
      organizationId: column("organization_id"),
      ownerId: column("owner_id"),
      grantColumn: ({ name }) => column(quoted(name)),
    },
    source: sql`(
      select ${join([sql`${live.organizationId} as organization_id, ${live.ownerId} as owner_id`, ...grantColumns.map(({ name }) => live.column(name))])}
      from ${live.table} where ${live.id} = ${id}
      union all
      (select ${join([raw("d.organization_id, d.owner_id"), ...kept])}
        from history d where d.record_id = ${id} and d.kind = 'DELETED' order by d.at desc limit 1)
      limit 1) ${raw(alias)}`,
  };
}

function lastParentId(entity: Entity, { column, key }: Field, id: Sql): Sql {
  const live = tableRow(entity, "child");
  return sql`coalesce(
    (select ${live.column(column)} from ${live.table} where ${live.id} = ${id}),
    (select (deletion.changes -> ${key}::text ->> 0)::uuid from history deletion
      where deletion.record_id = ${id} and deletion.kind = 'DELETED' order by deletion.at desc limit 1))`;
}

/** Whether the reader may view the record with this id, be it live or deleted. */
export function viewableSql(accessSql: AccessSql, entity: Entity, id: Sql): Sql {
  const { row, source } = lastKnown(entity, id, "named", accessSql.viewer.rules);
  const viewable = accessSql.viewable(row, "few");
  if (viewable === TRUE || viewable === FALSE) return and(viewable, sql`${id} is not null`);
  return sql`exists (select from ${source} where ${viewable})`;
}
