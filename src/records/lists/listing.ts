import { and, type Sql, sql, TRUE } from "../../database/sql.js";
import type { Entity } from "../entities/entity.js";
import { indexRuns } from "../paging/index-runs.js";
import { type Narrowing, narrowingOf } from "../paging/narrowing.js";
import { type Fetched, isIndexedOrder, type PageRequest, rowsSql } from "../paging/page-request.js";
import { fetchPage } from "../paging/page-shapes.js";
import { type Connection, type KeyedRow, type OffsetPageArgs, once, type Page, Window } from "../paging/window.js";
import { filterSql } from "../sql/filter.js";
import { reversed, type SortKey } from "../sql/keyset.js";
import { type OrderBy, sortKeys } from "../sql/order.js";
import { COUNT, CURSOR, MORE, projection, type RecordRow } from "../sql/projection.js";
import { type TableRow, tableRow } from "../sql/row.js";
import { searchSql } from "../sql/search.js";
import { withJoins } from "../sql/titles.js";
import type { Store } from "../store.js";
import { VisibleRecord } from "../visible-record.js";
import { type Group, type GroupArgs, groupsOf } from "./groups.js";
import { JoinedOwners } from "./joined-owners.js";
import { ListSource, type ParentColumn } from "./source.js";
import { type Aggregate, aggregateOf, countOf } from "./totals.js";

export interface ListArgs extends OffsetPageArgs {
  filter?: unknown;
  search?: string | null;
  orderBy?: readonly OrderBy[] | null;
}

type PageRow = RecordRow & KeyedRow;

export interface RecordConnection extends Connection<VisibleRecord> {
  /** Computes all totals, unless `totals` names some. */
  aggregate<Total extends keyof Aggregate>(field: string, totals?: readonly Total[]): Promise<Pick<Aggregate, Total>>;
  /** `wanted` names the number fields and the totals that will be read. */
  groups(args: GroupArgs, wanted: ReadonlySet<string>): Promise<Group[]>;
}

/** One list with its arguments checked. Under a parent column, it gives a connection for each parent. */
export class Listing {
  private readonly source: ListSource;
  /** The filter and the search as a page's statement needs them, with the facts that help to choose that statement. */
  private readonly pageNarrowing: Narrowing;
  /** The filter, unless there is a search too. */
  private readonly soleFilter: unknown;
  private readonly keys: readonly SortKey[];
  /** The row with the tables that its keys read. */
  private readonly sortedRow: TableRow;
  private readonly window: Window;
  private readonly owners?: JoinedOwners;
  private fetching?: Promise<Fetched<PageRow>>;

  constructor(store: Store, entity: Entity, args: ListArgs, parent?: ParentColumn) {
    const { accessSql, limits } = store;
    const row = tableRow(entity);
    const filter = filterSql(accessSql, row, args.filter, limits);
    const search = searchSql(accessSql, row, args.search, { statistics: store.settings.statistics });
    this.source = new ListSource(store, row, and(filter, search), parent);
    this.soleFilter = search === TRUE ? args.filter : undefined;
    this.keys = sortKeys(accessSql, row, args.orderBy);
    this.pageNarrowing = narrowingOf(store, row, args, search, this.keys);
    this.sortedRow = withJoins(row, this.keys);
    this.window = new Window(entity.key, this.keys, args, limits, store.wanted?.has(MORE));
    if (!parent && this.window.offset === 0) this.owners = JoinedOwners.ifWanted(store, entity);
  }

  /** `parentId` is given exactly where there is a parent column. */
  connection(parentId = ""): RecordConnection {
    return {
      page: once(() => this.page(parentId)),
      totalCount: () => this.count(parentId),
      aggregate: (name, totals) => aggregateOf(this.source, parentId, name, totals),
      groups: (args, wanted) => groupsOf(this.source, parentId, args, wanted),
    };
  }

  private async page(parentId: string): Promise<Page<VisibleRecord>> {
    const { store, row, parent } = this.source;
    const rows = parent
      ? await this.source.read<PageRow>("page", parentId, (where) =>
          rowsSql(this.request(), where, row.column(parent.column)),
        )
      : (await (this.fetching = this.fetch())).rows;
    const pageOf = <Node>(toNode: (found: PageRow) => Node): Page<Node> =>
      this.window.page(rows, toNode, (condition, side) => this.anyWhere(condition, side, parentId));
    if (this.window.offset > 0) return this.withRecords(pageOf(({ id }) => id));
    return pageOf((found) => new VisibleRecord(store, row.entity, found, this.owners?.of(found)));
  }

  private async fetch(): Promise<Fetched<PageRow>> {
    const { db, accessSql, settings } = this.source.store;
    const request = { ...this.request(), addColumns: this.owners?.addTo };
    const runs = indexRuns(accessSql, request, this.window, this.soleFilter);
    if (runs[0] === request) return fetchPage(db, accessSql, request, settings);
    // Each run is a statement of its own, so a record whose value changes in between could be in both.
    const found = new Map<string, PageRow>();
    for (const run of runs) {
      if (found.size >= request.limit) break;
      for (const row of (await fetchPage<PageRow>(db, accessSql, run, settings)).rows) {
        if (!found.has(row.id)) found.set(row.id, row);
      }
    }
    return { rows: [...found.values()].slice(0, request.limit) };
  }

  /** Loads the records of a page of ids. One that was deleted or hidden since the ids were read is left out. */
  private async withRecords(page: Page<string>): Promise<Page<VisibleRecord>> {
    const { store, row } = this.source;
    const records = await Promise.all(page.nodes.map((id) => store.findStored(row.entity, id)));
    const places = records.flatMap((record, index) => (record ? index : []));
    const nodes = records.filter((record) => record !== null);
    return { ...page, nodes, cursorAt: (index) => page.cursorAt(places[index] ?? index) };
  }

  private request(): PageRequest {
    const { store } = this.source;
    const { window, sortedRow: row } = this;
    return {
      row,
      scope: store.viewer.policy.record(row.entity, "VIEW"),
      // The rows that an offset skips are fetched too, so only ids are selected then.
      select: window.offset > 0 ? row.id : projection(store.accessSql, row, store.wanted),
      withKeys: store.wanted?.has(CURSOR) ?? true,
      skipsCount: store.wanted?.has(COUNT) === false,
      ...this.pageNarrowing,
      bounds: window.condition,
      keys: window.fetchKeys,
      limit: window.fetchLimit,
    };
  }

  /** Whether a row lies outside the window on that side. It is enough to test the list's first or last row. */
  private async anyWhere(isOutside: Sql, side: "start" | "end", parentId: string): Promise<boolean> {
    const { store, narrowing, parent } = this.source;
    const keys = side === "start" ? this.keys : reversed(this.keys);
    const select = sql`${isOutside} as outside`;
    const outermost = { ...this.request(), select, withKeys: false, bounds: TRUE, keys, limit: 1 };
    if (!parent && narrowing === TRUE && isIndexedOrder(outermost)) {
      const { rows } = await fetchPage<{ outside: boolean }>(store.db, store.accessSql, outermost, store.settings);
      return rows[0]?.outside ?? false;
    }
    const probe = (where: Sql): Sql => sql`select from ${outermost.row.table} where ${and(where, isOutside)} limit 1`;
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
