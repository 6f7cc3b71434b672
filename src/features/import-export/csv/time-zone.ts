import { LRUCache } from "lru-cache";
import { DateTime, IANAZone } from "luxon";
import { fileError, quoted } from "./errors.js";

const MINUTE = 60_000;
const DAY = 86_400_000;

/** Turns the time that a zone's clocks show into an instant. Luxon knows the zones; this class adds a cache. */
export class TimeZone {
  private readonly zone: IANAZone;
  // With `max`, each import would allocate the whole cache before it reads its first row.
  private readonly offsetsByDay = new LRUCache<number, number>({ maxSize: 40_000, sizeCalculation: () => 1 });

  constructor(readonly name: string) {
    this.zone = new IANAZone(name);
    if (!this.zone.isValid) {
      throw fileError(`${quoted(name)} is not a time zone. Use a name such as UTC or Europe/Berlin.`);
    }
  }

  /** `wallTime` is the local time read as if it were UTC. It has no instant if the clocks skip it, and two if they repeat it. */
  instantsAt(wallTime: number): number[] {
    // Asking Luxon for every cell would slow a large import, so it is asked only on the days around a clock change.
    const day = Math.floor(wallTime / DAY);
    const offset = this.offsetOnDay(day - 1);
    if (offset === this.offsetOnDay(day + 2)) return [wallTime - offset];

    const local = DateTime.fromMillis(wallTime, { zone: "utc" }).setZone(this.zone, { keepLocalTime: true });
    // Luxon moves a skipped time forward, so only an instant that shows the given time counts.
    return local
      .getPossibleOffsets()
      .filter((time) => Math.round(time.toMillis() + time.offset * MINUTE) === wallTime)
      .map((time) => Math.round(time.toMillis()));
  }

  private offsetOnDay(day: number): number {
    let offset = this.offsetsByDay.get(day);
    if (offset === undefined) {
      offset = Math.round(this.zone.offset(day * DAY) * MINUTE);
      this.offsetsByDay.set(day, offset);
    }
    return offset;
  }
}
