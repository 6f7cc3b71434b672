import { Unreadable } from "./errors.js";
import { DATE_ORDERS, type DateOrder } from "./options.js";

const MAX_LENGTH = 80;
const LANGUAGES = ["en", "de", "de-AT", "fr", "es", "it", "pt", "nl"];
const NUMERIC = /^(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?$/;
const YEAR_FIRST = /^(\d{4})(?:(\d\d)(\d\d)|年(\d\d?)月(\d\d?)日)$/;
const TIME = /(?:T|,?\s+(?:at\s+|um\s+)?)(\d{1,2}:\d\d.*|\d{1,2} ?[ap]\.?m\.?|(?<=T)\d{6}.*)$/i;
const FILLERS = new Set(["st", "nd", "rd", "th", "er", "of", "de", "the"]);

const NOT_A_DATE = new Unreadable("is not a date. Write it like 2024-03-15, with a day that exists.");

export interface WrittenDate {
  /** YYYY-MM-DD */
  day: string;
  /** The time after the date, not yet validated. */
  time: string | undefined;
}

export function readWrittenDate(text: string, order: DateOrder): WrittenDate | Unreadable {
  if (text.length > MAX_LENGTH) return NOT_A_DATE;
  const time = text.length > 10 ? TIME.exec(text) : null;
  const date = time ? text.slice(0, time.index) : text;
  const day = readDay(date, order);
  if (day !== undefined) return { day, time: time?.[1] };
  if (/^\d{5}(?:[.,]\d+)?$/.test(text)) {
    return new Unreadable("looks like a spreadsheet's day number. Format the column as dates, and save again.");
  }
  if (!DATE_ORDERS.some((other) => other !== order && readDay(date, other))) return NOT_A_DATE;
  return new Unreadable(
    `does not fit this column, which is read as ${order}. Write its dates alike, or set the option dateOrder.`,
  );
}

/** Outlook writes 0/0/00 for no date, MySQL 0000-00-00 00:00:00, and SAP 00000000. */
export function isEmptyDate(text: string): boolean {
  return /^(?:0{1,4}([-/.])00?\1(?:0{1,4})|0{8})(?:[ T]00?:00(?::00(?:\.0+)?)?Z?)?$/.test(text);
}

/**
 * Whether a date is evidence for the order of day, month and year. One with a month's name is not: 15-Mar-24 is Excel's
 * own form, and is taken as unambiguous.
 */
export function dependsOnOrder(text: string): boolean {
  return /^\d\d?[-/. ] ?\d/.test(text);
}

function readDay(text: string, order: DateOrder): string | undefined {
  const numeric = NUMERIC.exec(text);
  if (numeric) {
    const [, first = "", , second = "", third = ""] = numeric;
    if (first.length === 4 || order === "YMD") return calendarDay(first, second, third);
    return order === "DMY" ? calendarDay(third, second, first) : calendarDay(third, first, second);
  }
  const [, year, month, day, kanjiMonth = "", kanjiDay = ""] = YEAR_FIRST.exec(text) ?? [];
  return year ? calendarDay(year, month ?? kanjiMonth, day ?? kanjiDay) : readNamedMonth(text, order);
}

function readNamedMonth(text: string, order: DateOrder): string | undefined {
  const { months, weekdays } = (names ??= calendarNames());
  const tokens = (plain(text).match(/\p{L}+|\d+|[^\s,./'-]/gu) ?? []).filter((token) => !FILLERS.has(token));
  if (tokens.length === 4 && weekdays.has(tokens[0] ?? "")) tokens.shift();
  const [first = "", second = "", ...more] = tokens.filter((token) => /^\d/.test(token));
  const month = tokens.map((token) => months.get(token)).find(Boolean);
  if (tokens.length !== 3 || !month || second === "" || more.length > 0) return undefined;
  const isYearFirst = first.length === 4 || (order === "YMD" && second.length < 4 && tokens[0] === first);
  return isYearFirst ? calendarDay(first, month, second) : calendarDay(second, month, first);
}

function calendarDay(yearText: string, monthText: string, dayText: string): string | undefined {
  if ((yearText.length !== 2 && yearText.length !== 4) || dayText.length > 2) return undefined;
  const century = yearText.length === 4 ? "" : Number(yearText) < 50 ? "20" : "19";
  const [year, month, day] = [Number(century + yearText), Number(monthText), Number(dayText)];
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const length = month === 2 ? (isLeap ? 29 : 28) : [4, 6, 9, 11].includes(month) ? 30 : 31;
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > length) return undefined;
  return `${century}${yearText}-${monthText.padStart(2, "0")}-${dayText.padStart(2, "0")}`;
}

interface CalendarNames {
  months: Map<string, string>;
  weekdays: Set<string>;
}

let names: CalendarNames | undefined;

function calendarNames(): CalendarNames {
  const months = new Map(Object.entries({ sep: "9", sept: "9", mrz: "3" }));
  const weekdays = new Set<string>();
  for (const language of LANGUAGES) {
    for (const style of ["long", "short"] as const) {
      const month = new Intl.DateTimeFormat(language, { month: style, timeZone: "UTC" });
      const weekday = new Intl.DateTimeFormat(language, { weekday: style, timeZone: "UTC" });
      for (let n = 1; n <= 12; n++) {
        months.set(plain(month.format(Date.UTC(2024, n - 1))).replace(".", ""), String(n));
        weekdays.add(plain(weekday.format(Date.UTC(2024, 0, n))).replace(".", ""));
      }
    }
  }
  return { months, weekdays };
}

function plain(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}
