import { isNothing } from "../../access/scope.js";
import { identifier, join, raw, type Sql, sql, uuids } from "../../database/sql.js";
import { parentOfNew } from "../children/placement.js";
import { type Entity, type Field, hasOwnerColumn, livesInOrganization, type Value } from "../entities/entity.js";
import { COLUMN_TYPES } from "../entities/table.js";
import { forbidden } from "../../errors.js";
import { newId } from "../ids.js";
import { requireCurrentDefinition } from "./current-definition.js";
import { checkedValues, checkNamedFields, type FieldInput, isNamed } from "./field-input.js";
import type { Changes, HistoryEntry } from "./history.js";
import { checkPlacement, type Placement, type PlacementOptions, placementOfNew } from "./placement.js";
import type { Writer } from "./writer.js";

/** A creation that has passed every check. Plans made in the same tick share their statements. */
export interface CreatePlan extends Placement {
  id: string;
  values: Map<Field, Value>;
  /** The changes for the history entry. A caller that stores more outside the row, such as links, adds that here. */
  changes: Changes;
  details?: HistoryEntry["details"];
}

export type CreateInput = FieldInput & Partial<Placement>;

export async function createRecord(writer: Writer, entity: Entity, input: CreateInput): Promise<string> {
  const plan = await planCreate(writer, entity, input);
  await applyCreates(writer, entity, [plan]);
  return plan.id;
}

/** Links are checked for their field permission, and otherwise left to the caller. */
export async function planCreate(
  writer: Writer,
  entity: Entity,
  input: CreateInput,
  options?: PlacementOptions,
): Promise<CreatePlan> {
  const { store, viewer } = writer;
  if (isNothing(viewer.policy.record(entity, "CREATE"))) {
    throw forbidden(`Your roles do not give you Create on ${entity.name}.`);
  }
  const { ownerId, organizationId, ...fields } = input;
  const parent = await parentOfNew(store, entity, input);
  const placement = parent
    ? { ownerId: parent.ownerId, organizationId: parent.organizationId }
    : await placementOfNew(store, entity, { ownerId, organizationId });
  const relationship = parent?.relationship ?? (await checkPlacement(store, entity, "CREATE", placement, options));
  checkNamedFields(store, entity, "CREATE", relationship, fields);
  const id = newId(entity.tag);
  const values = await checkedValues(
    store,
    { entity, id, organizationId: placement.organizationId },
    entity.fields.map((field) => [field, (isNamed(fields, field) ? fields[field.inputName] : null) ?? field.default]),
  );
  const changes: Changes = {};
  if (hasOwnerColumn(entity) && placement.ownerId !== null) changes.ownerId = [null, placement.ownerId];
  for (const [field, value] of values) if (value !== null) changes[field.key] = [null, value];
  const plan = { ...placement, id, values, changes };
  if (store.settings.hooks) await store.settings.hooks.beforeCreate(writer, entity, plan, relationship);
  return plan;
}

export async function applyCreates(writer: Writer, entity: Entity, plans: readonly CreatePlan[]): Promise<void> {
  if (plans.length === 0) return;
  const columns = new Map<string, Sql>([["id", uuids(plans.map(({ id }) => id))]]);
  if (livesInOrganization(entity)) columns.set("organization_id", uuids(plans.map((plan) => plan.organizationId)));
  if (hasOwnerColumn(entity)) columns.set("owner_id", uuids(plans.map((plan) => plan.ownerId)));
  for (const field of entity.fields) columns.set(field.column, valueArray(field, plans));
  await writer.db.query(
    sql`insert into ${identifier(entity.table)} (${join([...columns.keys()].map(identifier))}, created_at, updated_at)
      select *, at from (select *, clock_timestamp() as at from unnest(${join([...columns.values()])})) given`,
    { prepare: true },
  );
  await requireCurrentDefinition(writer, entity);
  for (const { id: recordId, organizationId, ownerId, changes, details } of plans) {
    writer.changed({ kind: "CREATED", entity: entity.key, recordId, organizationId, ownerId, changes, details });
  }
}

export function valueArray(field: Field, plans: readonly { values: Map<Field, Value> }[]): Sql {
  return sql`${plans.map(({ values }) => values.get(field) ?? null)}::${raw(COLUMN_TYPES[field.type])}[]`;
}
