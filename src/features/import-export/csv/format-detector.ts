import { quoted, Unreadable } from "./errors.js";
import type { Cell } from "./types.js";

/** A value that two formats read differently. */
interface Ambiguity<Choice> {
  row: number;
  text: string;
  readings: Map<Choice, Cell>;
}

/**
 * Detects a column's format, such as the order of day and month, by trying every choice on every value. The choice that
 * can read the most values wins.
 *
 * For example, 01/02/2024 can be read as DMY or MDY, with different results, so a column of only that value is
 * ambiguous. If the column also has 13/02/2024, DMY reads two values and MDY one, so DMY wins.
 */
export class FormatDetector<Choice extends string> {
  private readonly readableCounts = new Map<Choice, number>();
  /** For each pair of choices, the first value that they read differently. */
  private readonly ambiguities = new Map<string, Ambiguity<Choice>>();

  constructor(
    private readonly choices: readonly [Choice, ...Choice[]],
    private readonly read: (text: string, choice: Choice) => Cell | Unreadable,
  ) {}

  observe(text: string, row: number): void {
    const readings = new Map<Choice, Cell>();
    for (const choice of this.choices) {
      const value = this.read(text, choice);
      if (value instanceof Unreadable) continue;
      this.readableCounts.set(choice, (this.readableCounts.get(choice) ?? 0) + 1);
      for (const [other, otherValue] of readings) {
        if (otherValue !== value && !this.ambiguities.has(other + choice))
          this.ambiguities.set(other + choice, { row, text, readings });
      }
      readings.set(choice, value);
    }
  }

  /**
   * The choice that reads the most values. A value that it cannot read fails later, as an error of its row. `ambiguity` is
   * set if another choice reads as many values, and reads some of them differently.
   */
  result(optionFor: (choice: Choice) => string): {
    choice: Choice;
    ambiguity?: { row: number; text: string; message: string };
  } {
    const most = Math.max(0, ...this.readableCounts.values());
    const leaders = this.choices.filter((choice) => (this.readableCounts.get(choice) ?? 0) === most);
    const [choice = this.choices[0]] = leaders;
    const ambiguity = leaders.map((other) => this.ambiguities.get(choice + other)).find(Boolean);
    if (!ambiguity) return { choice };
    const { row, text, readings } = ambiguity;
    const ways = leaders
      .filter((way) => readings.has(way))
      .map((way) => `${optionFor(way)} for ${String(readings.get(way))}`);
    const message = `${quoted(text)} is ambiguous, and the rest of the column does not settle it. Set ${ways.join(", or ")}.`;
    return { choice, ambiguity: { row, text, message } };
  }
}
