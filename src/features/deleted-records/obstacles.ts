import { and, identifier, not, type Sql, sql, uuid, uuids } from "../../database/sql.js";
import { conflict } from "../../errors.js";
import { DELETED_ROWS, keptValue } from "../../records/deleted/row.js";
import { type Entity, type Field, hasOwnerColumn } from "../../records/entities/entity.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { isDeadReference } from "../../records/writes/references.js";
import { comparedAs } from "../../records/writes/unique.js";
import type { Writer } from "../../records/writes/writer.js";

// What keeps a deleted record from coming back whole. Hidden values count too, so no message holds a value.

/** A condition on the deleted record `t`, and the end of the sentence that tells of it. */
type Obstacle = [condition: Sql, cause: string];

/** An owner who is disabled or has left gets the record back, since their other records have stayed with them. */
export function requireOwner({ entity, ownerName }: VisibleRecord): void {
  if (!hasOwnerColumn(entity) || ownerName !== null) return;
  throw conflict(`The owner of this ${entity.name} has been deleted. Name another with ownerId.`, "ownerId");
}

/** `ids` are those of the record that the caller named, or of its children in one entity. */
export async function refuseIfNotWhole(
  writer: Writer,
  named: VisibleRecord,
  entity: Entity,
  ids: readonly string[],
): Promise<void> {
  const subject = entity === named.entity ? `this ${entity.name}` : `one of its ${entity.name} records`;
  for (const [condition, cause] of obstaclesOf(writer, entity, named.id)) {
    const found = sql`select from ${DELETED_ROWS} where t.id = any(${uuids(ids)}) and ${condition} limit 1`;
    if ((await writer.db.query(found)).length === 0) continue;
    throw conflict(`The ${named.entity.name} cannot be restored, because ${subject} ${cause}`, "id");
  }
}

function* obstaclesOf(writer: Writer, entity: Entity, namedId: string): Generator<Obstacle> {
  const { catalog } = writer.viewer;
  for (const field of entity.fields) {
    const { name, options, unique, onDelete } = field;
    if (unique) yield [isTaken(entity, field), `has the same ${name} as another record. Change that one first.`];
    if (options) {
      const isRemoved = sql`${keptValue(field.column, "text")} <> all(${options}::text[])`;
      yield [isRemoved, `holds an option that has been removed from ${name}. Add the option again first.`];
    }
    if (onDelete === "refuse") {
      const comesBack = sql`exists (select from ambit__deleted_records other
        where other.id = ${keptValue(field.column, "uuid")}
          and (other.id = ${uuid(namedId)} or (other.parent_id = ${uuid(namedId)} and other.with_parent)))`;
      const cause = `refers by ${name} to a deleted ${catalog.targetOf(field).name}, which must be restored first. If it cannot be, let ${name} be cleared on a deletion.`;
      yield [and(isDeadReference(writer, field), not(comesBack)), cause];
    }
  }
  for (const { id, name, steps } of catalog.workflowsOf(entity)) {
    const isRemoved = sql`(t.data -> 'steps' ->> ${id}::text) <> all(${steps}::text[])`;
    yield [isRemoved, `is at a step that has been removed from ${name}. Add the step again first.`];
  }
}

function isTaken({ table }: Entity, field: Field): Sql {
  const [live, kept] = [sql`live.${identifier(field.column)}`, keptValue(field.column, "text")];
  const clash = and(
    sql`${comparedAs(field, live)} = ${comparedAs(field, kept)}`,
    ...(field.unique === "organization" ? [sql`live.organization_id = t.organization_id`] : []),
  );
  return sql`exists (select from ${identifier(table)} live where ${clash})`;
}
