import { AmbitError, badInput } from "../../errors.js";
import type { Entity } from "../entities/entity.js";
import type { Store } from "../store.js";
import type { VisibleRecord } from "../visible-record.js";
import { requireVersion, type Writer } from "./writer.js";

// What all writes of many records share: checking the items together, and naming the one at fault.

export interface Selection {
  ids: readonly string[];
  /** In the order of `ids`. */
  expectedVersions?: readonly number[] | null;
}

/** Checks all items at once, so that they share their statements. The error is that of the first item at fault. */
export async function planItems<Item, Plan>(
  list: string,
  items: readonly Item[],
  plan: (item: Item, index: number) => Plan | Promise<Plan>,
): Promise<Plan[]> {
  const results = await Promise.allSettled(items.map(async (item, index) => plan(item, index)));
  const errors = results.flatMap((result, index) => {
    if (result.status === "fulfilled") return [];
    const error: unknown = result.reason;
    // A deadlock or a lost connection is no item's fault.
    if (!(error instanceof AmbitError)) throw error;
    return error.atItem(list, index);
  });
  if (errors[0]) throw errors[0];
  return results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
}

/** Locks the selected records, and plans a change to each. */
export function planSelected<Plan>(
  store: Store,
  { ids, expectedVersions }: Selection,
  { entity, lock }: { entity?: Entity; lock?: "update" },
  plan: (record: VisibleRecord) => Plan | Promise<Plan>,
): Promise<Plan[]> {
  if (expectedVersions && expectedVersions.length !== ids.length) {
    throw badInput("expectedVersions", "expectedVersions must hold one version for each of the ids.");
  }
  const seen = new Set<string>();
  return planItems("ids", ids, async (id, index) => {
    if (seen.has(id)) throw badInput("id", "This id is in the list already. Name each record once.");
    seen.add(id);
    const named = entity ?? store.viewer.catalog.entityOf(id);
    if (named?.kind === "directory") {
      throw badInput("id", `${named.name} records are changed one at a time. To change several or none, use @atomic.`);
    }
    const record = await store.lock(id, entity, lock);
    const planned = await plan(record);
    requireVersion(record, expectedVersions?.[index], "expectedVersions");
    return planned;
  });
}

/** Applies the plans for these records and runs their hooks. An error that is about one of them names its item. */
export async function applyItems(
  writer: Writer,
  list: string,
  ids: readonly string[],
  apply: () => Promise<void>,
): Promise<string[]> {
  try {
    await apply();
    await writer.settle();
    return [...ids];
  } catch (error) {
    if (!(error instanceof AmbitError)) throw error;
    const index = ids.indexOf(error.recordId ?? "");
    throw index < 0 ? error : error.atItem(list, index);
  }
}

export function byEntity<Item>(items: readonly Item[], entityOf: (item: Item) => Entity): Map<Entity, Item[]> {
  const groups = new Map<Entity, Item[]>();
  for (const item of items) {
    const group = groups.get(entityOf(item));
    if (group) group.push(item);
    else groups.set(entityOf(item), [item]);
  }
  return groups;
}
