import { readFileSync } from "node:fs";
import { strToU8, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { numberText, styleOf } from "../../../src/features/import-export/xlsx/numbers.js";
import { useServer } from "../../support/server.js";
import { exportCsv, failed, importCsv, named, refused, stored } from "./support.js";

const MAX_BYTES = 4_000_000;
const server = useServer({ env: { AMBIT_MAX_IMPORT_BYTES: String(MAX_BYTES) } });
const send = (file: Buffer | string, query = {}) => importCsv(server.admin, "Account", file, query);

const archive = (parts: Record<string, string>) =>
  Buffer.from(zipSync(Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)]))));
const relations = (...types: string[]) =>
  `<Relationships>${types.map((type) => `<Relationship Id="${type}" Type="t/${type}" Target="/xl/${type}.xml"/>`).join("")}</Relationships>`;

/** The smallest workbook that has these rows and shared texts. */
const workbook = (rows: string, texts = "") =>
  archive({
    "_rels/.rels": relations("officeDocument"),
    "xl/_rels/officeDocument.xml.rels": relations("worksheet", "sharedStrings"),
    "xl/officeDocument.xml": '<workbook><sheets><sheet name="One" r:id="worksheet"/></sheets></workbook>',
    "xl/sharedStrings.xml": `<sst>${texts}</sst>`,
    "xl/worksheet.xml": `<x:worksheet><x:sheetData>${rows}</x:sheetData></x:worksheet>`,
  });
const text = (value: string) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const number = (value: string) => `<c><v>${value}</v></c>`;
const row = (...cells: string[]) => `<row>${cells.join("")}</row>`;
const header = (...names: string[]) => row(...names.map(text));

// Each is named after the program that wrote it. They hold a title, a header in row 3, and deals in rows 4 and 6.
it.each(["xlsxwriter", "openpyxl-1904"])("reads the workbook %s", async (name) => {
  const file = readFileSync(new URL(`workbooks/${name}.xlsx`, import.meta.url));
  const organizationId = await server.make.organization();
  const deals = (query: object) => importCsv(server.admin, "Opportunity", file, { organizationId, ...query });
  expect(await deals({ auto: "true" })).toMatchObject({ ...stored(2), ignoredSheets: ["More"] });
  const columns = "name, amount::text, probability, close_date::text, description";
  const found = await server.sql(`select ${columns} from opportunities where organization_id = $1 order by 1`, [
    organizationId,
  ]);
  expect(found.map(Object.values)).toEqual([
    ["Müller & Söhne 😀", "1.234", 7, "2024-02-01", 'a, "b"\nc'],
    ["Sum of parts", "1200", null, null, null],
  ]);
  expect(await deals({ auto: "true", "map.Amount": "owner" })).toMatchObject(
    refused([4, "Amount", /"1.234"/], [6, "Amount", /"1200"/]),
  );
  expect(await deals({ sheet: "more" })).toMatchObject({ ...stored(1), ignoredSheets: ["Deals"] });
  expect(await deals({ sheet: "Less" })).toEqual(refused([null, null, /"Deals", "More"/]));
});

it("reads texts whole across chunks, and without their hints", async () => {
  const long = "é&amp;&#128512;_x000D_x".repeat(2000);
  const texts = `<si><r><t>Lo</t></r><r><t>ng</t></r><rPh><t>hint</t></rPh></si><si><t>${long}</t></si>`;
  const file = workbook(header("name", "description") + row('<c t="s"><v>0</v></c><c t="s"><v>1</v></c>'), texts);
  expect(await send(file)).toMatchObject(stored(1));
  expect(await server.sql("select description from accounts where name = 'Long'")).toEqual([
    { description: "é&😀\rx".repeat(2000) },
  ]);
});

