import { expect } from "vitest";

/** Counts the kinds of case that a property test ran into, so that it cannot pass just by never meeting one. */
export class Tally {
  private readonly counts: Record<string, number> = {};

  add(name: string, count: number | boolean = 1) {
    this.counts[name] = (this.counts[name] ?? 0) + Number(count);
  }

  expectAtLeast(least: number, names: string[]) {
    expect(
      names.filter((name) => !(this.counts[name] >= least)),
      JSON.stringify(this.counts),
    ).toEqual([]);
  }
}
