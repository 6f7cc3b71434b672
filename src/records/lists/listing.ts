import { and, type Sql, sql, TRUE } from "../../database/sql.js";
import type { Entity } from "../entities/entity.js";
import { type Fetched, isIndexedOrder, type PageRequest, rowsSql } from "../paging/page-request.js";
import { fetchPage } from "../paging/page-shapes.js";
import { type Connection, type KeyedRow, once, type Page, type PageArgs, Window } from "../paging/window.js";
import { filterSql } from "../sql/filter.js";
import { reversed, type SortKey } from "../sql/keyset.js";
import { type OrderBy, sortKeys } from "../sql/order.js";
import { CURSOR, MORE, projection, type RecordRow } from "../sql/projection.js";
import { tableRow } from "../sql/row.js";
import { searchSql } from "../sql/search.js";
import type { Store } from "../store.js";
import { VisibleRecord } from "../visible-record.js";
import { ListSource, type ParentColumn } from "./source.js";
import { type Aggregate, aggregateOf, countOf } from "./totals.js";

export interface ListArgs extends PageArgs {
  filter?: unknown;
  search?: string | null;
  orderBy?: readonly OrderBy[] | null;
}

type PageRow = RecordRow & KeyedRow;

export interface RecordConnection extends Connection<VisibleRecord> {
  aggregate(field: string): Promise<Aggregate>;
}

/** One list with its arguments checked. Under a parent column, it gives a connection for each parent. */
export class Listing {
  private readonly source: ListSource;
  private readonly isSearch: boolean;
  private readonly keys: readonly SortKey[];
  private readonly window: Window;
  private fetching?: Promise<Fetched<PageRow>>;

  constructor(store: Store, entity: Entity, args: ListArgs, parent?: ParentColumn) {
    const { accessSql, limits } = store;
    const row = tableRow(entity);
    const filter = filterSql(accessSql, row, args.filter, limits);
    const search = searchSql(accessSql, row, args.search);
    this.source = new ListSource(store, row, and(filter, search), parent);
    this.isSearch = search !== TRUE;
    this.keys = sortKeys(accessSql, row, args.orderBy);
    this.window = new Window(entity.key, this.keys, args, limits, store.wanted?.has(MORE));
  }

  /** `parentId` is given exactly where there is a parent column. */
  connection(parentId = ""): RecordConnection {
    return {
      page: once(() => this.page(parentId)),
      totalCount: () => this.count(parentId),
      aggregate: (name) => aggregateOf(this.source, parentId, name),
    };
  }

  private async page(parentId: string): Promise<Page<VisibleRecord>> {
    const { store, row, parent } = this.source;
    const rows = parent
      ? await this.source.read<PageRow>("page", parentId, (where) =>
          rowsSql(this.request(), where, row.column(parent.column)),
        )
      : (await (this.fetching = fetchPage(store.db, store.accessSql, this.request(), store.tuning))).rows;
    return this.window.page(
      rows,
      (found) => new VisibleRecord(store, row.entity, found),
      (condition, side) => this.anyWhere(condition, side, parentId),
    );
  }

  private request(): PageRequest {
    const { store, row, narrowing } = this.source;
    const { isSearch, window } = this;
    return {
      row,
      select: projection(store.accessSql, row, store.wanted),
      withKeys: store.wanted?.has(CURSOR) ?? true,
      narrowing,
      isSearch,
      bounds: window.condition,
      keys: window.fetchKeys,
      limit: window.fetchLimit,
    };
  }

  /** Whether a row lies outside the window on that side. It is enough to test the list's first or last row. */
  private async anyWhere(isOutside: Sql, side: "start" | "end", parentId: string): Promise<boolean> {
    const { store, row, narrowing, parent } = this.source;
    const keys = side === "start" ? this.keys : reversed(this.keys);
    const select = sql`${isOutside} as outside`;
    const outermost = { row, select, withKeys: false, narrowing, bounds: TRUE, keys, limit: 1 };
    if (!parent && narrowing === TRUE && isIndexedOrder(outermost)) {
      const { rows } = await fetchPage<{ outside: boolean }>(store.db, store.accessSql, outermost, store.tuning);
      return rows[0]?.outside ?? false;
    }
    const probe = (where: Sql): Sql => sql`select from ${row.table} where ${and(where, isOutside)} limit 1`;
    return (await this.source.read(side, parentId, probe)).length > 0;
  }

  /**
   * Fetching a filtered or searched page may count the matches too, so this lets the page start, and reuses its count.
   */
  private async count(parentId: string): Promise<number> {
    await Promise.resolve();
    const pageMayCount = this.source.narrowing !== TRUE && this.window.condition === TRUE;
    const counted = pageMayCount ? (await this.fetching)?.count : undefined;
    return counted ?? countOf(this.source, parentId);
  }
}
