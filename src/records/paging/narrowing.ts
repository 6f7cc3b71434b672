import { and, FALSE, type Sql, TRUE } from "../../database/sql.js";
import type { AccessSql } from "../sql/access-sql.js";
import { asksForPrefix, type IndexUse, indexUseOf, soleComparison } from "../sql/index-use.js";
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
    /** The whole narrowing in a form that is tested row by row, and whose plan does not depend on the words. */
    unindexed(): Sql;
  };
  /** Whether it is one comparison or one word. Those make few different SQL texts, so preparing them fills no cache. */
  hasOneCondition?: boolean;
  lookup?: Lookup;
  indexUse?: IndexUse;
  /** Whether the filter asks for a prefix of the first key, so that its matches lie together in the order. */
  isPrefixOfKey?: boolean;
}

/** `conditions` has the filter and the search of `args` as SQL, so those have been checked. */
export function narrowingOf(
  accessSql: AccessSql,
  row: TableRow,
  args: { filter?: unknown; search?: string | null },
  conditions: { filter: Sql; search: Sql },
  keys: readonly SortKey[],
): Narrowing {
  const narrowing = and(conditions.filter, conditions.search);
  if (narrowing === TRUE || narrowing === FALSE) return { narrowing };
  const indexUse = indexUseOf(row.entity, args.filter, args.search);
  if (conditions.search === TRUE) {
    return {
      narrowing,
      indexUse,
      hasOneCondition: soleComparison(args.filter) !== undefined,
      lookup: lookupOf(row, args.filter),
      isPrefixOfKey: asksForPrefix(args.filter, keys[0]?.name ?? ""),
    };
  }
  const search = {
    isShort: hasOnlyShortWords(args.search),
    unindexed: () => and(conditions.filter, searchSql(accessSql, row, args.search, false)),
  };
  return { narrowing, indexUse, search, hasOneCondition: conditions.filter === TRUE && isOneWord(args.search) };
}
