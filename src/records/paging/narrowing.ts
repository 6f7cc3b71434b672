import { and, FALSE, type Sql, TRUE } from "../../database/sql.js";
import type { RecordLimits } from "../limits.js";
import type { AccessSql } from "../sql/access-sql.js";
import { filterSql } from "../sql/filter.js";
import { asksForPrefix, type IndexUse, indexUseOf, isOneCondition } from "../sql/index-use.js";
import type { SortKey } from "../sql/keyset.js";
import { type Lookup, lookupOf } from "../sql/lookup.js";
import type { TableRow } from "../sql/row.js";
import { hasOnlyShortWords, isOneWord, searchSql } from "../sql/search.js";

/** A list's filter and search. All but the condition itself only helps to choose a statement. */
export interface Narrowing {
  /** The condition that the filter and the search make together. */
  narrowing: Sql;
  search?: {
    /** Whether all its words are so short that many records may have them. */
    isShort: boolean;
  };
  /** The same condition, in the form that is quickest for rows that were found in some other way. */
  forEachRow?: () => Sql;
  /** Whether it is one simple condition or one word. Those make few different SQL texts, so preparing them fills no cache. */
  hasOneCondition?: boolean;
  lookup?: Lookup;
  indexUse?: IndexUse;
  /** Whether the filter asks for a prefix of the first key, so that its matches lie together in the order. */
  isPrefixOfKey?: boolean;
}

/** The filter and the search of `args` must have been checked. */
export function narrowingOf(
  accessSql: AccessSql,
  row: TableRow,
  args: { filter?: unknown; search?: string | null },
  limits: RecordLimits,
  keys: readonly SortKey[],
): Narrowing {
  const filter = filterSql(accessSql, row, args.filter, limits, "nested");
  const search = searchSql(accessSql, row, args.search);
  const narrowing = and(filter, search);
  if (narrowing === TRUE || narrowing === FALSE) return { narrowing };
  const common = {
    narrowing,
    indexUse: indexUseOf(row.entity, args.filter, args.search),
    forEachRow: () =>
      and(filterSql(accessSql, row, args.filter, limits, "walk"), searchSql(accessSql, row, args.search, false)),
  };
  if (search !== TRUE) {
    const hasOneCondition = filter === TRUE && isOneWord(args.search);
    return { ...common, search: { isShort: hasOnlyShortWords(args.search) }, hasOneCondition };
  }
  return {
    ...common,
    hasOneCondition: isOneCondition(args.filter),
    lookup: lookupOf(row, args.filter),
    isPrefixOfKey: asksForPrefix(args.filter, keys[0]?.name ?? ""),
  };
}
