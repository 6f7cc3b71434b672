import { expect, it } from "vitest";
import { TimeZone } from "../../../../src/features/import-export/csv/time-zone.js";

it.each([
  ["Europe/Berlin", "2024-03-31T02:30:00", []],
  ["Europe/Berlin", "2024-10-27T02:30:00", ["2024-10-27T00:30:00", "2024-10-27T01:30:00"]],
  ["Europe/Berlin", "2024-10-27T03:00:00", ["2024-10-27T02:00:00"]],
  ["Europe/Berlin", "0001-06-01T12:00:00", ["0001-06-01T11:06:32"]],
  ["Australia/Lord_Howe", "2024-10-06T02:15:00", []],
  ["Pacific/Apia", "2011-12-30T12:00:00", []],
  ["Africa/Monrovia", "1970-01-01T00:00:00", ["1970-01-01T00:44:30"]],
])("in %s, the clocks show %s at %j", (zone, local, instants) => {
  const utc = (time: string) => Date.parse(`${time}Z`);
  expect(new TimeZone(zone).instantsAt(utc(local)).sort()).toEqual(instants.map(utc));
});

it("refuses an unknown zone", () => {
  expect(() => new TimeZone("Europe/Atlantis")).toThrow(/not a time zone/);
});
