import { readWrittenDate } from "./dates.js";
import { Unreadable } from "./errors.js";
import type { DateOrder } from "./options.js";
import type { TimeZone } from "./time-zone.js";

const CLOCK =
  /^(\d{1,2})(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?\s*(?:([ap])\.?m\.?|uhr)?\s*(z|utc|gmt)?\s*(?:([+-])(\d\d?)(?::?([0-5]\d))?)?$/i;

const NOT_A_TIME = new Unreadable("has a time that cannot be read. Write it like 14:30:00, 2:30 PM or 14:30:00+01:00.");

interface Clock {
  sinceMidnight: number;
  /** Six digits. */
  microseconds: string;
  offset: number | undefined;
}

/** The day as written: a time after it is checked and dropped. */
export function readDate(text: string, order: DateOrder): string | Unreadable {
  const date = readWrittenDate(text, order);
  if (date instanceof Unreadable) return date;
  return date.time === undefined || readClock(date.time) ? date.day : NOT_A_TIME;
}

/** Like `readDate`, but a two-digit year that would put the date in the future is read as 19xx. */
export function readBirthDate(text: string, order: DateOrder): string | Unreadable {
  const day = readDate(text, order);
  if (day instanceof Unreadable || text.includes(day.slice(0, 4))) return day;
  return Date.parse(day) > Date.now() ? `19${day.slice(2)}` : day;
}

export function readDateTime(text: string, order: DateOrder, zone: TimeZone): string | Unreadable {
  const date = readWrittenDate(text, order);
  if (date instanceof Unreadable) return date;
  const clock = readClock(date.time ?? "0:00");
  if (!clock) return NOT_A_TIME;
  const wallTime = Date.parse(date.day) + clock.sinceMidnight;
  const instants = clock.offset === undefined ? zone.instantsAt(wallTime) : [wallTime - clock.offset];
  const [instant] = instants;
  if (instant === undefined || instants.length > 1) {
    const fault = instant === undefined ? "does not exist" : "occurs twice";
    return new Unreadable(
      `${fault} in ${zone.name}, because the clocks change. Give the time with its offset, like 02:30+01:00.`,
    );
  }
  const iso = new Date(instant).toISOString();
  if (iso.length !== 24 || iso.startsWith("0000")) return new Unreadable("is outside the years 1 to 9999.");
  return `${iso.slice(0, 20)}${clock.microseconds.replace(/000$/, "")}Z`;
}

function readClock(text: string): Clock | undefined {
  const match = CLOCK.exec(text);
  if (!match) return undefined;
  const [, hours, minutes = 0, seconds = 0, fraction = "", half, utc, sign, offsetHours = 0, offsetMinutes = 0] = match;
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59 || Number(offsetHours) > 15) {
    return undefined;
  }
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  const offset = (sign === "-" ? -1 : 1) * (Number(offsetHours) * 60 + Number(offsetMinutes)) * 60_000;
  return {
    sinceMidnight: ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000,
    microseconds: fraction.slice(0, 6).padEnd(6, "0"),
    offset: utc || sign ? offset : undefined,
  };
}
