import { quoted, Unreadable } from "./errors.js";
import type { Cell } from "./types.js";

interface Doubt<Choice> {
  row: number;
  text: string;
  readings: Map<Choice, Cell>;
}

/** Settles a convention, such as the order of day and month, from all of a column's values. */
export class Poll<Choice extends string> {
  private readonly votes = new Map<Choice, number>();
  /** For each two choices, the first value that they do not read alike. */
  private readonly doubts = new Map<string, Doubt<Choice>>();

  constructor(
    private readonly choices: readonly [Choice, ...Choice[]],
    private readonly read: (text: string, choice: Choice) => Cell | Unreadable,
  ) {}

  observe(text: string, row: number): void {
    const readings = new Map<Choice, Cell>();
    for (const choice of this.choices) {
      const value = this.read(text, choice);
      if (value instanceof Unreadable) continue;
      this.votes.set(choice, (this.votes.get(choice) ?? 0) + 1);
      for (const [other, otherValue] of readings) {
        if (otherValue !== value && !this.doubts.has(other + choice))
          this.doubts.set(other + choice, { row, text, readings });
      }
      readings.set(choice, value);
    }
  }

  /**
   * The choice that reads the most values; those that it cannot read fail later, each in its row.
   * `doubt` is set if another reads as many, and some of them differently.
   */
  result(optionFor: (choice: Choice) => string): {
    choice: Choice;
    doubt?: { row: number; text: string; message: string };
  } {
    const most = Math.max(0, ...this.votes.values());
    const leaders = this.choices.filter((choice) => (this.votes.get(choice) ?? 0) === most);
    const [choice = this.choices[0]] = leaders;
    const doubt = leaders.map((other) => this.doubts.get(choice + other)).find(Boolean);
    if (!doubt) return { choice };
    const { row, text, readings } = doubt;
    const ways = leaders
      .filter((way) => readings.has(way))
      .map((way) => `${optionFor(way)} for ${String(readings.get(way))}`);
    const message = `${quoted(text)} is ambiguous, and the rest of the column does not settle it. Set ${ways.join(", or ")}.`;
    return { choice, doubt: { row, text, message } };
  }
}
