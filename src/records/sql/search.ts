import { and, FALSE, opaqueValue, or, raw, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import { isSearched } from "../entities/entity.js";
import { mayHoldPhone, searchDigits, searchText } from "../entities/table.js";
import { limitExceeded } from "../../errors.js";
import { MAX_STRING_LENGTH } from "../limits.js";
import { refuseUnstorable } from "../values.js";
import { containing, foldSearch, phoneDigits } from "./folding.js";
import type { AccessSql } from "./access-sql.js";
import type { TableRow } from "./row.js";

/** The LIKE patterns for one word of a search. */
interface Word {
  folded: Sql;
  /** For a part of a phone number: its digits alone. */
  digits?: Sql;
  /** Whether the two patterns differ. */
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

/** Without an index to use, each pattern is a subquery, so that a prepared statement makes it once and not for each row. */
function wordsOf(search: string | null | undefined, usesIndex = true): Word[] {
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
    const pattern = containing(foldSearch(sql`${word}::text`));
    return {
      folded: usesIndex ? pattern : opaqueValue(pattern),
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

/** The condition that every word of the search occurs in some text field that the viewer may see on that row. */
export function searchSql(
  accessSql: AccessSql,
  row: TableRow,
  search: string | null | undefined,
  usesIndex = true,
): Sql {
  const words = wordsOf(search, usesIndex);
  if (words.length === 0) return TRUE;
  const text = searchText(row.entity, `${row.alias}.`);
  if (!text) return FALSE;
  const numbers = searchDigits(row.entity, `${row.alias}.`);
  const fields = row.entity.fields
    .filter(isSearched)
    .map((field) => ({ field, ...accessSql.field(row, field, usesIndex ? "scan" : "walk") }));
  const allVisible = fields.every(({ visible }) => visible === TRUE);
  const inVisibleField = (word: Word): Sql =>
    or(
      ...fields.map(({ field, value, visible }) =>
        and(occursIn(word, foldSearch(value), mayHoldPhone(field) ? phoneDigits(value) : undefined), visible),
      ),
    );
  return and(
    ...words.flatMap((word) => {
      // The index covers hidden fields too, so it only narrows the candidates.
      const isCandidate = occursIn(word, raw(text), numbers ? raw(numbers) : undefined);
      return [word.isTooShort ? rowByRow(isCandidate) : isCandidate, allVisible ? TRUE : inVisibleField(word)];
    }),
  );
}
