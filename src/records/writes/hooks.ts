import type { Relationship } from "../../access/scope.js";
import type { Entity } from "../entities/entity.js";
import type { Store } from "../store.js";
import type { CreatePlan } from "./create.js";
import type { HistoryEntry } from "./history.js";
import type { UpdateOptions, UpdatePlan } from "./update.js";
import type { Writer } from "./writer.js";

/** Where every write calls the adopter's hooks. A server without hooks has none of this, and pays nothing for it. */
export interface WriteHooks {
  /** These two may change the plan, or refuse it by throwing. They write nothing, so a plan can still be dropped. */
  beforeCreate(writer: Writer, entity: Entity, plan: CreatePlan, relationship: Relationship): Promise<void>;
  beforeUpdate(plan: UpdatePlan, action: UpdateOptions["action"]): Promise<void>;
  /** The records are locked. Those that go with their parent may be hidden from the store. */
  beforeDelete(store: Store, entity: Entity, ids: readonly string[]): Promise<void>;
  /** Whether any hook runs after a change to the entity's records. */
  watches(entity: Entity): boolean;
  /** Is told of each change that has been made. */
  note(writer: Writer, entry: HistoryEntry): void;
  /** Runs the hooks for the changes that were noted in the writer's transaction since the last call. */
  afterChanges(writer: Writer): Promise<void>;
}
