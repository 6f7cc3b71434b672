import { inWords } from "../../access/levels.js";
import { lasting } from "../../access/scope.js";
import { badInput, forbidden } from "../../errors.js";
import { type Entity, type Field, hasOwnerColumn, parentFieldOf, type Value } from "../entities/entity.js";
import type { Store } from "../store.js";
import { parseField } from "../values.js";
import type { VisibleRecord } from "../visible-record.js";
import type { FieldInput } from "../writes/field-input.js";
import type { Changes } from "../writes/history.js";
import type { Placement } from "../writes/placement.js";

// A child has its parent's owner, organization and grants, so it relates to the viewer exactly as its parent does. An
// action on a child that would be under some parent is therefore judged on that parent's record.

/** The locked parent that a new child names, if the viewer may create it there. Undefined for other entities. */
export async function parentOfNew(
  store: Store,
  entity: Entity,
  input: FieldInput & Partial<Placement>,
): Promise<VisibleRecord | undefined> {
  const field = parentFieldOf(entity);
  if (!field) return undefined;
  const id = parseField(field, input[field.inputName] ?? field.default, store.limits);
  const parent = await lockParent(store, entity, field, id, "CREATE");
  const other = (["ownerId", "organizationId"] as const).find((key) => (input[key] ?? parent[key]) !== parent[key]);
  if (other) throw badInput(other, `${followsParent(entity)} Leave ${other} out.`);
  return parent;
}

/** If the values move a child, checks that it may be edited under its new parent, and notes its new owner. */
export async function checkMove(child: VisibleRecord, values: Map<Field, Value>, changes: Changes): Promise<void> {
  const { store, entity } = child;
  const field = parentFieldOf(entity);
  if (!field || !values.has(field)) return;
  const parent = await lockParent(store, entity, field, values.get(field) ?? null, "EDIT");
  // As with Assign, someone whose share ends could otherwise keep the child, by moving it to a parent of their own.
  const viewedForGood = lasting(store.viewer.policy.record(entity, "VIEW"), entity);
  if (!child.isWithin(viewedForGood) && parent.isWithin(viewedForGood)) {
    const message = `Your access to this ${entity.name} ends, so you cannot move it to where you would keep it.`;
    throw forbidden(message, field.inputName);
  }
  if (hasOwnerColumn(entity) && parent.ownerId !== child.ownerId) changes.ownerId = [child.ownerId, parent.ownerId];
}

export const followsParent = ({ name, parent }: Entity): string =>
  `Every ${name} has the owner and the organization of its ${parent?.name}.`;

/** The lock keeps the parent's owner and shares as they were checked, and lets other children be added meanwhile. */
async function lockParent(
  store: Store,
  entity: Entity,
  { inputName }: Field,
  id: Value,
  action: "CREATE" | "EDIT",
): Promise<VisibleRecord> {
  const parent = await store.lock(String(id), entity.parent, "share", inputName);
  if (parent.isWithin(store.viewer.policy.record(entity, action))) return parent;
  const message = `Your roles do not give you ${inWords(action)} on ${entity.name} under that ${parent.entity.name}.`;
  throw forbidden(message, inputName);
}
