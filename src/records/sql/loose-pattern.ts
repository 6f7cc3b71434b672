import { type CommonPieces, LONGEST_PIECE } from "./text-statistics.js";

/** The search index reads the records of a trigram with up to this share so quickly that it is never left out. */
const CHEAP_SHARE = 0.02;

/**
 * Folding changes nothing in such a word but the case of its letters and one kind of apostrophe. So its pieces can be
 * told here, without the database.
 */
export const isPlainWord = (word: string): boolean => /^[!-~]+$/.test(word);

/** Whether only a small part of the table can have this plain word, or match this pattern. */
export function hasRarePiece(text: string, common: CommonPieces): boolean {
  // Whatever contains a rare piece is rare too, so it is enough to test the longest piece from each place.
  const pieces = text.toLowerCase().matchAll(new RegExp(`(?=([a-z0-9]{3,${LONGEST_PIECE}}))`, "g"));
  return [...pieces].some(([, piece = ""]) => !common.has(piece));
}

/**
 * A LIKE pattern that matches every folded text with the word in it, but leaves out the word's commonest trigrams, or
 * runs of three characters. The search index reads the whole list of records for each trigram of a pattern, and the
 * long lists rule out the fewest. If most addresses end alike, `Ann.Quincy@example.com` gives `%ann%quincy%`.
 *
 * The pattern keeps a rare piece, so that it does not match far more than the word does. Undefined if that leaves
 * nothing out. The word must be plain.
 */
export function loosePattern(word: string, common: CommonPieces): string | undefined {
  const folded = word.toLowerCase();
  const starts = [...folded.matchAll(/(?=[a-z0-9]{3})/g)].map(({ index }) => index);
  const shareAt = (start: number): number => common.get(folded.slice(start, start + 3)) ?? 0;
  const kept = new Set<number>();
  const pattern = (): string => `${starts.map((start) => addedBy(start, kept, folded)).join("")}%`;
  for (const start of starts.toSorted((a, b) => shareAt(a) - shareAt(b))) {
    if (kept.has(start)) continue;
    if (shareAt(start) > CHEAP_SHARE && hasRarePiece(pattern(), common)) return pattern();
    kept.add(start);
    // The parts of a pattern cannot overlap, so two trigrams that share one letter need the one between them.
    for (const side of [-1, 1]) if (kept.has(start + 2 * side)) kept.add(start + side);
  }
  return undefined;
}

/** What the trigram at `start` adds to the pattern. One that follows straight on another adds only its last letter. */
function addedBy(start: number, kept: ReadonlySet<number>, folded: string): string {
  if (!kept.has(start)) return "";
  return kept.has(start - 1) ? folded.charAt(start + 2) : `%${folded.slice(start, start + 3)}`;
}
