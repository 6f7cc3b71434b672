import { and, EMPTY, join, leading, opaque, or, raw, rowByRow, type Sql, sql, TRUE, uuids } from "../database/sql.js";
import { type Entity, type Field, fieldOf, isNumber } from "./entities/entity.js";
import { badInput } from "./errors.js";
import { type Fetched, isIndexedOrder, type PageRequest, rowsSql } from "./paging/page-request.js";
import { fetchPage } from "./paging/page-shapes.js";
import { type Connection, type KeyedRow, once, type Page, type PageArgs, Window } from "./paging/window.js";
import { filterSql } from "./sql/filter.js";
import { reversed, type SortKey } from "./sql/keyset.js";
import { masked } from "./sql/lens.js";
import { type OrderBy, sortKeys } from "./sql/order.js";
import { CURSOR, projection, type RecordRow } from "./sql/projection.js";
import { type TableRow, tableRow } from "./sql/row.js";
import { searchSql } from "./sql/search.js";
import type { Store } from "./store.js";
import { VisibleRecord } from "./visible-record.js";

export interface ListArgs extends PageArgs {
  filter?: unknown;
  search?: string | null;
  orderBy?: readonly OrderBy[] | null;
}

type PageRow = RecordRow & KeyedRow;

export type Aggregate = Record<"sum" | "min" | "max" | "avg", string | null>;

export interface RecordConnection extends Connection<VisibleRecord> {
  aggregate(field: string): Promise<Aggregate>;
}

/** Limits a listing to the records whose column holds a parent's id. */
export interface ParentColumn {
  column: string;
  /** Set where the column is a field, which may be hidden. */
  field?: Field;
}

/** One list with its arguments checked. Under a parent column, it serves all parents with one statement for each part. */
export class Listing {
  private readonly row: TableRow;
  private readonly narrowing: Sql;
  private readonly isSearch: boolean;
  private readonly keys: readonly SortKey[];
  private readonly window: Window;
  private fetching?: Promise<Fetched<PageRow>>;

  constructor(
    private readonly store: Store,
    private readonly entity: Entity,
    args: ListArgs,
    private readonly parent?: ParentColumn,
  ) {
    const { lens, limits } = store;
    this.row = tableRow(entity);
    const filter = filterSql(lens, this.row, args.filter, limits);
    const search = searchSql(lens, this.row, args.search);
    this.narrowing = and(filter, search);
    this.isSearch = search !== TRUE;
    this.keys = sortKeys(lens, this.row, args.orderBy);
    this.window = new Window(entity.name, this.keys, args, limits);
  }

  /** `parentId` is given exactly where there is a parent column. */
  connection(parentId = ""): RecordConnection {
    return {
      page: once(() => this.page(parentId)),
      totalCount: () => this.count(parentId),
      aggregate: (name) => this.aggregate(name, parentId),
    };
  }

  private async page(parentId: string): Promise<Page<VisibleRecord>> {
    const { store, row, window, parent } = this;
    const rows = await (parent
      ? this.each<PageRow>("page", parentId, (where) => rowsSql(this.request(), where, row.column(parent.column)))
      : (this.fetching = fetchPage(store.db, store.lens, this.request(), store.tuning)).then(({ rows }) => rows));
    return window.page(
      rows,
      (found) => new VisibleRecord(store, this.entity, found),
      (condition, side) => this.anyWhere(condition, side, parentId),
    );
  }

  private request(): PageRequest {
    const { store, row, narrowing, isSearch, window } = this;
    const select = projection(store.lens, row, store.wanted);
    return {
      row,
      select,
      withKeys: store.wanted?.has(CURSOR) ?? true,
      narrowing,
      isSearch,
      bounds: window.condition,
      keys: window.fetchKeys,
      limit: window.fetchLimit,
    };
  }

