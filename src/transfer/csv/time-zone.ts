import { LRUCache } from "lru-cache";
import { fileError, quoted } from "./errors.js";

const DAY = 86_400_000;

/** Turns a zone's clock readings into instants. Intl is slow, so it is asked once a day, save when the clocks change. */
export class TimeZone {
  private readonly format: Intl.DateTimeFormat;
  private readonly offsetsByDay = new LRUCache<number, number>({ max: 40_000 });

  constructor(readonly name: string) {
    try {
      this.format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
    } catch {
      throw fileError(`${quoted(name)} is not a time zone. Use a name such as UTC or Europe/Berlin.`);
    }
  }

  /** `wallTime` is the reading taken as UTC. It has no instant if the clocks skip it, and two if they repeat it. */
  instantsAt(wallTime: number): number[] {
    const day = Math.floor(wallTime / DAY);
    const before = this.offsetOnDay(day - 1);
    const after = this.offsetOnDay(day + 2);
    if (before === after) return [wallTime - before];
    return [before, after]
      .filter((offset) => this.offsetAt(wallTime - offset) === offset)
      .map((offset) => wallTime - offset);
  }

  private offsetOnDay(day: number): number {
    let offset = this.offsetsByDay.get(day);
    if (offset === undefined) this.offsetsByDay.set(day, (offset = this.offsetAt(day * DAY)));
    return offset;
  }

  private offsetAt(instant: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(this.format.format(instant)) ?? [];
    const size = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
    return sign === "+" ? size : -size;
  }
}
