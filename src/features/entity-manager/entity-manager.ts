import type {
  DeleteOptions,
  EntityData,
  EntityName,
  FilterQuery,
  ForkOptions,
  NoInfer,
  UpdateOptions,
} from "@mikro-orm/core";
import { SqlEntityManager } from "@mikro-orm/postgresql";
import type { Action } from "../../access/permissions.js";
import { isNothing } from "../../access/scope.js";
import { conflict } from "../../errors.js";
import { type BaseRecord, type EntityClass, entityKeyOf } from "../../records/entities/entity-class.js";
import { assignRecord } from "../../records/writes/assign.js";
import { Writer } from "../../records/writes/writer.js";
import { shareRecord, unshareRecord } from "../sharing/shares.js";
import { performTransition } from "../workflows/transitions.js";
import { Binding } from "./binding.js";
import { BY_CONDITION, GuardedDriver } from "./driver.js";
import { elevatedStore, type Elevation, elevationName } from "./elevation.js";
import { ormFor } from "./orm.js";
import { ormNameOf } from "./properties.js";
import { plainValue, requireWritable } from "./record-writes.js";

export type EntityWork<T> = (em: EntityManager) => T | Promise<T>;

/** A record, or its id. */
type Identified = Pick<BaseRecord, "id"> | string;

/** What is left out stays as it is. A new share then gives VIEW, and has no end. */
interface ShareTerms {
  actions?: readonly ("VIEW" | "EDIT")[];
  expiresAt?: Date | null;
}

const idOf = (record: Identified): string => (typeof record === "string" ? record : record.id);

/**
 * MikroORM's EntityManager, bound to one viewer and, in a mutation, to one transaction. It reads only what the viewer
 * sees, and writes records with the checks, history and hooks of the API.
 */
export class EntityManager extends SqlEntityManager {
  /** The class of an entity that is known only by its name, such as one that was made at run time. */
  entityClass<Fields extends object = Record<string, unknown>>(name: string): EntityClass<BaseRecord & Fields> {
    const entity = this.binding.store.viewer.catalog.entity(name);
    return this.getMetadata().get(ormNameOf(entity)).class as unknown as EntityClass<BaseRecord & Fields>;
  }

  /**
   * Whether the viewer may take the action on a stored record, or on one of its fields. Given an entity's class, whether
   * they may take it on any record at all. This is how to tell a hidden value from an empty one.
   */
  can(action: Action, subject: Identified | EntityClass, field?: string): Promise<boolean> {
    const { store } = this.binding;
    return this.binding.track(async () => {
      const { catalog, policy } = store.viewer;
      const record = typeof subject === "function" ? undefined : await store.find(idOf(subject));
      if (record === null) return false;
      const entity = record?.entity ?? catalog.entity((subject as EntityClass).key);
      let scope = policy.record(entity, action);
      if (field !== undefined) {
        const secured = entity.securedFields.find(({ name }) => name === field);
        if (!secured || !(action === "VIEW" || action === "CREATE" || action === "EDIT")) {
          throw new Error(`${entity.name} has no field ${field} with the action ${action}.`);
        }
        scope = policy.field(entity, secured, action);
      }
      return record ? record.isWithin(scope) : !isNothing(scope);
    });
  }

  /**
   * Runs `work` with another EntityManager, which may do everything with the records of the viewer's organization. The
   * history notes the elevation's name with each change.
   */
  elevate<T>(elevation: Elevation, work: EntityWork<T>): Promise<T> {
    const { binding } = this;
    return binding.trackWrite(async () => {
      const name = elevationName(elevation);
      const store = elevatedStore(binding.store, elevation);
      if (!binding.writer) return runBound(new Binding(store), (em) => work(em()));
      await this.flush();
      const result = await Writer.run(
        store,
        (writer) => runBound(new Binding(store, writer), (em) => work(em())),
        name,
      );
      binding.store.forget();
      return result;
    });
  }

  /** Does what the mutation `shareRecord` does. */
  shareRecord(record: Identified, grantee: Identified, terms: ShareTerms = {}): Promise<void> {
    const options = { actions: terms.actions, expiresAt: plainValue(terms.expiresAt) as string | null | undefined };
    return this.change(record, (writer, id) => shareRecord(writer, id, idOf(grantee), options));
  }

