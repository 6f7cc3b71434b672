import { atLeast } from "../../access/levels.js";
import type { Queryable } from "../../database/database.js";
import { and, FALSE, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import { hasOwnerColumn } from "../entities/entity.js";
import { indexedOrders } from "../entities/table.js";
import { byKeys, selectKeys, type SortKey } from "../sql/keyset.js";
import type { Lens } from "../sql/lens.js";
import { projection, type RecordRow } from "../sql/projection.js";
import { listedOwners, reachSql, sharedSql } from "../sql/reach.js";
import type { TableRow } from "../sql/row.js";
import type { IdList } from "../viewer/reach-lists.js";
import type { KeyedRow } from "./window.js";

/** Thresholds that choose between SQL shapes. They change speed, never an answer. */
export interface Tuning {
  /** Up to this many owners in reach are cached as a list. */
  maxListedOwners: number;
  /** Up to this many owners, a page merges each owner's first records. Above it, it walks the order first. */
  maxMergedOwners: number;
  /** A walk gives up after this many rows for each row wanted. */
  walkFactor: number;
}

export const DEFAULT_TUNING: Tuning = { maxListedOwners: 2500, maxMergedOwners: 64, walkFactor: 200 };

export interface PageRequest {
  row: TableRow;
  /** Filter and search. */
  narrowing: Sql;
  /** The keyset bounds. */
  bounds: Sql;
  keys: readonly SortKey[];
  limit: number;
}

export type PageRow = RecordRow & KeyedRow;

/** The first viewable rows in the order of the keys, by whichever SQL shape suits the viewer's reach. */
export async function fetchPage(db: Queryable, lens: Lens, request: PageRequest, tuning: Tuning): Promise<PageRow[]> {
  const { row, narrowing, keys } = request;
  const { level } = lens.viewer.policy.record(row.entity, "VIEW");
  const isIndexed =
    narrowing === TRUE && keys.length === 2 && indexedOrders(row.entity).includes(keys[0]?.column ?? "");
  const isByOwner =
    hasOwnerColumn(row.entity) && !row.entity.own && !atLeast(level, "ORGANIZATION") && level !== "NONE";
  const shapes = new PageShapes(lens, request);
  if (!isIndexed || !isByOwner) return db.query(shapes.plain(), { prepare: isIndexed && !row.entity.own });

  const owners = listedOwners(level, row, lens.vantage);
  if (!owners || owners.size > tuning.maxMergedOwners) {
    const rows = await db.query<PageRow>(shapes.walk(request.limit * tuning.walkFactor), { prepare: true });
    if (rows.length === request.limit) return rows;
  }
  return owners ? db.query(shapes.merge(owners), { prepare: true }) : db.query(shapes.plain());
}

class PageShapes {
  private readonly keys: Sql;
  private readonly first: Sql;

  constructor(
    private readonly lens: Lens,
    private readonly request: PageRequest,
  ) {
    this.keys = selectKeys(request.keys);
    this.first = sql`order by ${byKeys(request.keys)} limit ${raw(String(request.limit))}`;
  }

  /** Leaves the plan to PostgreSQL. */
  plain(): Sql {
    const { row, narrowing, bounds } = this.request;
    const where = and(this.lens.viewable(row, "scan"), narrowing, bounds);
    return sql`select ${projection(this.lens, row)}, ${this.keys} from ${row.table} where ${where} ${this.first}`;
  }

  /** Goes along the organization's index and tests each owner. Only a full page is the whole answer. */
  walk(budget: number): Sql {
    const { row, bounds, keys } = this.request;
    const { vantage, viewer } = this.lens;
    const inOrganization = reachSql("ORGANIZATION", row, vantage, "walk");
    const reach = reachSql(viewer.policy.record(row.entity, "VIEW").level, row, vantage, "walk");
    const walked = sql`(
      select ${this.keys}, ${row.organizationId}, ${row.ownerId} from ${row.table}
      where ${and(inOrganization, bounds)} order by ${byKeys(keys)} limit ${raw(String(budget))})`;
    const owned = sql`select k0, k1 from ${walked} ${raw(row.alias)} where ${reach} ${this.first}`;
    return this.withShares(sql`(select count(*) from owned) = ${raw(String(this.request.limit))}`, owned);
  }

  /** Takes each owner's first records from the owner's index, wherever they sort. */
  merge(owners: IdList): Sql {
    const { row, bounds } = this.request;
    const where = and(sql`${row.ownerId} = o.id`, reachSql("ORGANIZATION", row, this.lens.vantage, "few"), bounds);
    const each = sql`select ${this.keys} from ${row.table} where ${where} ${this.first}`;
    return this.withShares(TRUE, sql`select e.* from unnest(${owners.array}) o(id), lateral (${each}) e ${this.first}`);
  }

  private withShares(isComplete: Sql, owned: Sql): Sql {
    const { row, bounds } = this.request;
    const isShared = sharedSql(row, this.lens.vantage);
    const shared = sql`select ${this.keys} from ${row.table} where ${isShared === FALSE ? FALSE : and(isShared, bounds)}`;
    return sql`
      with owned as (${owned}), shared as materialized (${shared}),
        picked as (select * from owned union (select * from shared ${this.first}) ${this.first})
      select ${projection(this.lens, row)}, k0, k1 from picked join ${row.table} on ${row.id} = k1
      where ${isComplete} ${this.first}`;
  }
}