it("clears a value whose cell is left out, and keeps numbers apart from texts with a comma", async () => {
  const id = await server.make.record("Account", { name: "Sparse 1", phone: "1" });
  const rows = [
    header("name", "ambitId", "annualRevenue", "phone"),
    row(text("Sparse 1"), text(id), number("1.234")),
    row(text("Sparse 2"), "<c/>", text("1.234,5")),
  ];
  expect(await send(workbook(rows.join("")), { decimal: "comma" })).toMatchObject(stored(1, 1));
  expect((await exportCsv(server.admin, "Account", named("Sparse"))).rows).toMatchObject([
    { annualRevenue: "1.234", phone: "" },
    { annualRevenue: "1234.5" },
  ]);
});

it.each([
  ["0.30000000000000004", 0, undefined, "0.3"],
  ["493055512345", 0, undefined, "493055512345"],
  ["1.23456789012345E+18", 0, undefined, "1.23456789012345E+18"],
  ["1234", 164, "00000", "01234"],
  ["45366.604166666664", 22, undefined, "2024-03-15 14:30:00"],
  ["59", 14, undefined, "1900-02-28"],
  ["0.5", 164, "h:mm AM/PM", "12:00:00"],
  ["3", 164, '[Red]0 "days"', "3"],
  ["1E+99", 14, undefined, "1E+99"],
])("reads the number %s in format %s %s", (value, id, code, expected) => {
  expect(numberText(value, styleOf(id, code), false)).toBe(expected);
});

describe("refuses", () => {
  const names = header("name");

  it.each([
    ["another archive", archive({ "content.xml": "<a/>" })],
    ["a cut-off file", workbook(names).subarray(0, 300)],
    ["broken XML", workbook(`${names}<row>`)],
    ["a text that is not there", workbook(names + row('<c t="s"><v>7</v></c>'))],
    ["rows out of order", workbook(`${names}<row r="1"/>`)],
    ["a row beyond the last", workbook(`${names}<row r="9999999999"/>`)],
    ["a column beyond the last", workbook(names + row('<c r="ZZZZ2"/>'))],
    ["endless nesting", workbook("<a>".repeat(100) + "</a>".repeat(100))],
    ["an endless text", workbook(names + row(text("x".repeat(2_000_000))))],
  ])("%s", async (_, file) => {
    expect(await send(file)).toEqual(refused([null, null, /no \.xlsx workbook/]));
  });

  it("a formula without its result, and a sheet for a CSV file", async () => {
    expect(await send(workbook(names + row("<c><f>1+1</f><v/></c>")))).toEqual(refused([2, null, /formula/]));
    expect(await send("name\na", { sheet: "One" })).toEqual(failed(400, "BAD_USER_INPUT", /not an \.xlsx/));
  });

  it("what unpacks to too much, even if it claims less or repeats one text", async () => {
    const tooLarge = failed(413, "LIMIT_EXCEEDED", RegExp(`unpack to at most ${MAX_BYTES}`));
    const rows = names + "<row/>".repeat(MAX_BYTES / 5);
    const file = workbook(rows);
    expect(await send(file)).toEqual(tooLarge);
    // The sheet is the last entry of the archive's directory, which has each unpacked size at byte 24.
    file.writeUInt32LE(1000, file.lastIndexOf("PK\x01\x02") + 24);
    expect(await send(file)).toEqual(refused([null, null, /damaged/]));
    const repeated = workbook(
      names + row('<c t="s"><v>0</v></c>').repeat(200),
      `<si><t>${"x".repeat(30_000)}</t></si>`,
    );
    expect(await send(repeated)).toEqual(tooLarge);
  });
});

it("takes a long blank text that many cells share for an empty one", async () => {
  const texts = `<si>${`<r><t>${" ".repeat(500_000)}</t></r>`.repeat(5)}</si>`;
  const blanks = row('<c t="s"><v>0</v></c>'.repeat(100)).repeat(600);
  expect(await send(workbook(header("name") + row(text("Before blanks")) + blanks, texts))).toMatchObject(stored(1));
});
