import { and, identifier, join, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import { type Entity, type Field, hasOwnerColumn, livesInOrganization } from "../../records/entities/entity.js";
import { type AccessSql, masked, type MaskedColumn } from "../../records/sql/access-sql.js";
import { ownerNameSql } from "../../records/sql/names.js";
import { type TableRow, tableRow } from "../../records/sql/row.js";
import type { Use } from "../../records/sql/viewer-sql.js";
import { OWNER_COLUMN } from "./properties.js";

/**
 * Selects the entity's table as the viewer sees it: only the rows that they may view, and null in place of each hidden
 * value and each reference to a hidden record. `named` holds the names that the statement mentions. Like `use`, it
 * decides the form of the SQL and never its meaning.
 */
export function viewSql(accessSql: AccessSql, entity: Entity, use: Use, named: ReadonlySet<string>): Sql {
  const { catalog } = accessSql.viewer;
  const row = tableRow(entity);
  const joins: Sql[] = [];

  // No index serves a condition on a `case`. The id of a joined target lets PostgreSQL use the reference's index.
  function joinedId({ value, visible }: MaskedColumn, targetEntity: Entity): Sql {
    const target = tableRow(targetEntity, `target${joins.length}`);
    const condition = and(visible, accessSql.viewable(target, "few"));
    if (condition === TRUE) return value;
    joins.push(sql`left join ${target.table} on ${target.id} = ${value} and ${condition}`);
    return target.id;
  }

  function valueOf(field: Field): Sql {
    if (field.type !== "REFERENCE") return masked(accessSql.field(row, field, "few"));
    if (!named.has(field.column)) return masked(accessSql.reference(row, field, "few"));
    return joinedId(accessSql.field(row, field, "few"), catalog.targetOf(field));
  }

  const columns = ["id", "created_at", "updated_at", "version"].map((name) => row.column(name));
  const add = (name: string, value: Sql): number => columns.push(sql`${value} as ${identifier(name)}`);
  add("steps", stepsSql(accessSql, row));
  if (livesInOrganization(entity)) add("organization_id", row.organizationId);
  const owner = hasOwnerColumn(entity) && catalog.ownerOf(entity);
  if (owner) {
    add("owner_id", row.ownerId);
    add("owner_name", ownerNameSql(entity.ownership, row.ownerId));
    add(OWNER_COLUMN, joinedId({ value: row.ownerId, visible: TRUE }, owner));
  }
  for (const field of entity.fields) add(field.column, valueOf(field));
  return sql`select ${join(columns)} from ${row.table} ${join(joins, " ")} where ${accessSql.viewable(row, use)}`;
}

function stepsSql(accessSql: AccessSql, row: TableRow): Sql {
  const { policy, catalog } = accessSql.viewer;
  const steps = catalog.workflowsOf(row.entity).map(({ id, name, steps: [first] }) => {
    const visible = accessSql.alsoWithin(policy.workflow(row.entity, name, "VIEW"), row, "few");
    const value = sql`coalesce(${row.column("steps")} ->> ${id}::text, ${first}::text)`;
    return sql`jsonb_build_object(${name}::text, ${masked({ value, visible })})`;
  });
  return steps.length === 0 ? raw("'{}'::jsonb") : sql`jsonb_strip_nulls(${join(steps, " || ")})`;
}
