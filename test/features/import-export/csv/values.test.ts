import { expect, test } from "vitest";
import { problem, read } from "./support.js";

function column(header, texts, settings = {}) {
  return read([header, ...texts].join("\n"), settings);
}

test.each([
  [
    "annualRevenue",
    ["-1234.50", "+007", ".5", "-0.00", "12345678901234567890.123"],
    ["-1234.50", "7", "0.5", "0.00", "12345678901234567890.123"],
  ],
  ["annualRevenue", ["1.234", "1.234,5 €", "−2\u00a0000,00", "5,- €"], ["1234", "1234.5", "-2000.00", "5"]],
  [
    "annualRevenue",
    ["1,234", "($1,234.50)", "-$3", "12,34,567.8", "1'000.5", "4-"],
    ["1234", "-1234.50", "-3", "1234567.8", "1000.5", "-4"],
  ],
  ["annualRevenue", ["1.234", "0.125", "EUR 5", "1.5E+3", "25e-4"], ["1.234", "0.125", "5", "1500", "0.0025"]],
  ["annualRevenue", ["R$ 5", "6 R$"], ["5", "6"]],
  ["annualRevenue", ["US$5"], ["5"]],
  ["employees", ["1,200", "35,000", "7"], [1200, 35000, 7]],
  ["employees", ["12.0", "1 000", "-3"], [12, 1000, -3]],
  ["active", ["TRUE", "no", "Y", "0", "Wahr", "faux", "x"], [true, false, true, false, true, false, true]],
  [
    "since",
    ["01/02/2024", "13.2.2024", "1-2-99", "2024/3/4"],
    ["2024-02-01", "2024-02-13", "1999-02-01", "2024-03-04"],
  ],
  ["since", ["1/2/24", "2/29/24 11:30 PM"], ["2024-01-02", "2024-02-29"]],
  [
    "since",
    [
      "5-Mar-24",
      "Tuesday, March 5th, 2024",
      "5. März 2024",
      "5 de marzo de 2024",
      "20240305",
      "2024-03-05T23:00:00-08:00",
    ],
    Array(6).fill("2024-03-05"),
  ],
  ["since", ["03/03/2024"], ["2024-03-03"]],
  [
    "seen",
    ["2024-03-05T10:00:00.1234567+05:30", "Tue, 05 Mar 2024 10:00:00 GMT"],
    ["2024-03-05T04:30:00.123456Z", "2024-03-05T10:00:00.000Z"],
  ],
  [
    "seen",
    ["7/31/2024 12:05 AM", "2024-01-01", "2024-03-31 03:00"],
    ["2024-07-30T22:05:00.000Z", "2023-12-31T23:00:00.000Z", "2024-03-31T01:00:00.000Z"],
  ],
  ["name", ["007", "'t Hooft", "'+49 30", "NULL", "'"], ["007", "'t Hooft", "+49 30", "NULL", "'"]],
])("%s reads %j", async (header, texts, values) => {
  expect(await column(header, texts, { timeZone: "Europe/Berlin" })).toMatchObject({
    cells: values.map((value) => [value]),
    errors: [],
  });
});

test.each([
  ["annualRevenue", ["1,23,4", "1.2.3", "5k", "12 34", "--1", "(1", "N/A", "-", "1 2024"], /not a number/],
  ["annualRevenue", ["5 M€", "50K$", "3 T€", "2 MM$", "1 BN£", "M$ 4", "7 MD€"], /not a number/],
  ["employees", ["500+", "10 000 +"], /lower bound/],
  ["annualRevenue", ["50%"], /percentage/],
  ["annualRevenue", ["1.23457E+11"], /rounded/],
  ["employees", ["1.5"], /not a whole number/],
  ["employees", ["9007199254740993"], /too large/],
  ["active", ["maybe", "2"], /true or false/],
  ["since", ["2023-02-29", "31/04/2024", "March 2024", "0000-01-01", "1/2", "5 Foo 2024"], /not a date/],
  ["since", ["45366"], /day number/],
  ["seen", ["2024-03-05 25:00", "2024-03-05 13:00 PM", "2024-03-05 10:00 CST"], /time that cannot be read/],
  ["seen", ["2024-03-31 02:30"], /does not exist in Europe\/Berlin/],
  ["seen", ["2024-10-27 02:30"], /occurs twice/],
])("%s refuses %j", async (header, texts, message) => {
  const { errors } = await column(header, texts, { timeZone: "Europe/Berlin" });
  expect(errors).toEqual(texts.map((_, index) => problem(index + 2, header, message)));
});

test.each([
  [
    "since",
    "01/02/2024",
    /dateOrder=DMY for 2024-02-01, or dateOrder=MDY for 2024-01-02/,
    { dateOrder: "mdy" },
    "2024-01-02",
  ],
  ["since", "24-03-15", /dateOrder=YMD for 2024-03-15/, { dateOrder: "YMD" }, "2024-03-15"],
  ["seen", "1.2.2024 10:00", /dateOrder=DMY/, { dateOrder: "DMY" }, "2024-02-01T10:00:00.000Z"],
  ["annualRevenue", "1.234", /decimal=point for 1.234, or decimal=comma for 1234/, { decimal: "," }, "1234"],
  ["employees", "1,000", /decimal=point for 1000/, { decimal: "point" }, 1000],
])("%s: %s is ambiguous until an option settles it", async (header, text, message, options, value) => {
  expect((await column(header, [text])).refusal).toEqual([problem(2, header, message)]);
  expect((await column(header, [text], options)).cells).toEqual([[value]]);
});

test("the last of many rows settles the first", async () => {
  const { cells } = await read(`since;annualRevenue\n${"01/02/2024;1.234\n".repeat(10_000)}01/13/2024;0,5\n`);
  expect(cells[0]).toEqual(["2024-01-02", "1234"]);
});

test("a column that mixes conventions fails, and is never read both ways", async () => {
  expect((await column("since", ["13/01/2024", "01/13/2024"])).errors).toEqual([problem(3, "since", /dateOrder/)]);
  expect((await column("annualRevenue", ["1,5", "2.5", "3,5"])).errors).toEqual([
    problem(3, "annualRevenue", /decimal comma/),
  ]);
  expect((await column("annualRevenue", ["$1", "2", "€3"])).refusal).toEqual([problem(4, "annualRevenue", /in €/)]);
});

test("a fraction among whole numbers is not taken for thousands", async () => {
  expect((await column("employees", ["1.125", "2.5"])).errors).toEqual([
    problem(2, "employees", /whole/),
    problem(3, "employees", /whole/),
  ]);
});
