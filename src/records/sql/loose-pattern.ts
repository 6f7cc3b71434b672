import { type CommonPieces, LONGEST_PIECE } from "./text-statistics.js";

/** The search index reads the records of a trigram with up to this share so quickly that it is never left out. */
const CHEAP_SHARE = 0.02;

/**
 * Folding changes nothing in such a word but the case of its letters and one kind of apostrophe. So its pieces can be
 * told here, without the database.
 */
export const isPlainWord = (word: string): boolean => /^[!-~]+$/.test(word);

/** The rare pieces of a word in lower case, each as the places at which its trigrams start. */
function rarePieces(folded: string, common: CommonPieces): number[][] {
  return [...folded.matchAll(/(?=([a-z0-9]{3,}))/g)].flatMap(({ index: start, 1: rest = "" }) => {
    // Whatever contains a rare piece is rare too, so the shortest from each place is enough.
    for (let size = 3; size <= Math.min(LONGEST_PIECE, rest.length); size++) {
      if (!common.has(rest.slice(0, size))) return [Array.from({ length: size - 2 }, (_, offset) => start + offset)];
    }
    return [];
  });
}

/** Whether only a small part of the table can have this plain word. */
export const hasRarePiece = (word: string, common: CommonPieces): boolean =>
  rarePieces(word.toLowerCase(), common).length > 0;

/**
 * A LIKE pattern that matches every folded text with the word in it, but leaves out the word's commonest trigrams, or
 * runs of three characters. The search index reads the whole list of records for each trigram of a pattern, and the
 * long lists rule out the fewest. If most addresses end alike, `Ann.Quincy@example.com` gives `%ann%quincy%`.
 *
 * The pattern keeps the rare piece that is quickest to read, so that it does not match far more than the word does. Undefined if that leaves
 * nothing out. The word must be plain.
 */
export function loosePattern(word: string, common: CommonPieces): string | undefined {
  const folded = word.toLowerCase();
  const shareAt = (start: number): number => common.get(folded.slice(start, start + 3)) ?? 0;
  const costOf = (piece: number[]): number => piece.reduce((sum, start) => sum + shareAt(start), 0);
  const [cheapest] = rarePieces(folded, common).sort((a, b) => costOf(a) - costOf(b));
  if (!cheapest) return undefined;
  const kept = new Set(cheapest);
  const starts = [...folded.matchAll(/(?=[a-z0-9]{3})/g)].map(({ index }) => index);
  const isCheap = (start: number): boolean => shareAt(start) <= CHEAP_SHARE;
  for (const start of starts.filter(isCheap)) {
    // The parts of a pattern cannot overlap, so two trigrams that share one letter need the one between them.
    const between = [-1, 1].filter((side) => kept.has(start + 2 * side)).map((side) => start + side);
    if (between.every((other) => kept.has(other) || isCheap(other)))
      for (const added of [start, ...between]) kept.add(added);
  }
  return kept.size < starts.length ? `${starts.map((start) => addedBy(start, kept, folded)).join("")}%` : undefined;
}

/** What the trigram at `start` adds to the pattern. One that follows straight on another adds only its last letter. */
function addedBy(start: number, kept: ReadonlySet<number>, folded: string): string {
  if (!kept.has(start)) return "";
  return kept.has(start - 1) ? folded.charAt(start + 2) : `%${folded.slice(start, start + 3)}`;
}
