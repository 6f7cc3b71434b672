import { and, not, type Sql, TRUE } from "../../database/sql.js";
import type { Value } from "../entities/entity.js";
import { badInput, limitExceeded } from "../../errors.js";
import { DEFAULT_PAGE_SIZE, type RecordLimits } from "../limits.js";
import { afterSql, reversed, type SortKey } from "../sql/keyset.js";
import { decodeCursor, encodeCursor } from "./cursor.js";

export interface PageArgs {
  first?: number | null;
  after?: string | null;
  last?: number | null;
  before?: string | null;
}

/** The paging of records, which may also skip some. */
export interface OffsetPageArgs extends PageArgs {
  offset?: number | null;
}

export interface Page<Node> {
  nodes: Node[];
  cursorAt(index: number): string;
  hasNextPage(): boolean | Promise<boolean>;
  hasPreviousPage(): boolean | Promise<boolean>;
}

/** A Relay connection. Each part is fetched only if it is asked for, and once. */
export interface Connection<Node> {
  page(): Promise<Page<Node>>;
  totalCount(): Promise<number>;
}

/** A row with the keys that `selectKeys` selected. */
export type KeyedRow = Record<`k${number}`, Value>;

/** The part of an ordered list that `first`, `after`, `last` and `before` ask for. */
export class Window {
  /** The order to fetch in: reversed for `last`. */
  readonly fetchKeys: readonly SortKey[];
  /**
   * The offset and the page size. It is one more if the caller may ask whether more rows follow, since the extra row
   * answers that.
   */
  readonly fetchLimit: number;
  /** How many of the fetched rows come before the page. */
  readonly offset: number;
  /** The rows between the cursors. */
  readonly condition: Sql;
  /** The positions of those cursors, in the order to fetch in. */
  readonly start?: readonly Value[];
  readonly end?: readonly Value[];
  private readonly size: number;
  private readonly backward: boolean;
  private readonly afterStart?: Sql;
  private readonly beforeEnd?: Sql;

  constructor(
    private readonly list: string,
    private readonly keys: readonly SortKey[],
    { first, after, last, before, offset }: OffsetPageArgs,
    limits: RecordLimits,
    needsHasMore = true,
  ) {
    if (first != null && last != null) throw badInput("last", "Give first or last, not both.");
    this.backward = last != null || (first == null && before != null && after == null);
    const [argument, size] = this.backward ? ["last", last] : ["first", first];
    if (size != null && size < 0) throw badInput(argument, `${argument} must be 0 or more.`);
    if (size != null && size > limits.maxPageSize) {
      throw limitExceeded(
        `${argument} may be at most ${limits.maxPageSize}. Ask for further pages by cursor.`,
        argument,
      );
    }
    this.size = size ?? Math.min(DEFAULT_PAGE_SIZE, limits.maxPageSize);
    this.offset = checkedOffset(offset ?? 0, this.backward, limits);
    this.fetchLimit = Math.max(1, this.offset + this.size + Number(needsHasMore));
    this.fetchKeys = this.backward ? reversed(keys) : keys;
    const from = after == null ? undefined : decodeCursor(list, keys, after, "after");
    const to = before == null ? undefined : decodeCursor(list, keys, before, "before");
    [this.start, this.end] = this.backward ? [to, from] : [from, to];
    if (from) this.afterStart = afterSql(keys, from);
    if (to) this.beforeEnd = afterSql(reversed(keys), to);
    this.condition = and(this.afterStart ?? TRUE, this.beforeEnd ?? TRUE);
  }

  /** `anyWhere` tells whether the list holds a row that meets a condition. */
  page<Row extends KeyedRow, Node>(
    fetched: readonly Row[],
    toNode: (row: Row) => Node,
    anyWhere: (condition: Sql, side: "start" | "end") => Promise<boolean>,
  ): Page<Node> {
    const hasMore = fetched.length > this.offset + this.size;
    const hasSkipped = this.offset > 0 && fetched.length > 0;
    const rows = fetched.slice(this.offset, this.offset + this.size);
    if (this.backward) rows.reverse();
    const positionAt = (index: number): Value[] => this.keys.map((_, key) => rows[index]?.[`k${key}`] ?? null);
    const outside = (inside: Sql | undefined, side: "start" | "end"): boolean | Promise<boolean> =>
      inside ? anyWhere(not(inside), side) : false;
    return {
      nodes: rows.map(toNode),
      cursorAt: (index) => encodeCursor(this.list, this.keys, positionAt(index)),
      hasNextPage: () => (hasMore && !this.backward) || outside(this.beforeEnd, "end"),
      hasPreviousPage: () => hasSkipped || (hasMore && this.backward) || outside(this.afterStart, "start"),
    };
  }
}

function checkedOffset(offset: number, isBackward: boolean, { maxOffset }: RecordLimits): number {
  if (offset < 0) throw badInput("offset", "offset must be 0 or more.");
  if (offset > maxOffset) {
    throw limitExceeded(`offset may be at most ${maxOffset}. Ask for further pages by cursor.`, "offset");
  }
  if (offset > 0 && isBackward) throw badInput("offset", "offset counts from the start. Use it with first, not last.");
  return offset;
}

export function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => (result ??= { value: compute() }).value;
}
