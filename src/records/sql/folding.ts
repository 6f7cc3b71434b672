import { raw, type Sql, sql } from "../../database/sql.js";

// Both sides of a comparison are folded by the database, so that they cannot be folded differently.

/**
 * The text in Unicode's composed form (NFC), where é is one character. Testing first is much quicker than composing.
 */
export const composed = (text: Sql): Sql =>
  sql`(case when ${text} is nfc normalized then ${text} else normalize(${text}, nfc) end)`;

/** The text in composed form and without differences of letter case. */
export const foldCase = (text: Sql): Sql => sql`ambit_fold_case(${text})`;

/** Like `foldCase`, and also without accents and strokes, and with one kind of apostrophe. */
export const foldSearch = (text: Sql): Sql => sql`ambit_fold_search(${text})`;

/** The numbers in a text without their punctuation, or null if none has any. */
export const phoneDigits = (text: Sql): Sql => sql`ambit_phone_digits(${text})`;

const ESCAPES = ["chr(92)", "'%'", "'_'"].map((special) => raw(`${special}, chr(92) || ${special}`));

/** Escaping comes after folding, which turns the wide ％ into a wildcard. */
const escapeLike = (text: Sql): Sql => ESCAPES.reduce((inner, escape) => sql`replace(${inner}, ${escape})`, text);

/** Patterns for LIKE. */
export const containing = (text: Sql): Sql => sql`('%' || ${escapeLike(text)} || '%')`;
export const startingWith = (text: Sql): Sql => sql`(${escapeLike(text)} || '%')`;
