import { and, FALSE, type Sql, TRUE } from "../../database/sql.js";
import { filterSql } from "../sql/filter.js";
import { asksForPrefix, type IndexUse, indexUseOf, isOneCondition } from "../sql/index-use.js";
import type { SortKey } from "../sql/keyset.js";
import { type Lookup, lookupOf } from "../sql/lookup.js";
import type { TableRow } from "../sql/row.js";
import { hasOnlyShortWords, isOneWord, sampleIfRare, type SearchForm, searchSql } from "../sql/search.js";
import type { Store } from "../store.js";

/** A list's filter and search. All but the condition itself only helps to choose a statement. */
export interface Narrowing {
  /** The condition that the filter and the search make together. */
  narrowing: Sql;
  search?: {
    /** Whether all its words are so short that many records may have them. */
    isShort: boolean;
    /** Set where the narrowing is one word that few of the table's rows can have. One plan serves `condition` for all such words. */
    rareWord?: { condition: Sql; tableRows: number };
  };
  /** The same condition, in the form that is quickest for rows that were found in some other way. */
  forEachRow?: () => Sql;
  /** Whether it is one simple condition or one word. Those make few different SQL texts. */
  hasOneCondition?: boolean;
  lookup?: Lookup;
  indexUse?: IndexUse;
  /** Whether the filter asks for a prefix of the first key, so that its matches lie together in the order. */
  isPrefixOfKey?: boolean;
}

/** The filter and the search of `args` must have been checked. `search` is that search as a condition. */
export function narrowingOf(
  { accessSql, limits, settings }: Store,
  row: TableRow,
  args: { filter?: unknown; search?: string | null },
  search: Sql,
  keys: readonly SortKey[],
): Narrowing {
  const filter = filterSql(accessSql, row, args.filter, limits, "nested");
  const narrowing = and(filter, search);
  if (narrowing === TRUE || narrowing === FALSE) return { narrowing };
  const opaqueSearch = (statistics?: SearchForm["statistics"]): Sql =>
    searchSql(accessSql, row, args.search, { statistics, isOpaque: true, use: "walk" });
  const common = {
    narrowing,
    indexUse: indexUseOf(row.entity, args.filter, args.search),
    forEachRow: () => and(filterSql(accessSql, row, args.filter, limits, "walk"), opaqueSearch()),
  };
  if (search !== TRUE) {
    const hasOneCondition = filter === TRUE && isOneWord(args.search);
    const sample = filter === TRUE ? sampleIfRare(row, args.search, settings.statistics) : undefined;
    const rareWord = sample && { condition: opaqueSearch(settings.statistics), tableRows: sample.tableRows };
    return { ...common, search: { isShort: hasOnlyShortWords(args.search), rareWord }, hasOneCondition };
  }
  return {
    ...common,
    hasOneCondition: isOneCondition(args.filter),
    lookup: lookupOf(row, args.filter),
    isPrefixOfKey: asksForPrefix(args.filter, keys[0]?.name ?? ""),
  };
}
