import type { Relationship } from "../../access/scope.js";
import { type Queryable, whenCommitted } from "../../database/database.js";
import { about } from "../../errors.js";
import type { Entity } from "../../records/entities/entity.js";
import { Store } from "../../records/store.js";
import type { CreatePlan } from "../../records/writes/create.js";
import type { HistoryEntry } from "../../records/writes/history.js";
import type { WriteHooks } from "../../records/writes/hooks.js";
import type { UpdateOptions, UpdatePlan } from "../../records/writes/update.js";
import { Writer } from "../../records/writes/writer.js";
import { elevationName } from "../entity-manager/elevation.js";
import { beforeCreate, beforeUpdate } from "./before-save.js";
import { callHook, storeFor } from "./call.js";
import { ACTIONS, type Change, factsOf } from "./changes.js";
import { type Hook, keyOf, type Stage } from "./hook.js";
import { type PlainValues, valuesOf } from "./values.js";

/** How long a chain of hooks may be in which each runs for a change that the one before it made. */
const MAX_DEPTH = 10;

/** The records of this many changes are read together. */
const BATCH_SIZE = 500;

/** What hooks keep for one attempt at a transaction. A deadlock's retry starts with a new one. */
class Pending {
  readonly inTransaction: Change[] = [];
  readonly afterCommit: Change[] = [];
  readonly lastValues = new Map<string, Map<Hook, PlainValues | null>>();
  isRunning = false;

  keepLastValues(id: string, hook: Hook, values: PlainValues | null): void {
    this.lastValues.set(id, new Map(this.lastValues.get(id)).set(hook, values));
  }
}

interface Call {
  change: Change;
  hook: Hook;
  store: Store;
  facts: object;
}

/** Runs an adopter's hooks, each kind in the order of their list. */
export class Hooks implements WriteHooks {
  private readonly transactions = new WeakMap<Queryable, Pending>();

  constructor(
    private readonly hooks: readonly Hook[],
    private readonly onError: (error: unknown, description: string) => void,
  ) {}

  beforeCreate({ store }: Writer, entity: Entity, plan: CreatePlan, relationship: Relationship): Promise<void> {
    return beforeCreate(this.of(entity, "beforeSave"), store, entity, plan, relationship);
  }

  beforeUpdate(plan: UpdatePlan, action: UpdateOptions["action"]): Promise<void> {
    return beforeUpdate(this.of(plan.record.entity, "beforeSave"), plan, action);
  }

  async beforeDelete(own: Store, entity: Entity, ids: readonly string[]): Promise<void> {
    for (const hook of this.of(entity, "beforeDelete", "afterDelete", "afterCommit")) {
      const store = await storeFor(hook, own);
      const records = await Promise.all(
        ids.map(async (id) => {
          const record = await store.find(id);
          return { id, values: record && (await valuesOf(record)) };
        }),
      );
      for (const { id, values } of records) {
        try {
          if (hook.stage === "beforeDelete") await callHook(hook, entity, { id, values }, store);
          else this.pendingIn(own.db).keepLastValues(id, hook, values);
        } catch (error) {
          throw about(id, error);
        }
      }
    }
  }

  watches(entity: Entity): boolean {
    return this.of(entity, "afterSave", "afterDelete", "afterCommit").length > 0;
  }

  note(writer: Writer, entry: HistoryEntry): void {
    const { recordId: id = "", kind } = entry;
    const [action, entity] = [ACTIONS[kind], writer.viewer.catalog.entityOf(id)];
    if (!action || !entity || !this.watches(entity)) return;
    const pending = this.pendingIn(writer.db);
    const change = { writer, entity, id, action, entry, lastValues: pending.lastValues.get(id) };
    pending.inTransaction.push(change);
    if (this.of(entity, "afterCommit").length > 0) pending.afterCommit.push(change);
  }

  async afterChanges({ db, store }: Writer): Promise<void> {
    const pending = this.transactions.get(db);
    // A hook's own writes come here too. Their hooks run once that hook has ended.
    if (!pending || pending.isRunning || pending.inTransaction.length === 0) return;
    pending.isRunning = true;
    try {
      await this.runInTransaction(pending, []);
    } finally {
      pending.isRunning = false;
      store.forget();
    }
  }

  private async runAfterCommit(changes: readonly Change[], pool: Queryable): Promise<void> {
    const open = ({ viewer, settings }: Store): Store => new Store(pool, viewer, settings);
    try {
      for await (const { change, hook, store, facts } of this.calls(changes, () => "afterCommit", open)) {
        await callHook(hook, change.entity, facts, store).catch((error: unknown) => {
          this.onError(error, `an afterCommit hook failed for the ${change.entity.name} ${change.id}`);
        });
      }
    } catch (error) {
      this.onError(error, "could not read the records for the afterCommit hooks");
    }
  }

  /** Follows each chain to its end before the next, so that a hook which makes many changes is stopped just as soon. */
  private async runInTransaction(pending: Pending, chain: readonly string[]): Promise<void> {
    const stageOf = ({ action }: Change): Stage => (action === "delete" ? "afterDelete" : "afterSave");
    const open = ({ db, viewer, settings }: Store): Store => new Store(db, viewer, settings);
    for await (const { change, hook, store, facts } of this.calls(pending.inTransaction.splice(0), stageOf, open)) {
      const longer = [...chain, `${hook.stage}(${change.entity.name})`];
      if (longer.length > MAX_DEPTH) throw new Error(`Hooks keep setting each other off: ${longer.join(", ")}.`);
      const elevation = hook.elevation === undefined ? change.writer.elevation : elevationName(hook.elevation);
      store.forget();
      try {
        await Writer.run(store, (writer) => callHook(hook, change.entity, facts, store, writer), elevation);
        if (pending.inTransaction.length > 0) await this.runInTransaction(pending, longer);
      } catch (error) {
        throw about(change.id, error);
      }
    }
  }

  /** `open` gives a new store with the rights of a write, since the write's own store may remember older rows. */
  private async *calls(
    changes: readonly Change[],
    stageOf: (change: Change) => Stage,
    open: (store: Store) => Store,
  ): AsyncGenerator<Call> {
    for (let start = 0; start < changes.length; start += BATCH_SIZE) {
      const stores = new Map<Writer, Store>();
      const calls = changes.slice(start, start + BATCH_SIZE).flatMap((change) => {
        const own = stores.get(change.writer) ?? open(change.writer.store);
        stores.set(change.writer, own);
        return this.of(change.entity, stageOf(change)).map(async (hook) => {
          const store = await storeFor(hook, own);
          return { change, hook, store, facts: await factsOf(change, hook, store) };
        });
      });
      yield* await Promise.all(calls);
    }
  }

  private of({ key }: Entity, ...stages: Stage[]): Hook[] {
    return this.hooks.filter((hook) => keyOf(hook) === key && stages.includes(hook.stage));
  }

  private pendingIn(db: Queryable): Pending {
    const known = this.transactions.get(db);
    if (known) return known;
    const pending = new Pending();
    this.transactions.set(db, pending);
    whenCommitted(db, (pool) => this.runAfterCommit(pending.afterCommit, pool));
    return pending;
  }
}
