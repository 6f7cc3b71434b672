import pg from "pg";

const POSTGRES_TIMESTAMP = /^(\d+)(-\d\d-\d\d) (\d\d:\d\d:\d\d)(?:\.(\d+))?([+-]\d\d)(:\d\d)?(?::(\d\d))?( BC)?$/;

/** ISO 8601 in UTC. It stays text, because a Date would drop the microseconds that cursors depend on. */
function isoTimestamp(text: string): string {
  // By far the commonest form: UTC, with three to six decimals.
  if (text.length >= 26 && text[10] === " " && text[19] === "." && text.endsWith("+00")) {
    return `${text.slice(0, 10)}T${text.slice(11, -3)}Z`;
  }
  const [, year, day, time, fraction = "", hours = "", minutes, seconds, era] = POSTGRES_TIMESTAMP.exec(text) ?? [];
  if (!year) return text;
  const digits = fraction.padEnd(3, "0");
  if (hours === "+00" && !minutes && !era) return `${year}${day}T${time}.${digits}Z`;
  const extra = Number(seconds ?? 0) * (hours.startsWith("-") ? -1000 : 1000);
  // In the database's zone, the first and the last moment fall in 1 BC and in 10000. Date takes such years with a sign.
  const number = era ? 1 - Number(year) : Number(year);
  const signedYear = (number < 0 ? "-" : "+") + String(Math.abs(number)).padStart(6, "0");
  const moment = new Date(Date.parse(`${signedYear}${day}T${time}${hours}${minutes ?? ":00"}`) - extra);
  return `${moment.toISOString().slice(0, -".000Z".length)}.${digits}Z`;
}

export const columnTypes = new pg.TypeOverrides();
columnTypes.setTypeParser(pg.types.builtins.TIMESTAMPTZ, isoTimestamp);
columnTypes.setTypeParser(pg.types.builtins.DATE, (text) => text);
