import { AmbitError, badInput } from "../../errors.js";
import type { Entity, Field } from "../entities/entity.js";
import { parseField } from "../values.js";
import type { VisibleRecord } from "../visible-record.js";
import { applyAssigns, planAssign } from "./assign.js";
import { type CreateInput, createRecord } from "./create.js";
import { placementOfNew } from "./placement.js";
import { holderOf, retryingClashes } from "./unique.js";
import { applyUpdates, planUpdate } from "./update.js";
import type { Writer } from "./writer.js";

export interface Upserted {
  id: string;
  created: boolean;
}

/**
 * Changes the record that has `value` in the unique field `key`, or else creates it. A record or a value that is hidden
 * from the viewer is not found, so the creation then fails exactly as any other with that value would.
 */
export async function upsertRecord(
  writer: Writer,
  entity: Entity,
  { key, value }: { key: Field; value: string },
  input: CreateInput,
): Promise<Upserted> {
  const { store } = writer;
  if (value.trim() === "") throw badInput(key.inputName, `${key.inputName} cannot be empty.`);
  parseField(key, value, store.limits);
  const { ownerId, organizationId, ...fields } = input;
  const place = { entity, ...(await placementOfNew(store, entity, { ownerId, organizationId })) };
  const holderId = await holderOf(store, place, key, value);
  const record = holderId === null ? null : await lockIfViewable(writer, entity, holderId);
  if (record?.storedValue(key) !== value) {
    // The check of the new record reuses the store's answer above. So a record that has appeared since is met by the
    // unique index, and the transaction starts again and finds it.
    if (holderId !== null) store.forget();
    const id = await retryingClashes(entity, () => createRecord(writer, entity, { ...input, [key.inputName]: value }));
    return { id, created: true };
  }
  const update = await planUpdate(record, fields);
  const assigns = ownerId == null || ownerId === record.ownerId ? [] : [await planAssign(record, ownerId)];
  await applyUpdates(writer, entity, [update]);
  await applyAssigns(writer, entity, assigns);
  return { id: record.id, created: false };
}

async function lockIfViewable({ store }: Writer, entity: Entity, id: string): Promise<VisibleRecord | null> {
  try {
    return await store.lock(id, entity);
  } catch (error) {
    if (error instanceof AmbitError && error.code === "NOT_FOUND") return null;
    throw error;
  }
}
