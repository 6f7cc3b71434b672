import {
  type Collection,
  type Configuration,
  type DeleteOptions,
  type DriverMethodOptions,
  type EntityData,
  type EntityDictionary,
  type EntityMetadata,
  type EventSubscriber,
  type FilterQuery,
  type FindOptions,
  LockMode,
  type LockOptions,
  type MetadataStorage,
  type NativeInsertUpdateManyOptions,
  type NativeInsertUpdateOptions,
  type ObjectQuery,
  type OrderDefinition,
  type PopulatePath,
  type QueryResult,
  ReferenceKind,
} from "@mikro-orm/core";
import { AbstractSqlDriver, PostgreSqlPlatform } from "@mikro-orm/postgresql";
import { AmbitError } from "../../errors.js";
import { type BaseRecord, entityKeyOf } from "../../records/entities/entity-class.js";
import type { Entity } from "../../records/entities/entity.js";
import { isId } from "../../records/ids.js";
import type { Binding } from "./binding.js";
import { GuardedConnection } from "./connection.js";
import { ormNameOf } from "./properties.js";
import { createAll, type Data, deleteEach, type Update, updateEach } from "./record-writes.js";

const BATCH_SIZE = 1000;

/** Marks the options of a call whose condition picks the rows. A flush names its rows, and each of those must exist. */
export const BY_CONDITION = Symbol("by condition");

const loadedValues = new WeakMap<object, Data | undefined>();

/** The driver is given only an entity's changes. This lets it find the values that they replace. */
export const rememberLoadedValues: EventSubscriber = {
  beforeUpdate({ changeSet }) {
    if (changeSet) loadedValues.set(changeSet.payload, changeSet.originalEntity);
  },
};

/** Sends each write of a record to the guarded writer. The adopter's plain entities are written as usual. */
export class GuardedDriver extends AbstractSqlDriver<GuardedConnection> {
  /** MikroORM makes one driver from the configuration alone. That one is bound to nobody, and refuses everything. */
  constructor(config: Configuration, bound?: { binding: Binding; metadata: MetadataStorage }) {
    super(
      config,
      bound ? (config.getPlatform() as PostgreSqlPlatform) : new PostgreSqlPlatform(),
      GuardedConnection,
      [],
    );
    if (!bound) return;
    this.connection.binding = bound.binding;
    this.connection.setMetadata(bound.metadata);
    this.metadata = bound.metadata;
    // `setMetadata` would make a new comparator, which compiles its functions again.
    this.comparator = config.getComparator(bound.metadata);
  }

  get binding(): Binding {
    return this.connection.requireBinding();
  }

  override async find<
    T extends object,
    P extends string = never,
    F extends string = PopulatePath.ALL,
    E extends string = never,
  >(
    name: string,
    where: ObjectQuery<T>,
    { lockMode, ...options }: FindOptions<T, P, F, E> = {},
  ): Promise<EntityData<T>[]> {
    const entity = this.entityNamed(name);
    // A lookup by a malformed id finds nothing, as it does in the API.
    const id: unknown = typeof where === "string" ? where : (where as Partial<BaseRecord> | undefined)?.id;
    if (entity && typeof id === "string" && !isId(id)) return [];
    if (!entity || !lockMode) return super.find(name, where, { ...options, lockMode });
    refuseUnlessWaiting(lockMode);
    const ids = await this.lockMatching(entity, where, options);
    return super.find(name, { id: { $in: ids } } as unknown as ObjectQuery<T>, { ...options, offset: undefined });
  }

  override async lockPessimistic<T extends object>(record: T, options: LockOptions): Promise<void> {
    if (entityKeyOf(record) === undefined) return super.lockPessimistic(record, options);
    refuseUnlessWaiting(options.lockMode);
    await this.binding.write(({ store }) => store.lock((record as BaseRecord).id));
  }

  override nativeInsert<T extends object>(
    name: string,
    data: EntityDictionary<T>,
    options?: NativeInsertUpdateOptions<T>,
  ): Promise<QueryResult<T>> {
    return this.entityNamed(name) ? this.nativeInsertMany(name, [data]) : super.nativeInsert(name, data, options);
  }

  override async nativeInsertMany<T extends object>(
    name: string,
    data: EntityDictionary<T>[],
    options?: NativeInsertUpdateManyOptions<T>,
    transform?: (sql: string) => string,
  ): Promise<QueryResult<T>> {
    const entity = this.entityNamed(name);
    if (!entity) return super.nativeInsertMany(name, data, options, transform);
    return this.stored(entity, await this.binding.write((writer) => createAll(writer, entity, data)));
  }

  override async nativeUpdate<T extends object>(
    name: string,
    where: FilterQuery<T>,
    data: EntityDictionary<T>,
    options: NativeInsertUpdateOptions<T> = {},
  ): Promise<QueryResult<T>> {
    const entity = this.entityNamed(name);
    if (!entity) return super.nativeUpdate(name, where, data, options);
    if (!(BY_CONDITION in options)) return this.nativeUpdateMany(name, [where], [data], options);
    const ids = await this.lockMatching(entity, where);
    await this.update(
      entity,
      ids.map((id) => ({ id, data })),
    );
    return { affectedRows: ids.length } as QueryResult<T>;
  }

