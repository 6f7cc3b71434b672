import DataLoader from "dataloader";
import type { Capability } from "../access/permissions.js";
import type { Queryable } from "../database/database.js";
import { EMPTY, FALSE, identifier, opaque, rowByRow, type Sql, sql, uuid, uuids } from "../database/sql.js";
import type { Entity, Link } from "./entities/entity.js";
import type { OrmSettings } from "./entities/orm-schemas.js";
import { notFound } from "../errors.js";
import type { RecordLimits } from "./limits.js";
import { groupedBy } from "./lists/grouped.js";
import { type ListArgs, Listing, type RecordConnection } from "./lists/listing.js";
import type { ParentColumn } from "./lists/source.js";
import type { Planning } from "./paging/planning.js";
import type { Tuning } from "./paging/tuning.js";
import { AccessSql } from "./sql/access-sql.js";
import { projection, type RecordRow, type SelectedFields } from "./sql/projection.js";
import { tableRow } from "./sql/row.js";
import type { Viewer } from "./viewer/viewer.js";
import { VisibleRecord } from "./visible-record.js";
import type { WriteHooks } from "./writes/hooks.js";

export interface StoreSettings extends Planning {
  /** All that the server offers. Default: Ambit's own. */
  capabilities?: readonly Capability[];
  limits: RecordLimits;
  hooks?: WriteHooks;
  orm?: OrmSettings;
}

const LOCKS = {
  share: sql`order by t.id for share of t`,
  "no key update": sql`order by t.id for no key update of t`,
  update: sql`order by t.id for update of t`,
};

/**
 * All reads of records go through a store, which puts the viewer's scope into every statement. A store caches what it
 * loads, so it serves one viewer for one request, mutation or event, and is then dropped.
 */
export class Store {
  readonly accessSql: AccessSql;
  readonly limits: RecordLimits;
  readonly tuning: Tuning;
  private readonly loaders = new Map<object, Map<string, DataLoader<string, unknown>>>();
  private readonly listings = new Map<ListArgs, Listing>();

  constructor(
    readonly db: Queryable,
    readonly viewer: Viewer,
    readonly settings: StoreSettings,
    readonly wanted?: SelectedFields,
  ) {
    this.accessSql = new AccessSql(viewer);
    this.limits = settings.limits;
    this.tuning = settings.tuning;
  }

  /** Returns null whether the record does not exist, is hidden, or is not of the expected entity. */
  find(id: string, expected?: Entity): Promise<VisibleRecord | null> {
    return this.load(id, expected, "find", EMPTY);
  }

  /** Like `find`, for an id that the database gave and that is known to be of this entity. */
  findStored(entity: Entity, id: string): Promise<VisibleRecord | null> {
    return this.loaderOf(entity, "find", EMPTY).load(id);
  }

  /** Like `find`, but throws NOT_FOUND. `argument` names the argument that held the id, for the error. */
  async require(id: string, expected?: Entity, argument = "id"): Promise<VisibleRecord> {
    return (await this.find(id, expected)) ?? missing(expected, argument);
  }

  /** Like `require`, and locks the row until the transaction ends. `update` also blocks new references to it, and `share` lets others take the same lock. */
  async lock(
    id: string,
    expected?: Entity,
    strength: keyof typeof LOCKS = "no key update",
    argument = "id",
  ): Promise<VisibleRecord> {
    return (await this.load(id, expected, strength, LOCKS[strength])) ?? missing(expected, argument);
  }

  list(entity: Entity, args: ListArgs): RecordConnection {
    return new Listing(this, entity, args).connection();
  }

  /** The records whose column holds the parent's id. Each field of a query has one `args` object for all its parents. */
  children(parent: VisibleRecord, entity: Entity, via: ParentColumn, args: ListArgs): RecordConnection {
    let listing = this.listings.get(args);
    if (!listing) this.listings.set(args, (listing = new Listing(this, entity, args, via)));
    return listing.connection(parent.id);
  }

  /** The viewable entries of a link, oldest record first. */
  linked(record: VisibleRecord, link: Link): Promise<VisibleRecord[]> {
    return this.batched(link, "linked", record.id, async (ids) => {
      const row = tableRow(this.viewer.catalog.targetOf(link));
      const rows = await this.db.query<RecordRow & { parentId: string }>(sql`
        select l.${identifier(link.from)} as "parentId", ${projection(this.accessSql, row, this.wanted)}
        from ${identifier(link.table)} l join ${row.table} on ${row.id} = l.${identifier(link.to)}
        where l.${identifier(link.from)} = any(${uuids(ids)}) and ${this.accessSql.viewable(row, "few")}
        order by ${row.column("created_at")}, ${row.id}`);
      return groupedBy(ids, rows).map((group) => group.map((found) => new VisibleRecord(this, row.entity, found)));
    });
  }

  /** Loads `key` together with the other keys that are asked of the same subject and purpose in this tick. */
  batched<Result>(
    subject: object,
    purpose: string,
    key: string,
    loadAll: (keys: readonly string[]) => Promise<Result[]>,
  ): Promise<Result> {
    return (this.knownLoader<Result>(subject, purpose) ?? this.addLoader(subject, purpose, loadAll)).load(key);
  }

  /** Drops what was loaded. A write calls this, and so does a long read, to keep its memory flat. */
  forget(): void {
    this.loaders.clear();
    this.listings.clear();
  }

  private load(id: string, expected: Entity | undefined, purpose: string, clause: Sql): Promise<VisibleRecord | null> {
    const entity = this.viewer.catalog.entityOf(id);
    if (!entity || (expected && entity.key !== expected.key)) return Promise.resolve(null);
    return this.loaderOf(entity, purpose, clause).load(id);
  }

  private loaderOf(entity: Entity, purpose: string, clause: Sql): DataLoader<string, VisibleRecord | null> {
    return (
      this.knownLoader(entity, purpose) ?? this.addLoader(entity, purpose, (ids) => this.byIds(entity, ids, clause))
    );
  }

  private async byIds(entity: Entity, ids: readonly string[], clause: Sql): Promise<(VisibleRecord | null)[]> {
    const row = tableRow(entity);
    const viewable = this.accessSql.viewable(row, "few");
    if (viewable === FALSE) return ids.map(() => null);
    const isAsked = ids.length === 1 ? uuid(ids[0] ?? null) : sql`any(${opaque(uuids(ids))})`;
    const rows = await this.db.query<RecordRow>(
      sql`select ${projection(this.accessSql, row, this.wanted)} from ${row.table}
        where ${row.id} = ${isAsked} and ${rowByRow(viewable)} ${clause}`,
      { prepare: true },
    );
    const found = new Map<string, VisibleRecord>();
    for (const record of rows) found.set(record.id, new VisibleRecord(this, entity, record));
    return ids.map((id) => found.get(id) ?? null);
  }

  private knownLoader<Result>(subject: object, purpose: string): DataLoader<string, Result> | undefined {
    return this.loaders.get(subject)?.get(purpose) as DataLoader<string, Result> | undefined;
  }

  private addLoader<Result>(
    subject: object,
    purpose: string,
    loadAll: (keys: readonly string[]) => Promise<Result[]>,
  ): DataLoader<string, Result> {
    const loader = new DataLoader(loadAll);
    const loaders = this.loaders.get(subject) ?? new Map<string, DataLoader<string, unknown>>();
    this.loaders.set(subject, loaders.set(purpose, loader));
    return loader;
  }
}

function missing(expected: Entity | undefined, argument: string): never {
  throw notFound(expected?.name ?? "record", argument);
}