  /** Whether a row lies outside the window on that side. If one does, the list's outermost row does. */
  private async anyWhere(isOutside: Sql, side: "start" | "end", parentId: string): Promise<boolean> {
    const { store, row, narrowing } = this;
    const keys = side === "start" ? this.keys : reversed(this.keys);
    const outermost = {
      row,
      select: sql`${isOutside} as outside`,
      withKeys: false,
      narrowing,
      bounds: TRUE,
      keys,
      limit: 1,
    };
    if (!this.parent && narrowing === TRUE && isIndexedOrder(outermost)) {
      const { rows } = await fetchPage<{ outside: boolean }>(store.db, store.lens, outermost, store.tuning);
      return rows[0]?.outside ?? false;
    }
    const probe = (where: Sql): Sql => sql`select from ${row.table} where ${and(where, isOutside)} limit 1`;
    return (await this.each(side, parentId, probe)).length > 0;
  }

  /** A narrowed page that is asked for in the same tick may count the matches as it finds them. */
  private async count(parentId: string): Promise<number> {
    await Promise.resolve();
    const mayTell = this.narrowing !== TRUE && this.window.condition === TRUE;
    const told = mayTell ? (await this.fetching)?.count : undefined;
    return told ?? (await this.total<{ count: number }>("count", parentId, sql`count(*)::int`)).count;
  }

  private aggregate(name: string, parentId: string): Promise<Aggregate> {
    const field = fieldOf(this.entity, name);
    if (!field || !isNumber(field)) {
      const names = this.entity.fields.filter(isNumber).map((known) => known.name);
      throw badInput("field", `${JSON.stringify(name)} is not a number field. Use one of: ${names.join(", ")}.`);
    }
    const value = masked(this.store.lens.field(this.row, field, "scan"));
    const totals = sql`sum(value)::text as sum, min(value)::text as min, max(value)::text as max,
      trim_scale(round(avg(value), 18))::text as avg`;
    return this.total(`aggregate ${name}`, parentId, totals, sql`${value} as value`);
  }

  /** `totals` works on the `columns` of every row of the list. */
  private async total<Row>(part: string, parentId: string, totals: Sql, columns = EMPTY): Promise<Row> {
    const [row] = await this.each<Row>(part, parentId, (_, parts) => {
      const rows = parts.map((where) => sql`select ${columns} from ${this.row.table} where ${where}`);
      return sql`select ${totals} from (${join(rows, " union all ")}) listed`;
    });
    if (!row) throw new Error("A total always has a row.");
    return row;
  }

  /** The rows of `statement` for one parent. It gets the condition for the rows of the list, whole and in parts. */
  private each<Row>(part: string, parentId: string, statement: (where: Sql, parts: Sql[]) => Sql): Promise<Row[]> {
    const { store, row, parent } = this;
    return store.batched(this, part, parentId, async (parentIds) => {
      if (!parent) {
        const parts = store.lens.viewableParts(row, this.narrowing);
        return [await store.db.query<Row>(statement(or(...parts), parts))];
      }
      const where = and(
        leading(row.column(parent.column), raw("parent.id")),
        ...(parent.field ? [store.lens.field(row, parent.field, "few").visible] : []),
        rowByRow(store.lens.viewable(row, "few")),
        this.narrowing,
      );
      // Each parent's rows come together, in the order of its subquery.
      const rows = await store.db.query<Row & { parent: number }>(
        sql`select parent.number::int as parent, found.*
          from unnest(${opaque(uuids(parentIds))}) with ordinality parent(id, number),
            lateral (${statement(where, [where])}) found`,
        { prepare: this.narrowing === TRUE },
      );
      const groups = parentIds.map((): Row[] => []);
      for (const found of rows) groups[found.parent - 1]?.push(found);
      return groups;
    });
  }
}

export function groupedBy<Row extends { parentId: string }>(parentIds: readonly string[], rows: Row[]): Row[][] {
  const groups = new Map(parentIds.map((id): [string, Row[]] => [id, []]));
  for (const row of rows) groups.get(row.parentId)?.push(row);
  return parentIds.map((id) => groups.get(id) ?? []);
}
