import { allows, type Relationship } from "../../access/scope.js";
import { sql, uuid, uuids } from "../../database/sql.js";
import type { Entity, Field, Link, Value } from "../entities/entity.js";
import { badInput, forbidden } from "../../errors.js";
import type { Store } from "../store.js";
import { parseField } from "../values.js";
import { holderOf, valueTaken } from "./unique.js";

/** Values by input name. A field that is left out, or undefined, is not named. */
export type FieldInput = Readonly<Record<string, unknown>>;

export const isNamed = (input: FieldInput, { inputName }: Field | Link): boolean =>
  Object.hasOwn(input, inputName) && input[inputName] !== undefined;

/** Refuses an input that names an unknown field, or one that the viewer may not write, whatever its value. */
export function checkNamedFields(
  store: Store,
  entity: Entity,
  action: "CREATE" | "EDIT",
  relationship: Relationship,
  input: FieldInput,
): void {
  for (const [name, value] of Object.entries(input)) {
    if (value === undefined) continue;
    const named = ({ inputName }: Field | Link): boolean => inputName === name;
    const field = entity.fields.find(named) ?? entity.links.find(named);
    if (!field) {
      const names = entity.fields.map(({ inputName }) => inputName).join(", ");
      throw badInput(name, `${entity.name} has no field ${JSON.stringify(name)}. Use one of: ${names}.`);
    }
    const isSetLater = action === "CREATE" && field.changedBy === "configure";
    if (isSetLater || !allows(store.viewer.policy.field(entity, field, action), relationship)) {
      const verb = action === "CREATE" ? "set" : "change";
      throw forbidden(`You may not ${verb} ${field.name} on this ${entity.name}. Leave ${name} out.`, name);
    }
  }
}

/** The record that a value is for. */
export interface Destination {
  entity: Entity;
  id: string;
  organizationId: string | null;
}

/** The values to store for the given fields: well-formed, unique where they must be, and referring only to what is viewable. */
export async function checkedValues(
  store: Store,
  record: Destination,
  given: readonly (readonly [Field, unknown])[],
): Promise<Map<Field, Value>> {
  const values = new Map(given.map(([field, value]) => [field, parseField(field, value, store.limits)]));
  for (const [field, value] of values) {
    if (typeof value !== "string") continue;
    if (field.type === "REFERENCE") await checkReference(store, record, field, value);
    if (field.unique) await checkUnique(store, record, field, value);
  }
  return values;
}

async function checkReference(store: Store, record: Destination, field: Field, id: string): Promise<void> {
  const target = await store.require(id, store.viewer.catalog.targetOf(field), field.inputName);
  if (target.organizationId === null || target.organizationId === record.organizationId) return;
  // A user's record lives in one organization, but the user works in each that they are a member of.
  if (target.entity.own === "user" && (await isMember(store, id, record.organizationId))) return;
  const message = `That ${target.entity.name} lives in another organization. Choose one in this record's organization.`;
  throw badInput(field.inputName, message);
}

export function isMember(store: Store, userId: string, organizationId: string | null): Promise<boolean> {
  return store.batched(isMember, `of ${organizationId}`, userId, async (ids) => {
    const members = await store.db.query<{ id: string }>(sql`
      select user_id as id from memberships where organization_id = ${uuid(organizationId)} and user_id = any(${uuids(ids)})`);
    return ids.map((id) => members.some((member) => member.id === id));
  });
}

async function checkUnique(store: Store, record: Destination, field: Field, value: string): Promise<void> {
  const holderId = await holderOf(store, record, field, value);
  if (holderId !== null && holderId !== record.id) throw valueTaken(field);
}