  /** Does what the mutation `unshareRecord` does. */
  unshareRecord(record: Identified, grantee: Identified): Promise<void> {
    return this.change(record, (writer, id) => unshareRecord(writer, id, idOf(grantee)));
  }

  /** Does what the mutation `assignRecord` does. */
  assignRecord(record: Identified, owner: Identified, { keepShares = true } = {}): Promise<void> {
    return this.change(record, (writer, id) => assignRecord(writer, id, idOf(owner), undefined, keepShares));
  }

  /** Does what the mutation `performTransition` does. It gives CONFLICT if the step has changed since it was loaded. */
  performTransition(record: Identified, workflow: string, transition: string): Promise<void> {
    const loadedStep = (record as { steps?: Record<string, string> }).steps?.[workflow];
    return this.change(record, async (writer, id) => {
      const locked = await writer.store.lock(id);
      const step = locked.step(writer.viewer.catalog.workflow(locked.entity, workflow, "workflow"));
      if (loadedStep !== undefined && step !== undefined && step !== loadedStep) {
        throw conflict(`Someone has just moved this ${locked.entity.name} to ${step}.`);
      }
      await performTransition(writer, locked, { id, workflow, transition });
    });
  }

  override flush(): Promise<void> {
    return this.settled(() => super.flush());
  }

  override nativeUpdate<Entity extends object>(
    name: EntityName<Entity>,
    where: FilterQuery<NoInfer<Entity>>,
    data: EntityData<Entity>,
    options?: UpdateOptions<Entity>,
  ): Promise<number> {
    return this.settled(() => super.nativeUpdate(name, where, data, byCondition(options)));
  }

  override nativeDelete<Entity extends object>(
    name: EntityName<Entity>,
    where: FilterQuery<NoInfer<Entity>>,
    options?: DeleteOptions<Entity>,
  ): Promise<number> {
    return this.settled(() => super.nativeDelete(name, where, byCondition(options)));
  }

  override isInTransaction(): boolean {
    return this.binding.writer !== undefined;
  }

  /** A fork shares the driver, and so the viewer. With a context it would hand its calls to some other EntityManager. */
  override fork(options?: ForkOptions): this {
    return super.fork({ ...options, useContext: false, disableTransactions: false });
  }

  private get binding(): Binding {
    return (this.driver as GuardedDriver).binding;
  }

  /** Runs a write, and then the hooks that it sets off. */
  private settled<T>(write: () => Promise<T>): Promise<T> {
    const { binding } = this;
    return binding.trackWrite(async () => {
      const result = await write();
      if (binding.writer) await binding.write((writer) => writer.settle());
      return result;
    });
  }

  /** Flushes first, so that a new record has its id, and afterwards reads the record again. */
  private change(record: Identified, work: (writer: Writer, id: string) => Promise<void>): Promise<void> {
    return this.binding.trackWrite(async () => {
      await this.flush();
      const id = idOf(record);
      const entity = this.binding.store.viewer.catalog.entityOf(id);
      if (entity) requireWritable(entity);
      await this.settled(() => this.binding.write((writer) => work(writer, id)));
      const loaded = entity && this.getUnitOfWork().getById<BaseRecord>(ormNameOf(entity), id);
      if (!loaded || entityKeyOf(loaded) === undefined) return;
      // The change may have hidden the record. MikroORM would then forget it, and take it for a new one at the next flush.
      if (await this.binding.store.find(id)) await this.refresh(loaded);
    });
  }
}

const byCondition = <Options extends object>(options?: Options): Options =>
  ({ ...options, [BY_CONDITION]: true }) as Options;

export function entityManagerFor(binding: Binding): EntityManager {
  const orm = ormFor(binding.store.viewer.catalog, binding.store.settings.orm);
  const metadata = orm.getMetadata();
  return new EntityManager(orm.config, new GuardedDriver(orm.config, { binding, metadata }), metadata, false);
}

/** Runs `work`, and flushes if the binding may write. The EntityManager is made only if `work` asks for it. */
export function runBound<T>(binding: Binding, work: (em: () => EntityManager) => T | Promise<T>): Promise<T> {
  let em: EntityManager | undefined;
  return binding.during(async () => {
    const result = await work(() => (em ??= entityManagerFor(binding)));
    if (!em || !binding.writer) return result;
    await binding.refuseUnawaited();
    await em.flush();
    return result;
  });
}
