import { identifier, quoted, raw, type Sql, sql } from "../../database/sql.js";
import { type Entity, hasOwnerColumn, livesInOrganization, parentFieldOf } from "../entities/entity.js";

/** A column of a record's row that a kind of grant reads. */
export interface GrantColumn {
  name: string;
  type: string;
  /** The key under which the history entry of a deletion keeps the last value, in its `details`. */
  historyKey?: string;
  /** The last value, from the history entry `d` of a deletion. By default it is what `historyKey` keeps. */
  atDeletion?: Sql;
  /** The value just before and just after the history entry `h`. Events tell from these what came into view. */
  beforeEntry(today: Sql): Sql;
  afterEntry(today: Sql): Sql;
}

/** All that access depends on in a record, as SQL expressions. They may also describe a record not yet created. */
export interface Row {
  entity: Entity;
  id: Sql;
  organizationId: Sql;
  ownerId: Sql;
  grantColumn(column: GrantColumn): Sql;
  /** Set on a child, whose grants are those of this row. */
  parent?: ParentRow;
}

export interface ParentRow {
  row: Row;
  /** The `from` and `where` clauses that find the row, unless the statement has it already. */
  source?: Sql;
}

/** A row of the entity's table under an alias. */
export interface TableRow extends Row {
  alias: string;
  /** The table with its alias, for a `from` clause. */
  table: Sql;
  column(name: string): Sql;
}

export const NO_ID = raw("null::uuid");

export const grantColumnsOf = ({ grantKinds }: Entity): GrantColumn[] => [
  ...new Set(grantKinds.flatMap(({ columns }) => columns)),
];

/** A record that has only an owner and an organization, so that levels alone reach it. */
export function ownedRow(entity: Entity, { organizationId, ownerId }: Pick<Row, "organizationId" | "ownerId">): Row {
  return { entity, organizationId, ownerId, id: NO_ID, grantColumn: ({ type }) => raw(`null::${type}`) };
}

/** The parent of a child, found by its id. `alias` must differ from any enclosing alias. */
export function parentRow(parent: Entity, id: Sql, alias: string): ParentRow {
  const row = tableRow(parent, alias);
  return { row, source: sql`from ${row.table} where ${row.id} = ${id}` };
}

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
  const parentField = parentFieldOf(entity);
  return {
    entity,
    alias,
    parent: parentField && entity.parent && parentRow(entity.parent, column(parentField.column), `${alias}_parent`),
    column,
    organizationId,
    table: sql`${identifier(entity.table)} ${raw(alias)}`,
    id: column("id"),
    ownerId: hasOwnerColumn(entity) ? column("owner_id") : organizationId,
    grantColumn: ({ name }) => column(name),
  };
}
