import { intersection } from "../../access/scope.js";
import { and, FALSE, not, or, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import { fieldOf, type Value } from "../entities/entity.js";
import { COLUMN_TYPES, indexedOrders } from "../entities/table.js";
import type { AccessSql } from "../sql/access-sql.js";
import { rangeEndSql } from "../sql/comparison.js";
import { givenEntries } from "../sql/index-use.js";
import { afterSql, reversed, type SortKey } from "../sql/keyset.js";
import type { PageRequest } from "./page-request.js";
import type { Window } from "./window.js";

/**
 * Restates a request in the order of an indexed field as runs, each of which is one stretch of that field's index. The
 * page is the first rows of the runs, taken one after the other. A request that needs no such help is its own one run.
 *
 * The list has two runs: the records that show a value, and those where it is null or hidden, in the order of their
 * ids. "After this value, or null" cannot start an index scan, and a masked value has no index, but the first run on
 * its own needs neither: it is the plain column, within the scope of the field.
 *
 * `filter` is the list's whole narrowing, if that has no search. If it is only a range of the same field, it shortens
 * the first run, as a cursor does, and leaves no second one.
 */
export function indexRuns(accessSql: AccessSql, request: PageRequest, window: Window, filter: unknown): PageRequest[] {
  const { row, keys, narrowing, scope } = request;
  const [key, id] = keys;
  if (!key || !id || keys.length > 2) return [request];
  const field = fieldOf(row.entity, key.name);
  const column = key.column ?? field?.column;
  if (column === undefined || !indexedOrders(row.entity).includes(column)) return [request];
  const plain: SortKey = { ...key, column, value: row.column(column), nullable: false };
  const range = narrowing === TRUE ? TRUE : rangeSql(plain, filter);
  const masked = key.column === undefined ? field : undefined;
  const needsRuns = range !== TRUE || masked !== undefined || (key.nullable && window.condition !== TRUE);
  if (!range || !needsRuns) return [request];

  const between = (after: typeof valuesAfter): Sql =>
    and(after([plain, id], window.start), after(reversed([plain, id]), window.end));
  const values: PageRequest = {
    ...request,
    scope: masked ? intersection(scope, accessSql.viewer.policy.field(row.entity, masked, "VIEW")) : scope,
    keys: [plain, id],
    narrowing: TRUE,
    bounds: and(range === TRUE ? sql`${plain.value} is not null` : range, between(valuesAfter)),
  };
  if (range !== TRUE) return [values];

  const isHidden = masked ? not(accessSql.field(row, masked, "scan").visible) : FALSE;
  const nulls: PageRequest = {
    ...request,
    keys: [masked ? { ...key, value: raw(`null::${COLUMN_TYPES[key.type]}`) } : key, id],
    bounds: and(or(sql`${plain.value} is null`, isHidden), between(nullsAfter)),
  };
  return (key.descending ? [nulls, values] : [values, nulls]).filter(({ bounds }) => bounds !== FALSE);
}

/** The filter, which has been checked, as a condition on the key. Undefined if it is anything but a range of the key. */
function rangeSql({ name, value, type }: SortKey, filter: unknown): Sql | undefined {
  const [only, ...others] = givenEntries(filter);
  const comparisons = only?.[0] === name && others.length === 0 ? givenEntries(only[1]) : [];
  const ends = comparisons.map(([operator, operand]) => rangeEndSql(value, type, operator, operand, name));
  return ends.length > 0 && ends.every((end) => end !== undefined) ? and(...ends) : undefined;
}

/** Which rows of the run of values come after the position. Nulls sort as the largest value. */
function valuesAfter(keys: readonly SortKey[], position?: readonly Value[]): Sql {
  if (!position) return TRUE;
  if (position[0] !== null) return afterSql(keys, position);
  return keys[0]?.descending ? TRUE : FALSE;
}

function nullsAfter(keys: readonly SortKey[], position?: readonly Value[]): Sql {
  if (!position) return TRUE;
  if (position[0] === null) return afterSql(keys.slice(1), position.slice(1));
  return keys[0]?.descending ? FALSE : TRUE;
}