  override async nativeUpdateMany<T extends object>(
    name: string,
    where: FilterQuery<T>[],
    data: EntityDictionary<T>[],
    options?: NativeInsertUpdateManyOptions<T>,
  ): Promise<QueryResult<T>> {
    const entity = this.entityNamed(name);
    if (!entity) return super.nativeUpdateMany(name, where, data, options);
    if (options?.upsert)
      throw new Error(`An EntityManager cannot upsert a ${entity.name}. Find it, or else create it.`);
    const updates = data.map((changes, index) => ({
      id: (where[index] as BaseRecord).id,
      data: changes,
      loaded: loadedValues.get(changes),
    }));
    await this.update(entity, updates);
    return this.stored(
      entity,
      updates.map(({ id }) => id),
    );
  }

  override async nativeDelete<T extends object>(
    name: string,
    where: FilterQuery<T>,
    options: DeleteOptions<T> = {},
  ): Promise<QueryResult<T>> {
    const entity = this.entityNamed(name);
    if (!entity) return super.nativeDelete(name, where, options);
    const ids =
      BY_CONDITION in options
        ? await this.lockMatching(entity, where)
        : (where as unknown as { id: { $in: string[] } }).id.$in;
    await this.binding.write((writer) => deleteEach(writer, entity, ids));
    return { affectedRows: ids.length } as QueryResult<T>;
  }

  /** Adding to or removing from a connection has set the reference of each record, and that is written already. */
  override syncCollections<T extends object, O extends object>(
    collections: Iterable<Collection<T, O>>,
    options?: DriverMethodOptions,
  ): Promise<void> {
    const plain = [...collections].filter((collection) => {
      const { kind, type, name } = collection.property;
      if (kind !== ReferenceKind.ONE_TO_MANY || !this.entityNamed(type)) return true;
      if (collection.getSnapshot() === undefined) throw new Error(`Load ${name} before you replace its records.`);
      return false;
    });
    return super.syncCollections(plain, options);
  }

  protected override processCursorOptions<T extends object, P extends string>(
    meta: EntityMetadata<T>,
    options: FindOptions<T, P>,
    orderBy: OrderDefinition<T>,
  ): { orderBy: OrderDefinition<T>[]; where: FilterQuery<T> } {
    refuseMomentsIn(orderBy, meta as EntityMetadata);
    return super.processCursorOptions(meta, options, orderBy);
  }

  /** Ambit knows a refusal and a deadlock by the class of the error, which MikroORM would replace with its own. */
  protected override rethrow<T>(promise: Promise<T>): Promise<T> {
    return promise;
  }

  private entityNamed(name: string): Entity | undefined {
    return this.binding.store.viewer.catalog.entities.find((entity) => ormNameOf(entity) === name);
  }

  private async update(entity: Entity, updates: readonly Update[]): Promise<void> {
    await this.binding.write(async (writer) => {
      for (let start = 0; start < updates.length; start += BATCH_SIZE) {
        await updateEach(writer, entity, updates.slice(start, start + BATCH_SIZE));
      }
    });
  }

  /** Locks the viewable records that match, and gives the ids of those that still match once they are locked. */
  private async lockMatching(entity: Entity, where: unknown, options: object = {}): Promise<string[]> {
    const find = async (condition: unknown, more: object): Promise<string[]> => {
      const found = await super.find<BaseRecord>(ormNameOf(entity), condition as ObjectQuery<BaseRecord>, {
        ...more,
        fields: ["id"] as never[],
        populate: [],
      });
      return [...new Set(found.map(({ id }) => id as string))];
    };
    const condition = typeof where === "string" ? { id: where } : where;
    const ids = await find(condition, options);
    const unlessGone = (error: unknown): void => {
      if (!(error instanceof AmbitError && error.code === "NOT_FOUND")) throw error;
    };
    await this.binding.write(({ store }) => Promise.all(ids.map((id) => store.lock(id, entity).catch(unlessGone))));
    return ids.length > 0 ? find({ $and: [condition, { id: { $in: ids } }] }, {}) : [];
  }

  /** Reads the written rows back as the viewer sees them, so that the entities get their defaults and versions. */
  private async stored<T extends object>(entity: Entity, ids: string[]): Promise<QueryResult<T>> {
    const seen = await this.connection.execute<{ id: string }[]>(`select * from ?? where id in (?)`, [
      entity.table,
      ids,
    ]);
    const byId = new Map(seen.map((row) => [row.id, row]));
    const rows = ids.map((id) => byId.get(id) ?? { id });
    return {
      affectedRows: ids.length,
      insertId: ids[0],
      insertedIds: ids,
      row: rows[0],
      rows,
    } as unknown as QueryResult<T>;
  }
}

function refuseUnlessWaiting(lockMode: LockMode | undefined): void {
  if (lockMode === LockMode.PESSIMISTIC_WRITE || lockMode === LockMode.PESSIMISTIC_READ) return;
  throw new Error("A record can be locked with PESSIMISTIC_WRITE or PESSIMISTIC_READ only.");
}

/** A record's moments have microseconds and a cursor has not, so each page would begin with the last row of the one before. */
function refuseMomentsIn(orderBy: unknown, meta: EntityMetadata): void {
  for (const [name, nested] of [orderBy].flat().flatMap((keys) => Object.entries(keys as object))) {
    const property = meta.properties[name];
    if (property?.targetMeta && typeof nested === "object") refuseMomentsIn(nested, property.targetMeta);
    if (property?.runtimeType !== "Date" || entityKeyOf(meta.prototype) === undefined) continue;
    throw new Error(
      `A cursor cannot hold the microseconds of ${name}. Order by other fields, or use limit and offset.`,
    );
  }
}
