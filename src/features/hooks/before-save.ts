import { allows, type Relationship } from "../../access/scope.js";
import { parentOfNew } from "../../records/children/placement.js";
import {
  type Entity,
  type Field,
  fieldOf,
  hasOwnerColumn,
  parentFieldOf,
  type Value,
} from "../../records/entities/entity.js";
import type { Store } from "../../records/store.js";
import type { CreatePlan } from "../../records/writes/create.js";
import { checkedValues, checkNamedFields, type FieldInput } from "../../records/writes/field-input.js";
import { checkUpdate, type UpdateOptions, type UpdatePlan } from "../../records/writes/update.js";
import { elevationName } from "../entity-manager/elevation.js";
import { isUsableName } from "../entity-manager/properties.js";
import { plainValue } from "../entity-manager/record-writes.js";
import { callHook, storeFor } from "./call.js";
import type { Hook } from "./hook.js";
import { placementValues, type PlainValues, seenValue, valuesOf } from "./values.js";

/**
 * Runs a creation's hooks in turn. What one sets passes the same checks as the caller's input, with the hook's rights.
 * `relationship` is how the new record will relate to the viewer, which no elevation changes.
 */
export async function beforeCreate(
  hooks: readonly Hook[],
  own: Store,
  entity: Entity,
  plan: CreatePlan,
  relationship: Relationship,
): Promise<void> {
  const elevatedFields = new Set<Field>();
  for (const hook of hooks) {
    const store = await storeFor(hook, own);
    const planned = await plannedValues(store, entity, relationship, plan.values, elevatedFields);
    const values = { steps: {}, ...placementValues(entity, plan), ...planned };
    const changed = Object.keys(planned).filter((name) => planned[name] !== null);
    const set = await valuesSetBy(hook, store, entity, {
      action: "create",
      id: plan.id,
      values,
      changed,
      previous: null,
    });
    if (set.size === 0) continue;
    const parent = setsParent(entity, set) ? await parentOfNew(store, entity, inputOf(set)) : undefined;
    if (parent) {
      relationship = parent.relationship;
      plan.ownerId = parent.ownerId;
      if (hasOwnerColumn(entity)) plan.changes.ownerId = [null, parent.ownerId];
    }
    checkNamedFields(store, entity, "CREATE", relationship, inputOf(set));
    for (const [field, value] of await checkedValues(store, { ...plan, entity }, [...set])) {
      plan.values.set(field, value);
      if (value === null) delete plan.changes[field.key];
      else plan.changes[field.key] = [null, value];
    }
    noteElevation(hook, plan, set, elevatedFields);
  }
}

/** The same for a change to a stored record. */
export async function beforeUpdate(
  hooks: readonly Hook[],
  plan: UpdatePlan,
  action: UpdateOptions["action"],
): Promise<void> {
  const { id, entity } = plan.record;
  const elevatedFields = new Set<Field>();
  for (const hook of hooks) {
    if (plan.values.size === 0) return;
    const store = await storeFor(hook, plan.record.store);
    const record = store === plan.record.store ? plan.record : await store.require(id);
    const previous = Object.freeze(await valuesOf(record));
    const planned = await plannedValues(store, entity, record.relationship, plan.values, elevatedFields);
    const changed = Object.keys(planned).filter((name) => planned[name] !== null || previous[name] !== null);
    const values = { ...structuredClone(previous), ...planned };
    const set = await valuesSetBy(hook, store, entity, { action: "update", id, values, changed, previous });
    if (set.size === 0) continue;
    const checked = await checkUpdate(record, inputOf(set), { action });
    for (const field of set.keys()) {
      plan.values.delete(field);
      delete plan.changes[field.key];
    }
    if (setsParent(entity, set)) delete plan.changes.ownerId;
    for (const [field, value] of checked.values) plan.values.set(field, value);
    Object.assign(plan.changes, checked.changes);
    noteElevation(hook, plan, set, elevatedFields);
  }
}

/** The caller knows their own input, but what an elevated hook has set may be hidden from the next hook. */
async function plannedValues(
  store: Store,
  entity: Entity,
  relationship: Relationship,
  planned: ReadonlyMap<Field, Value>,
  elevatedFields: ReadonlySet<Field>,
): Promise<PlainValues> {
  const isHidden = (field: Field): boolean =>
    elevatedFields.has(field) && !allows(store.viewer.policy.field(entity, field, "VIEW"), relationship);
  const entries = [...planned]
    .filter(([field]) => isUsableName(field.name))
    .map(
      async ([field, value]) => [field.name, isHidden(field) ? null : await seenValue(store, field, value)] as const,
    );
  return Object.fromEntries(await Promise.all(entries));
}

async function valuesSetBy(
  hook: Hook,
  store: Store,
  entity: Entity,
  facts: { values: PlainValues } & Record<string, unknown>,
): Promise<Map<Field, unknown>> {
  const given = new Map(Object.entries(facts.values).map(([name, value]) => [name, plainValue(value)]));
  await callHook(hook, entity, facts, store);
  const set = new Map<Field, unknown>();
  for (const [name, value] of Object.entries(facts.values)) {
    if (value === undefined || plainValue(value) === given.get(name)) continue;
    const field = fieldOf(entity, name);
    if (!field) throw new Error(`A beforeSave hook cannot set ${name}, which is no field of ${entity.name}.`);
    set.set(field, plainValue(value));
  }
  return set;
}

const setsParent = (entity: Entity, set: ReadonlyMap<Field, unknown>): boolean =>
  [...set.keys()].some((field) => field === parentFieldOf(entity));

const inputOf = (set: ReadonlyMap<Field, unknown>): FieldInput =>
  Object.fromEntries([...set].map(([{ inputName }, value]) => [inputName, value]));

function noteElevation(
  { elevation }: Hook,
  plan: CreatePlan | UpdatePlan,
  set: ReadonlyMap<Field, unknown>,
  fields: Set<Field>,
): void {
  if (elevation === undefined) return;
  for (const field of set.keys()) fields.add(field);
  plan.details = { elevation: [plan.details?.elevation, elevationName(elevation)].filter(Boolean).join(", ") };
}
