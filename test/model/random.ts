import { hash } from "node:crypto";

/** Repeatable choices: the same seed gives the same sequence. */
export class Random {
  private drawn = 0;

  constructor(private readonly seed: string | number) {}

  below(limit: number) {
    return parseInt(hash("sha256", `${this.seed}/${this.drawn++}`).slice(0, 8), 16) % limit;
  }

  between(least: number, most: number) {
    return least + this.below(most - least + 1);
  }

  chance(probability: number) {
    return this.below(1000) < probability * 1000;
  }

  /** Undefined from an empty list. */
  pick<T>(choices: readonly T[]) {
    return choices[this.below(choices.length || 1)];
  }

  /** Each item with that probability. */
  some<T>(items: readonly T[], probability: number) {
    return items.filter(() => this.chance(probability));
  }

  /** Up to `count` different items, in any order. */
  sample<T>(items: readonly T[], count: number) {
    const left = [...items];
    return Array.from({ length: Math.min(count, left.length) }, () => left.splice(this.below(left.length), 1)[0]);
  }
}

/** Throws on a mistyped value, which would otherwise run no world, or the same one each time. */
function wholeNumber(variable: string, least: number) {
  const text = process.env[variable];
  if (text === undefined) return undefined;
  if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  throw new Error(`${variable} must be a whole number of at least ${least}, not "${text}".`);
}

/** One seed for each world: the `usual` ones, unless TEST_SEED names the first or TEST_WORLDS says how many there are. */
export function seeds(usual: number[]) {
  const [first, count] = [wholeNumber("TEST_SEED", 0), wholeNumber("TEST_WORLDS", 1)];
  if (first === undefined && count === undefined) return usual;
  return Array.from({ length: count ?? 2 }, (_, index) => (first ?? 1) + index);
}
