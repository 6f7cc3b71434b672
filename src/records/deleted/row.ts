import { raw, type Sql, sql } from "../../database/sql.js";
import type { Catalog } from "../entities/catalog.js";
import type { Entity } from "../entities/entity.js";
import { columnsOf } from "../entities/table.js";
import { type TableRow, tableRow } from "../sql/row.js";

export const DELETED_ROWS = raw("ambit__deleted_records t");

/** A column of the deleted record `t`. It is null if the column was added after the deletion. */
export function keptValue(column: string, type: string): Sql {
  const text = sql`(t.data ->> ${column}::text)`;
  return sql`${type === "uuid[]" ? sql`translate(${text}, '[]', '{}')` : text}::${raw(type)}`;
}

/**
 * A deleted record in the shape of a live row, so that the same scopes and masks apply to it. A child is judged by its
 * parent as that is today, and so has no row while its parent is deleted too.
 */
export function deletedRow(entity: Entity, catalog: Catalog): TableRow {
  const types = new Map(columnsOf(entity, catalog).map(({ name, type }) => [name, type]));
  const parent = entity.parent && tableRow(entity.parent, "t_parent");
  const column = (name: string): Sql => keptValue(name, types.get(name) ?? "text");
  return {
    entity,
    alias: "t",
    table: parent ? sql`${DELETED_ROWS} join ${parent.table} on ${parent.id} = t.parent_id` : DELETED_ROWS,
    parent: parent && { row: parent },
    id: raw("t.id"),
    organizationId: raw("t.organization_id"),
    ownerId: parent?.ownerId ?? raw("t.owner_id"),
    column,
    grantColumn: ({ name, type }) => keptValue(name, type),
  };
}
