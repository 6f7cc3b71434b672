import type { Queryable } from "../database/database.js";
import { raw } from "../database/sql.js";
import { Catalog } from "./entities/catalog.js";
import { Records, type Work } from "./records.js";
import type { SelectedFields } from "./sql/projection.js";
import type { Store } from "./store.js";
import { loadViewer } from "./viewer/load-viewer.js";
import type { Principal, Versions, Viewer } from "./viewer/viewer.js";

/**
 * Records whose writes all join one transaction, in place of each opening its own. Nothing here may ask the pool for a
 * second connection, because requests that each hold one could then wait for one another.
 */
export class OneTransaction extends Records {
  private failure?: { error: unknown };

  private constructor(
    base: Records,
    readonly db: Queryable,
    /** The caller's rights, with this transaction's changes so far. Null once the caller may no longer log in. */
    public caller: Viewer | null,
    private catalog: Catalog,
  ) {
    super(base.database, base.declared, base.settings);
  }

  /** Like any transaction's work, `work` runs again after a deadlock. */
  static run<T>(base: Records, viewer: Viewer, work: (transaction: OneTransaction) => Promise<T>): Promise<T> {
    return base.database.transaction(async (db) => {
      const transaction = new OneTransaction(base, db, viewer, viewer.catalog);
      const result = await work(transaction);
      // A write that failed may have left half of its changes, so nothing commits even if `work` caught the error.
      if (transaction.failure) throw transaction.failure.error;
      return result;
    });
  }

  override viewer(principal: Principal, versions?: Versions): Promise<Viewer | null> {
    return this.viewerOn(this.db, principal, versions);
  }

  override open(viewer: Viewer, db: Queryable = this.db, wanted?: SelectedFields): Store {
    return super.open(viewer, db, wanted);
  }

  override async administer<T>(principal: Principal, work: Work<T>): Promise<T> {
    const result = await super.administer(principal, work);
    this.caller &&= await this.viewer(this.caller);
    return result;
  }

  /** Bypasses the cache of viewers, which must never hold rights that may yet be rolled back. */
  protected override async viewerOn(db: Queryable, principal: Principal, versions?: Versions): Promise<Viewer | null> {
    if (versions && versions.definitionsVersion !== this.catalog.version) {
      this.catalog = await Catalog.load(db, this.declared, this.settings.capabilities);
    }
    const viewer = await loadViewer(db, principal, this.catalog);
    return viewer && { ...viewer, apiKey: principal.apiKey, viewedBy: principal.viewedBy };
  }

  protected override async transaction<T>(work: (db: Queryable) => Promise<T>): Promise<T> {
    try {
      const result = await work(this.db);
      // This sends the statements that were held back, so that their errors are not blamed on the next write.
      await this.db.query(raw("select"));
      return result;
    } catch (error) {
      this.failure ??= { error };
      throw error;
    }
  }
}
