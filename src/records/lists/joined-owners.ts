import { raw, rowByRow, type Sql, sql } from "../../database/sql.js";
import type { Entity } from "../entities/entity.js";
import { OWNER, projection, type RecordRow } from "../sql/projection.js";
import { tableRow } from "../sql/row.js";
import type { Store } from "../store.js";
import { VisibleRecord } from "../visible-record.js";

/** Starts the names of the owner's columns. No other column's name has a dot. */
const PREFIX = "owner.";
const OWNER_ID = `${PREFIX}id`;

/**
 * Reads the owners of a page's records in the page's own statement, which saves a round trip. An owner is tested and
 * masked just as if the store had loaded it by its id.
 */
export class JoinedOwners {
  private readonly known = new Map<unknown, VisibleRecord>();
  private columns?: [inPage: string, inRecord: string][];

  private constructor(
    private readonly store: Store,
    private readonly ownerEntity: Entity,
  ) {}

  /** Undefined unless the reader will ask for the owners of the entity's records. */
  static ifWanted(store: Store, entity: Entity): JoinedOwners | undefined {
    const ownerEntity = store.wanted?.has(OWNER) && store.viewer.catalog.ownerOf(entity);
    return ownerEntity ? new JoinedOwners(store, ownerEntity) : undefined;
  }

  /** `offset 0` makes this a lookup for each row, so the rows stay in their order. */
  readonly addTo = (page: Sql): Sql => {
    const { accessSql, wanted } = this.store;
    const row = tableRow(this.ownerEntity);
    return sql`select page.*, owner.* from (${page}) page left join lateral (
      select ${projection(accessSql, row, wanted, PREFIX)} from ${row.table}
      where ${row.id} = ${raw('page."ownerId"')} and ${rowByRow(accessSql.viewable(row, "few"))} offset 0) owner on true`;
  };

  /** Null where the row has no owner, or the viewer may not view the owner's record. */
  of(pageRow: RecordRow): VisibleRecord | null {
    const values = pageRow as unknown as Record<string, unknown>;
    const id = values[OWNER_ID];
    if (id === null) return null;
    let owner = this.known.get(id);
    if (!owner) {
      this.columns ??= Object.keys(values)
        .filter((name) => name.startsWith(PREFIX))
        .map((name) => [name, name.slice(PREFIX.length)]);
      const row: Record<string, unknown> = {};
      for (const [inPage, inRecord] of this.columns) row[inRecord] = values[inPage];
      this.known.set(id, (owner = new VisibleRecord(this.store, this.ownerEntity, row as unknown as RecordRow)));
    }
    return owner;
  }
}
