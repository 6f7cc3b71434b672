import { expect, it } from "vitest";
import { hasRarePiece, isPlainWord, loosePattern } from "../../src/records/sql/loose-pattern.js";
import { Random } from "../model/random.js";

/** The statistics of a table in which each of these words has that share of the rows. */
function sampleOf(words: Record<string, number>) {
  const common = new Map<string, number>();
  for (const [word, share] of Object.entries(words)) {
    for (let start = 0; start + 3 <= word.length; start++) {
      for (const size of [3, 4, 5]) common.set(word.slice(start, start + size), share);
    }
  }
  return common;
}

const COMMON = sampleOf({ example: 0.9, com: 0.5, john: 0.05, ing: 0.3, thin: 0.04, smith: 0.01 });

it.each([
  ["Ann.Quincy@example.com", "%ann%quincy%"],
  ["100%_sure\\example", "%100%sure%"],
  // Every Smith has the cheap trigrams, so they are not enough.
  ["john.smith@example.com", undefined],
  ["smithing", "%smithi%"],
  ["example", undefined],
  ["ann.quincy", undefined],
  ["a-b", undefined],
])("asks the index for %s as %s", (word, pattern) => {
  expect(loosePattern(word, COMMON)).toBe(pattern);
});

it("gives only patterns that the word itself matches", () => {
  const random = new Random(1);
  const text = (length: number, letters: string) => Array.from({ length }, () => random.pick([...letters])).join("");
  let loosened = 0;
  for (let turn = 0; turn < 1000; turn++) {
    const word = text(random.between(3, 16), "aabbccAB1`%");
    const common = new Map(Array.from({ length: 20 }, () => [text(3, "abc1"), random.between(1, 4) / 10]));
    const pattern = loosePattern(word, common);
    if (pattern === undefined) continue;
    loosened++;
    expect(pattern).toMatch(/^(%[a-z0-9]{3,})+%$/);
    expect(hasRarePiece(pattern, common)).toBe(true);
    expect(word.toLowerCase()).toMatch(new RegExp(`^${pattern.replaceAll("%", ".*")}$`));
  }
  expect(loosened).toBeGreaterThan(100);
});

it("tells a word with a rare piece from one with none", () => {
  expect(["Examples", "EXAMPLE.com", "ab"].map((word) => hasRarePiece(word, COMMON))).toEqual([true, false, false]);
});

it("leaves the folding of all but ASCII to the database", () => {
  expect(["o`Brien@x.example", "Größe", "cafe\u0301s"].map(isPlainWord)).toEqual([true, false, false]);
});
