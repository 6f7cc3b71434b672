import { and, EMPTY, type Sql, sql, TRUE, uuids } from "../database/sql.js";
import { type Entity, type Field, fieldOf, isNumber } from "./entities/entity.js";
import { badInput } from "./errors.js";
import { fetchPage, type PageRow } from "./paging/page-shapes.js";
import { type Connection, once, type Page, type PageArgs, Window } from "./paging/window.js";
import { filterSql } from "./sql/filter.js";
import { byKeys, selectKeys } from "./sql/keyset.js";
import { masked } from "./sql/lens.js";
import { type OrderBy, sortKeys } from "./sql/order.js";
import { projection } from "./sql/projection.js";
import { type TableRow, tableRow } from "./sql/row.js";
import { searchSql } from "./sql/search.js";
import type { Store } from "./store.js";
import { VisibleRecord } from "./visible-record.js";

export interface ListArgs extends PageArgs {
  filter?: unknown;
  search?: string | null;
  orderBy?: readonly OrderBy[] | null;
}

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
  private readonly window: Window;

  constructor(
    private readonly store: Store,
    private readonly entity: Entity,
    args: ListArgs,
    private readonly parent?: ParentColumn,
  ) {
    const { lens, limits } = store;
    this.row = tableRow(entity);
    this.narrowing = and(filterSql(lens, this.row, args.filter, limits), searchSql(lens, this.row, args.search));
    this.window = new Window(entity.name, sortKeys(lens, this.row, args.orderBy), args, limits);
  }

  /** `parentId` is given exactly where there is a parent column. */
  connection(parentId = ""): RecordConnection {
    return {
      page: once(() => this.page(parentId)),
      totalCount: async () => (await this.total<{ count: number }>("count", parentId, sql`count(*)::int`)).count,
      aggregate: (name) => this.aggregate(name, parentId),
    };
  }

  private async page(parentId: string): Promise<Page<VisibleRecord>> {
    const { store, row, window } = this;
    const request = { row, narrowing: this.narrowing, bounds: window.condition };
    const rows = this.parent
      ? await this.each<PageRow>("page", parentId, (where) => {
          return sql`select ${projection(store.lens, row)}, ${selectKeys(window.fetchKeys)} from ${row.table}
            where ${and(where, window.condition)} order by ${byKeys(window.fetchKeys)} limit ${window.fetchLimit}`;
        })
      : await fetchPage(
          store.db,
          store.lens,
          { ...request, keys: window.fetchKeys, limit: window.fetchLimit },
          store.tuning,
        );
    const anyWhere = async (condition: Sql, side: string): Promise<boolean> => {
      const probe = (where: Sql): Sql => sql`select from ${row.table} where ${and(where, condition)} limit 1`;
      return (await this.each(side, parentId, probe)).length > 0;
    };
    return window.page(rows, (found) => new VisibleRecord(store, this.entity, found), anyWhere);
  }

  private aggregate(name: string, parentId: string): Promise<Aggregate> {
    const field = fieldOf(this.entity, name);
    if (!field || !isNumber(field)) {
      const names = this.entity.fields.filter(isNumber).map((known) => known.name);
      throw badInput("field", `${JSON.stringify(name)} is not a number field. Use one of: ${names.join(", ")}.`);
    }
    const value = masked(this.store.lens.field(this.row, field, "scan"));
    const totals = sql`sum(${value})::text as sum, min(${value})::text as min, max(${value})::text as max,
      trim_scale(round(avg(${value}), 18))::text as avg`;
    return this.total(`aggregate ${name}`, parentId, totals);
  }

  private async total<Row>(part: string, parentId: string, select: Sql): Promise<Row> {
    const [row] = await this.each<Row>(
      part,
      parentId,
      (where) => sql`select ${select} from ${this.row.table} where ${where}`,
    );
    if (!row) throw new Error("A total always has a row.");
    return row;
  }

  /** The rows of `statement` for one parent. `statement` gets the condition for the rows of the list. */
  private each<Row>(part: string, parentId: string, statement: (where: Sql) => Sql): Promise<Row[]> {
    const { store, row, parent } = this;
    return store.batched(this, part, parentId, async (parentIds) => {
      if (!parent) return [await store.db.query<Row>(statement(and(store.lens.viewable(row, "scan"), this.narrowing)))];
      const where = and(
        sql`${row.column(parent.column)} = parent.id`,
        ...(parent.field ? [store.lens.field(row, parent.field, "few").visible] : []),
        store.lens.viewable(row, "few"),
        this.narrowing,
      );
      const order = part === "page" ? sql`order by ${byKeys(this.window.fetchKeys)}` : EMPTY;
      const rows = await store.db.query<Row & { parentId: string }>(
        sql`select parent.id as "parentId", found.* from unnest(${uuids(parentIds)}) parent(id),
          lateral (${statement(where)}) found ${order}`,
        { prepare: this.narrowing === TRUE },
      );
      return groupedBy(parentIds, rows);
    });
  }
}

export function groupedBy<Row extends { parentId: string }>(parentIds: readonly string[], rows: Row[]): Row[][] {
  const groups = new Map(parentIds.map((id): [string, Row[]] => [id, []]));
  for (const row of rows) groups.get(row.parentId)?.push(row);
  return parentIds.map((id) => groups.get(id) ?? []);
}
