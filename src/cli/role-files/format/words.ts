/** The words that are accepted for some key or value, and the error message for any other text. */
export interface Words<Word extends string> {
  /** The word that the text stands for, if any. */
  find(text: string): Word | undefined;
  whyNot(text: string): string;
}

/** `Business Unit`, `business_unit`, `BUSINESS-UNIT` and `BusinessUnit` are one word. */
export const folded = (text: string): string => text.replace(/[\s_\p{Pd}]/gu, "").toLowerCase();

/**
 * Accepts the given words in any spelling. If two differ only in case or separators, as transition names may, each
 * needs its exact spelling.
 */
export function oneOf<Word extends string>(
  kind: string,
  words: readonly Word[],
  spell: (word: Word) => string = (word) => word,
): Words<Word> {
  return {
    find(text) {
      if (words.includes(text as Word)) return text as Word;
      const key = folded(text);
      const alike = words.filter((word) => folded(word) === key);
      return alike.length === 1 ? alike[0] : undefined;
    },
    whyNot(text) {
      const advice = words.length > 0 ? ` Use one of: ${words.map(spell).join(", ")}.` : "";
      return `There is no ${kind} named ${JSON.stringify(text)}.${advice}`;
    },
  };
}

export const ANY_NAME: Words<string> = {
  find: (text) => (text.trim() === "" ? undefined : text),
  whyNot: () => "A name cannot be empty.",
};
