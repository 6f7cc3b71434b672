import type { CommonTrigrams } from "./trigram-statistics.js";

/** Fewer would often match several times as many records as the word does. */
const FEWEST_TRIGRAMS = 3;

/**
 * Folding changes nothing in such a word but the case of its letters and one kind of apostrophe. So its trigrams can be
 * told here, without the database.
 */
export const isPlainWord = (word: string): boolean => /^[!-~]+$/.test(word);

const trigramStarts = (folded: string): number[] => [...folded.matchAll(/(?=[a-z0-9]{3})/g)].map(({ index }) => index);

/** Whether the search index leaves only a small part of the table to be read for this plain word. */
export function hasRareTrigram(word: string, common: CommonTrigrams): boolean {
  const folded = word.toLowerCase();
  return trigramStarts(folded).some((start) => !common.has(folded.slice(start, start + 3)));
}

/**
 * A LIKE pattern that matches every folded text with the word in it, but leaves out the word's common trigrams. The
 * search index reads the whole list of records for each trigram of a pattern, and the long lists rule out the fewest.
 * If most addresses end alike, `Ann.Smith@example.com` gives `%ann%smith%`.
 *
 * Undefined if there is nothing to leave out. The word must be plain.
 */
export function loosePattern(word: string, common: CommonTrigrams): string | undefined {
  const folded = word.toLowerCase();
  const starts = trigramStarts(folded);
  const kept = rareAmong(starts, (start) => common.get(folded.slice(start, start + 3)) ?? 0);
  if (kept.size === starts.length || kept.size < FEWEST_TRIGRAMS) return undefined;
  // A trigram that follows straight on another adds only its last letter.
  const piece = (start: number): string =>
    kept.has(start - 1) ? folded.charAt(start + 2) : `%${folded.slice(start, start + 3)}`;
  const pieces = starts.filter((start) => kept.has(start)).map(piece);
  return `${pieces.join("")}%`;
}

/** Chooses all trigrams that are not common, and further ones until there are enough. Each is given by its start. */
function rareAmong(starts: readonly number[], shareAt: (start: number) => number): Set<number> {
  const kept = new Set<number>();
  // Among equals the sort keeps the order of the word, so trigrams that are all rare are kept as one unbroken piece.
  for (const start of starts.toSorted((a, b) => shareAt(a) - shareAt(b))) {
    if (shareAt(start) > 0 && kept.size >= FEWEST_TRIGRAMS) break;
    // The pieces of a pattern cannot overlap, so two trigrams that share one letter need the one between them.
    const overlaps = [-1, 1].some((side) => kept.has(start + 2 * side) && !kept.has(start + side));
    if (!overlaps) kept.add(start);
  }
  return kept;
}
