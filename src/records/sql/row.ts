import { identifier, quoted, raw, type Sql, sql } from "../../database/sql.js";
import { type Entity, hasOwnerColumn, isShareable, livesInOrganization } from "../entities/entity.js";

/** All that access depends on in a record, as SQL expressions. They may also describe a record yet to be. */
export interface Row {
  entity: Entity;
  id: Sql;
  organizationId: Sql;
  ownerId: Sql;
  sharedWith: Sql;
}

/** A row of the entity's table under an alias. */
export interface TableRow extends Row {
  alias: string;
  /** The table with its alias, for a `from` clause. */
  table: Sql;
  column(name: string): Sql;
}

export const NO_ID = raw("null::uuid");
export const NO_IDS = raw("null::uuid[]");

const usualRows = new WeakMap<Entity, TableRow>();

export function tableRow(entity: Entity, alias?: string): TableRow {
  if (alias !== undefined) return aliased(entity, alias);
  let row = usualRows.get(entity);
  if (!row) usualRows.set(entity, (row = aliased(entity, "t")));
  return row;
}

function aliased(entity: Entity, alias: string): TableRow {
  const columns = new Map<string, Sql>();
  const column = (name: string): Sql => {
    let known = columns.get(name);
    if (!known) columns.set(name, (known = raw(`${alias}.${quoted(name)}`)));
    return known;
  };
  const organizationId = livesInOrganization(entity) ? column("organization_id") : NO_ID;
  return {
    entity,
    alias,
    column,
    organizationId,
    table: sql`${identifier(entity.table)} ${raw(alias)}`,
    id: column("id"),
    ownerId: hasOwnerColumn(entity) ? column("owner_id") : organizationId,
    sharedWith: isShareable(entity) ? column("shared_with") : NO_IDS,
  };
}
