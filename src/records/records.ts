import { type Database, one, type Queryable } from "../database/database.js";
import type { Replicas } from "../database/replicas.js";
import { sql } from "../database/sql.js";
import type { Entity } from "./entities/entity.js";
import { unauthenticated } from "../errors.js";
import type { SelectedFields } from "./sql/projection.js";
import { Store, type StoreSettings } from "./store.js";
import type { Principal, Versions, Viewer } from "./viewer/viewer.js";
import { VERSION_COLUMNS, Viewers } from "./viewer/viewers.js";
import { Writer } from "./writes/writer.js";

export type Work<T> = (writer: Writer) => Promise<T>;

/** The only way to reach records: a store for reading, or a writer inside a transaction. Both need a viewer. */
export class Records {
  private readonly viewers: Viewers;

  constructor(
    readonly database: Database,
    readonly declared: readonly Entity[],
    readonly settings: StoreSettings & { replicas?: Replicas },
  ) {
    this.viewers = new Viewers(declared, settings.tuning, settings.capabilities);
  }

  /** The principal's rights as of now, or as of `versions` if those were just read. Null if they may not log in there. */
  viewer(principal: Principal, versions?: Versions): Promise<Viewer | null> {
    return this.viewerOn(this.database, principal, versions);
  }

  open(viewer: Viewer, db: Queryable = this.database, wanted?: SelectedFields): Store {
    return new Store(db, viewer, this.settings, wanted);
  }

  /** A transaction for CRM and custom records. */
  write<T>(viewer: Viewer, work: Work<T>): Promise<T> {
    return this.transaction((db) => Writer.run(this.open(viewer, db), work));
  }

  /**
   * A transaction for changes that affect access. These run one at a time across all servers, and the caller's rights
   * are read again once the lock is held, so two concurrent changes cannot both pass a check that only one should.
   */
  administer<T>(principal: Principal, work: Work<T>): Promise<T> {
    return this.transaction(async (db) => {
      const viewer = await this.viewerOn(db, principal, await lockDirectory(db));
      if (!viewer) throw unauthenticated();
      // The cached reach lists are left out, because they would miss this transaction's changes to the unit tree.
      return Writer.run(this.open({ ...viewer, lists: {} }, db), work);
    });
  }

  /** The kind of transaction that the entity's records need. */
  change<T>(viewer: Viewer, entity: Entity | undefined, work: Work<T>): Promise<T> {
    return entity?.kind === "directory" ? this.administer(viewer, work) : this.write(viewer, work);
  }

  protected transaction<T>(work: (db: Queryable) => Promise<T>): Promise<T> {
    return this.database.transaction(work);
  }

  protected viewerOn(db: Queryable, principal: Principal, versions?: Versions): Promise<Viewer | null> {
    return this.viewers.get(db, principal, versions);
  }
}

export function lockDirectory(db: Queryable): Promise<Versions> {
  return one(db.query<Versions>(sql`select ${VERSION_COLUMNS} from access_state for update`));
}
