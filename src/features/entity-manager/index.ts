import { type BaseRecord, entityKeyOf } from "../../records/entities/entity-class.js";
import type { Store } from "../../records/store.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import type { Writer } from "../../records/writes/writer.js";
import { Binding } from "./binding.js";
import { type EntityManager, entityManagerFor, type EntityWork, runBound } from "./entity-manager.js";
import { ormNameOf } from "./properties.js";

export type { EntityManager, EntityWork };

const readers = new WeakMap<Store, { binding: Binding; em: EntityManager }>();

/**
 * Runs `work` with an EntityManager that reads as the store's viewer and refuses every write. All work on one store
 * shares one EntityManager, which can be used only while some of that work is under way.
 */
export function readEntities<T>(store: Store, work: EntityWork<T>): Promise<T> {
  let reader = readers.get(store);
  if (!reader) {
    const binding = new Binding(store);
    readers.set(store, (reader = { binding, em: entityManagerFor(binding) }));
  }
  const { binding, em } = reader;
  return binding.during(() => work(em));
}

/**
 * Runs `work` with an EntityManager in the writer's transaction, and then flushes it. It rejects if any write failed,
 * even one whose error `work` caught. Afterwards the EntityManager refuses to be used.
 */
export function writeEntities<T>(writer: Writer, work: EntityWork<T>): Promise<T> {
  return runBound(new Binding(writer.store, writer), (em) => work(em()));
}

/** The record as an entity of the EntityManager of its store. Calls in the same tick share one statement. */
export function entityOf({ store, entity, id }: VisibleRecord): Promise<BaseRecord | null> {
  return store.batched(entity, "as entities", id, async (ids) => {
    const found = await readEntities(store, (em) => em.find<BaseRecord>(ormNameOf(entity), { id: { $in: [...ids] } }));
    const byId = new Map(found.map((loaded) => [loaded.id, loaded]));
    return ids.map((asked) => byId.get(asked) ?? null);
  });
}

/** Whether an EntityManager made this value as a record of one of Ambit's entities, and not of a plain one. */
export const isLoadedRecord = (value: unknown): value is BaseRecord => entityKeyOf(value) !== undefined;
