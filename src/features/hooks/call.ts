import { badInput } from "../../errors.js";
import { type Entity, fieldOf } from "../../records/entities/entity.js";
import type { Store } from "../../records/store.js";
import type { Writer } from "../../records/writes/writer.js";
import { Binding } from "../entity-manager/binding.js";
import { elevatedStore } from "../entity-manager/elevation.js";
import { runBound } from "../entity-manager/entity-manager.js";
import type { Hook } from "./hook.js";

/** The store with the hook's rights. The rows of one batch share it, so that they also share their statements. */
export function storeFor(hook: Hook, store: Store): Promise<Store> {
  const { elevation } = hook;
  if (elevation === undefined) return Promise.resolve(store);
  return store.batched(hook, "elevated store", "", () => Promise.resolve([elevatedStore(store, elevation)]));
}

/** Runs the adopter's function. Its EntityManager can write only if there is a `writer`. */
export async function callHook(
  hook: Hook,
  entity: Entity,
  facts: object,
  store: Store,
  writer?: Writer,
): Promise<void> {
  const { userId, username, organizationId } = store.viewer;
  const refuse = (name: string, message: string): never => {
    throw badInput(fieldOf(entity, name)?.inputName ?? name, message);
  };
  await runBound(new Binding(store, writer), (em) => {
    const event = {
      ...facts,
      ...(hook.stage !== "afterCommit" && { refuse }),
      viewer: { userId, username, organizationId },
      get em() {
        return em();
      },
    };
    return hook.run(event as never);
  });
}
