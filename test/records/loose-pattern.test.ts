import { expect, it } from "vitest";
import { hasRareTrigram, isPlainWord, loosePattern } from "../../src/records/sql/loose-pattern.js";
import { Random } from "../model/random.js";

const COMMON = new Map(Object.entries({ exa: 0.9, xam: 0.9, amp: 0.8, mpl: 0.7, ple: 0.6, com: 0.5 }));

it.each([
  ["Ann.Smith@example.com", "%ann%smith%"],
  ["100%_sure\\example", "%100%sure%"],
  ["example", "%ample%"],
  ["ann.smith", undefined],
  ["ample", undefined],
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
    expect(word.toLowerCase()).toMatch(new RegExp(`^${pattern.replaceAll("%", ".*")}$`));
  }
  expect(loosened).toBeGreaterThan(100);
});

it("tells a word with a rare trigram from one with none", () => {
  expect(["Examples", "EXAMPLE.com", "ab"].map((word) => hasRareTrigram(word, COMMON))).toEqual([true, false, false]);
});

it("leaves the folding of all but ASCII to the database", () => {
  expect(["o`Brien@x.example", "Größe", "cafe\u0301s"].map(isPlainWord)).toEqual([true, false, false]);
});
