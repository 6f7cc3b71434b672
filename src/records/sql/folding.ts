import { raw, type Sql, sql } from "../../database/sql.js";

// Both sides of a comparison are folded by the database, so that they cannot be folded differently.

/** With é as one character, however it was stored. The test is much quicker than composing. */
export const composed = (text: Sql): Sql =>
  sql`(case when ${text} is nfc normalized then ${text} else normalize(${text}, nfc) end)`;

/** Without letter case, and composed. */
export const foldCase = (text: Sql): Sql => sql`ambit_fold_case(${text})`;

/** Also without accents and strokes, and with one kind of apostrophe. */
export const foldSearch = (text: Sql): Sql => sql`ambit_fold_search(${text})`;

/** The numbers in a text without their punctuation, or null if none has any. */
export const phoneDigits = (text: Sql): Sql => sql`ambit_phone_digits(${text})`;

const ESCAPES = ["chr(92)", "'%'", "'_'"].map((special) => raw(`${special}, chr(92) || ${special}`));

/** Escaping comes after folding, which turns the wide ％ into a wildcard. */
const escapeLike = (text: Sql): Sql => ESCAPES.reduce((inner, escape) => sql`replace(${inner}, ${escape})`, text);

/** Patterns for LIKE. */
export const containing = (text: Sql): Sql => sql`('%' || ${escapeLike(text)} || '%')`;
export const startingWith = (text: Sql): Sql => sql`(${escapeLike(text)} || '%')`;
