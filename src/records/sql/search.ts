import { and, FALSE, opaqueValue, or, raw, rowByRow, type Sql, sql, TRUE, unestimated } from "../../database/sql.js";
import { isSearched } from "../entities/entity.js";
import { mayHoldPhone, searchDigits, searchText } from "../entities/table.js";
import { limitExceeded } from "../../errors.js";
import { MAX_STRING_LENGTH } from "../limits.js";
import { refuseUnstorable } from "../values.js";
import { containing, foldSearch, phoneDigits } from "./folding.js";
import type { AccessSql } from "./access-sql.js";
import { hasRarePiece, isPlainWord, loosePattern } from "./loose-pattern.js";
import type { TableRow } from "./row.js";
import type { TextSample, TextStatistics } from "./text-statistics.js";
import type { Use } from "./viewer-sql.js";

/** The LIKE patterns for one word of a search. */
interface Word {
  text: string;
  folded: Sql;
  /** For the search index, where a part of the word finds the candidates sooner. */
  loose?: Sql;
  /** For a part of a phone number: its digits alone. */
  digits?: Sql;
  /** Whether `folded` and `digits` differ. */
  isPunctuated: boolean;
  /** Set if it is too short to have a trigram. PostgreSQL would read the whole index for it, and then the whole table. */
  isTooShort: boolean;
}

const PHONE_PART = /^[\d()./+\u2010-\u2015\u2212-]+$/;
/** A search with fewer digits is not treated as a phone number, so that 1.5 does not find 15. */
const FEWEST_PHONE_DIGITS = 5;

/** A word of up to this many letters is often a part of many longer ones. */
const SHORT_WORD = 4;

const split = (search: string | null | undefined): string[] => search?.split(/\s+/).filter(Boolean) ?? [];

export const isOneWord = (search: string | null | undefined): boolean => split(search).length === 1;
export const hasOnlyShortWords = (search: string | null | undefined): boolean =>
  split(search).every((word) => word.length <= SHORT_WORD);

function wordsOf(search: string | null | undefined): Word[] {
  if (!search) return [];
  refuseUnstorable(search, "search");
  if (search.length > MAX_STRING_LENGTH) {
    throw limitExceeded(`search may hold at most ${MAX_STRING_LENGTH} characters.`, "search");
  }
  const words = split(search);
  const digitsOf = (word: string): string => (PHONE_PART.test(word) ? word.replace(/\D/g, "") : "");
  const isPhone = words.map(digitsOf).join("").length >= FEWEST_PHONE_DIGITS;
  return [...new Set(words)].map((word) => {
    const digits = isPhone ? digitsOf(word) : "";
    return {
      text: word,
      folded: containing(foldSearch(sql`${word}::text`)),
      digits: digits ? sql`${`%${digits}%`}::text` : undefined,
      isPunctuated: digits !== word,
      isTooShort: word.normalize("NFKD").replace(/\p{Mn}/gu, "").length < 3,
    };
  });
}

function occursIn({ folded, digits, isPunctuated }: Word, text: Sql, numbers?: Sql): Sql {
  return or(
    sql`${text} like ${folded}`,
    digits && isPunctuated ? sql`${text} like ${digits}` : FALSE,
    digits && numbers ? sql`${numbers} like ${digits}` : FALSE,
  );
}

/** The condition that every word of the search occurs in `name`. No index serves this. */
export function nameSearchSql(name: Sql, search: string | null | undefined): Sql {
  return and(...wordsOf(search).map((word) => occursIn(word, foldSearch(name))));
}

/** How a search is to be written. None of this changes which records it finds. */
export interface SearchForm {
  /** With these, the search index is asked only for each word's rarer trigrams. */
  statistics?: TextStatistics;
  /** Makes each pattern a subquery. One plan then serves all words, and makes the pattern once and not for each row. */
  isOpaque?: boolean;
  /** For the tests of whether a field is visible. Default: `scan`. */
  use?: Use;
}

/** The condition that every word of the search occurs in some text field that the viewer may see on that row. */
export function searchSql(
  accessSql: AccessSql,
  row: TableRow,
  search: string | null | undefined,
  { statistics, isOpaque = false, use = "scan" }: SearchForm = {},
): Sql {
  const written = (pattern: Sql): Sql => (isOpaque ? opaqueValue(pattern) : pattern);
  const words = wordsOf(search).map((word): Word => {
    const sample = sampleFor(word, row, statistics);
    const loose = sample && loosePattern(word.text, sample.common);
    return { ...word, folded: written(word.folded), loose: loose ? written(sql`${loose}::text`) : undefined };
  });
  return allWordsSql(accessSql, row, words, use);
}

/** The table's sample, if the search is one word and the sample shows that few records can have it. */
export function sampleIfRare(
  row: TableRow,
  search: string | null | undefined,
  statistics: TextStatistics,
): TextSample | undefined {
  const [word, ...others] = wordsOf(search);
  if (!word || others.length > 0) return undefined;
  const sample = sampleFor(word, row, statistics);
  return sample && hasRarePiece(word.text, sample.common) ? sample : undefined;
}

/** A phone number is left out, because it is looked for in several forms. */
function sampleFor(word: Word, row: TableRow, statistics?: TextStatistics): TextSample | undefined {
  return word.digits || !isPlainWord(word.text) ? undefined : statistics?.of(row.entity);
}

function allWordsSql(accessSql: AccessSql, row: TableRow, words: readonly Word[], use: Use): Sql {
  if (words.length === 0) return TRUE;
  const text = searchText(row.entity, `${row.alias}.`);
  if (!text) return FALSE;
  const numbers = searchDigits(row.entity, `${row.alias}.`);
  const fields = row.entity.fields.filter(isSearched).map((field) => ({ field, ...accessSql.field(row, field, use) }));
  const allVisible = fields.every(({ visible }) => visible === TRUE);
  const inVisibleField = (word: Word): Sql =>
    or(
      ...fields.map(({ field, value, visible }) =>
        and(occursIn(word, foldSearch(value), mayHoldPhone(field) ? phoneDigits(value) : undefined), visible),
      ),
    );
  return and(
    ...words.flatMap((word) => {
      if (word.loose) return [sql`${raw(text)} like ${word.loose}`, unestimated(inVisibleField(word))];
      // The index covers hidden fields too, so it only narrows the candidates.
      const isCandidate = occursIn(word, raw(text), numbers ? raw(numbers) : undefined);
      return [word.isTooShort ? rowByRow(isCandidate) : isCandidate, allVisible ? TRUE : inVisibleField(word)];
    }),
  );
}
