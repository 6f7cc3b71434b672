import type { Entity, Value } from "../../records/entities/entity.js";
import type { Store } from "../../records/store.js";
import type { HistoryEntry } from "../../records/writes/history.js";
import type { Writer } from "../../records/writes/writer.js";
import { mappedFields } from "../entity-manager/properties.js";
import type { Hook, SaveAction } from "./hook.js";
import { type PlainValues, seenValue, valuesOf } from "./values.js";

/** The kinds of history entry that hooks run for. The others, such as a share, leave the record's values as they are. */
export const ACTIONS: Partial<Record<string, SaveAction | "delete">> = {
  CREATED: "create",
  UPDATED: "update",
  ASSIGNED: "assign",
  TRANSITIONED: "transition",
  RESTORED: "restore",
  DELETED: "delete",
};

/** A change that has been made, and that hooks have yet to run for. */
export interface Change {
  writer: Writer;
  entity: Entity;
  id: string;
  action: SaveAction | "delete";
  entry: HistoryEntry;
  /** For a deletion: the record's last values, as each hook may see them. */
  lastValues?: ReadonlyMap<Hook, PlainValues | null>;
}

/** What the hook is told of the change. The history entry may hold values that the hook's store does not show. */
export async function factsOf({ id, action, entry, lastValues }: Change, hook: Hook, store: Store): Promise<object> {
  const unknown = { id, action, values: null, previous: null, changed: [] };
  if (action === "delete") return { ...unknown, values: lastValues?.get(hook) ?? null };
  const record = await store.find(id);
  if (!record) return unknown;
  const values = await valuesOf(record);
  const { changes = {}, details } = entry;
  const old: PlainValues = {};
  if (action === "transition") {
    const [workflow, steps] = [String(details?.workflow), values.steps as PlainValues];
    if (Object.hasOwn(steps, workflow)) old.steps = { ...steps, [workflow]: changes.step?.[0] };
  } else {
    if (changes.ownerId) old.ownerId = changes.ownerId[0];
    const visible = mappedFields(record.entity).filter((field) => changes[field.key] && record.canField(field, "VIEW"));
    for (const field of visible) old[field.name] = await seenValue(store, field, changes[field.key]?.[0] as Value);
  }
  const isNew = action === "create" || action === "restore";
  return { id, action, values, previous: isNew ? null : { ...values, ...old }, changed: Object.keys(old) };
}
