import { levelOf, type Scope, upTo } from "../../access/scope.js";
import type { Queryable } from "../../database/database.js";
import { and, EMPTY, identifier, join, raw, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import { indexedOrders } from "../entities/table.js";
import type { AccessSql } from "../sql/access-sql.js";
import { byKeys, selectKeys, type SortKey } from "../sql/keyset.js";
import type { TableRow } from "../sql/row.js";
import type { Narrowing } from "./narrowing.js";

export interface PageRequest extends Narrowing {
  row: TableRow;
  /** The records that the viewer may view, or a part of them. */
  scope: Scope;
  select: Sql;
  /** Whether to select the keys too, as `selectKeys` does. */
  withKeys: boolean;
  /** Set if nobody will ask how many rows match, so that a statement need not count them on the way. */
  skipsCount?: boolean;
  /** The condition that a row lies between the `after` and `before` cursors. */
  bounds: Sql;
  keys: readonly SortKey[];
  limit: number;
  /** Wraps each statement that selects the page, and must keep its rows and their order. */
  addColumns?: (page: Sql) => Sql;
}

export interface Fetched<Row> {
  rows: Row[];
  /** How many matching rows lie within the bounds, if they were counted while the page was found. */
  count?: number;
}

/** Other narrowings make so many different SQL texts that preparing them would fill the cache. */
export const mayPrepare = ({ narrowing, hasOneCondition = false }: PageRequest): boolean =>
  narrowing === TRUE || hasOneCondition;

/** Runs a statement that selects the request's page. `hasFixedPlan` says that one plan suits all of its parameters. */
export function pageRows<Row>(db: Queryable, request: PageRequest, page: Sql, hasFixedPlan = false): Promise<Row[]> {
  return db.query<Row>(request.addColumns?.(page) ?? page, { prepare: hasFixedPlan && mayPrepare(request) });
}

/** Writes a number into the SQL text instead of a parameter, so that the planner can use its value. */
export const literal = (count: number): Sql => raw(String(count));

/** Orders by the keys that `selectKeys` selected. `lead` is a column that `leading` holds to one value. */
export const orderSql = (keys: readonly SortKey[], lead?: Sql): Sql =>
  sql`order by ${leadSql(keys, lead)}${byKeys(keys)}`;

const directed = (value: Sql, key?: SortKey): Sql => (key?.descending ? sql`${value} desc` : value);
const leadSql = (keys: readonly SortKey[], lead?: Sql): Sql => (lead ? sql`${directed(lead, keys[0])}, ` : EMPTY);

export const firstSql = (keys: readonly SortKey[], limit: number, lead?: Sql): Sql =>
  sql`${orderSql(keys, lead)} limit ${literal(limit)}`;

export const isIndexedOrder = ({ row, keys }: PageRequest): boolean =>
  keys.length === 2 && indexedOrders(row.entity).includes(keys[0]?.column ?? "");

/**
 * The matching rows within the bounds, as one condition for each grant. PostgreSQL would join a long list of owners, and
 * often badly. So where an index finds the matches, each match's owner is looked up in the list instead.
 */
export function matchingParts(accessSql: AccessSql, { scope, row, narrowing, bounds, indexUse }: PageRequest): Sql[] {
  const also = and(narrowing, bounds);
  const parts = accessSql.partsWithin(scope, row, also);
  const isFound = indexUse === "lookup" || indexUse === "match" || indexUse === "step";
  if (!isFound || accessSql.listedOwners(scope, row)?.isShort !== false) return parts;
  return [and(accessSql.within(upTo(levelOf(scope)), row, "walk"), also), ...parts.slice(1)];
}

/**
 * The same request, reading from the subquery `rows` instead of the table. It must give whole rows within the bounds.
 */
export const among = (request: PageRequest, rows: Sql): PageRequest => ({
  ...request,
  row: { ...request.row, table: sql`(${rows}) ${raw(request.row.alias)}` },
  bounds: TRUE,
});

/** The same request with its narrowing as a part of the bounds, where no index can serve it. */
export const testingEach = (request: PageRequest): PageRequest => ({
  ...request,
  narrowing: TRUE,
  bounds: and(request.bounds, rowByRow(request.narrowing)),
});

/** The page's rows, straight from the table. `where` must hold the scope and the narrowing. */
export function rowsSql({ row, select, withKeys, bounds, keys, limit }: PageRequest, where: Sql, lead?: Sql): Sql {
  return sql`select ${withKeys ? join([select, selectKeys(keys)]) : select} from ${row.table} where ${and(where, bounds)}
    order by ${leadSql(keys, lead)}${join(keys.map((key) => directed(key.value, key)))} limit ${literal(limit)}`;
}

/** The page's rows, from a statement that selects their keys. The id is the last key. */
export function rowsOfKeysSql({ row, select, withKeys, keys }: PageRequest, picked: Sql): Sql {
  // The keys are known, so the tables that they were joined from are left out.
  const table = sql`${identifier(row.entity.table)} ${raw(row.alias)}`;
  return sql`select ${raw(withKeys ? "found.*, picked.*" : "found.*")} from (${picked}) picked, lateral (
    select ${select} from ${table} where ${row.id} = ${raw(`picked.k${keys.length - 1}`)} offset 0) found
    ${orderSql(keys)}`;
}
