import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { normalizeHeader } from "../../../../src/features/import-export/csv/index.js";
import { problem, read } from "./support.js";

const CLEAN = "name,employees\nMüller’s Café €,12\nAcme,\n";
const CELLS = [
  ["Müller’s Café €", 12],
  ["Acme", null],
];

describe("files as people save them", () => {
  test.each([
    ...["utf-8", "utf-16le", "utf-16be"].flatMap((name) => [
      [name, iconv.encode(CLEAN, name)],
      [`${name} with a mark`, iconv.encode(CLEAN, name, { addBOM: true })],
    ]),
    ["windows-1252", iconv.encode(CLEAN, "windows-1252")],
    ...[";", "\t", "|", "^", "`", "~", ":"].map((sign) => [`separator ${sign}`, CLEAN.replaceAll(",", sign)]),
    ["a sep= line", `\uFEFFsep=;\r\n${CLEAN.replaceAll(",", ";")}`],
    ["a title", `Accounts, as of 5" March\n"Second\nline",\n\n${CLEAN}`],
    ["a title that is a field's name", `Account\n${CLEAN}`],
    ["a title with a stray quote", `"Best" accounts\n${CLEAN}`],
    ["empty rows", `,,\n\n${CLEAN.replace("Acme", ",,,,\n \n\nAcme")},\n\x1a`],
    ["trailing empty columns", CLEAN.replaceAll("\n", ",,\n")],
    ["a separator after each data row", "name,employees\nMüller’s Café €,12,\nAcme,,\n"],
    ["short rows", CLEAN.replace("Acme,", "Acme")],
    ["mixed line ends", "name,employees\r\nMüller’s Café €,12\rAcme,"],
    ["padding", ' NAME , " Employees "\n "Müller’s Café € " ,\u00a012 \nAcme\t, \n'],
  ])("%s", async (_, content) => {
    expect(await read(content)).toMatchObject({ cells: CELLS, errors: [] });
  });

  test("the whole file decides the encoding, and characters survive the edges of chunks", async () => {
    const late = await read(iconv.encode(`name\n${"plain\n".repeat(20_000)}Zoë\n`, "windows-1252"));
    expect(late.cells.at(-1)).toEqual(["Zoë"]);
    const text = `x${"😀".repeat(40_000)}`;
    for (const name of ["utf-8", "utf-16le", "utf-16be"]) {
      expect((await read(iconv.encode(`name\r\n${text}`, name, { addBOM: true }))).cells).toEqual([[text]]);
    }
  });

  test.each([
    ["windows-1251", "Ромашка"],
    ["windows-1250", "Wrocław"],
    ...["Dvořák", "Jiří Černý", "Česká pošta", "Kovačević", "Gdańsk", "Łukasz", "Bucureşti", "Szőlőfák"].map((name) => [
      "windows-1250",
      name,
    ]),
    ...["Yılmaz", "Işık", "Çağlar", "İstanbul", "Demir A.Ş.", "Karaoğlu"].map((name) => ["windows-1254", name]),
    ["macintosh", "Müller"],
    ["cp850", "Größe"],
    ["shift_jis", "株式会社山田"],
    ["shift_jis", "替看表ィギサア"],
  ])("%s is not taken for Windows-1252", async (encoding, name) => {
    const bytes = iconv.encode(`name\n${name}\n`, encoding);
    expect((await read(bytes)).refusal).toEqual([problem(2, null, /option encoding/)]);
    expect((await read(bytes, { encoding })).cells).toEqual([[name]]);
  });

  test.each([
    "Søren Bjørnø, Ærø, Tórshavn Føroya, Strøe",
    "Þórður Sigurðsson, Ýmir, Hlýðni, Eyþór, Guðrún Þ. Nýsköpun, Nýbýlavegur, Alþingi",
    "Ève Lefèvre, Crèche, Société Générale, sûreté, fenêtre, CAFÉ’S",
    "Niccolò, Forlì, È aperto, Conèixer, Mìcheal",
    "Iñigo Muñoz, Peña, Nº 5, 1º andar, Conceição, Camões, Tõnu Põld, Šmit",
    "„Gruß“ und „Spaß“ für £5",
  ])("Windows-1252 is still assumed for %s", async (name) => {
    expect((await read(iconv.encode(`name\n${name}\n`, "windows-1252"))).cells).toEqual([[name]]);
  });

  test("a single column keeps its commas and quotes", async () => {
    const { cells } = await read('Name\nAcme, Inc.\n"Smith, Jones"\n5" disks; more\nStatus, Account\n');
    expect(cells.flat()).toEqual(["Acme, Inc.", "Smith, Jones", '5" disks; more', "Status, Account"]);
  });

  test("a single column may have notes above it", async () => {
    expect((await read("# Exported today\nSource: CRM\nname\nAcme\n")).rows).toEqual([{ row: 4, cells: ["Acme"] }]);
  });

  test("rows are numbered as a spreadsheet shows them, in bounded batches", async () => {
    const { file, batches } = await read('sep=,\nTitle\n\nid,name,\n1,"a\r\nb"\n\n,\n2,c\n3,d', { batchSize: 2 });
    expect(file).toMatchObject({
      headerRow: 3,
      rowCount: 3,
      ignoredHeaders: ["id"],
      columns: [{ header: "name", index: 1 }],
    });
    expect(batches.map(({ rows }) => rows.map(({ row }) => row))).toEqual([[4, 7], [8]]);
  });

  test("a column without a header is reported", async () => {
    expect(await read(",name\n0,Acme\n")).toMatchObject({
      cells: [["Acme"]],
      file: { ignoredHeaders: ["(column 1)"] },
    });
  });

  test("headers match whatever their case, spaces, underscores and hyphens", () => {
    const headers = ["annualRevenue", " Annual\u00a0Revenue", "ANNUAL_REVENUE", "annual-revenue"];
    expect(new Set(headers.map(normalizeHeader))).toEqual(new Set(["annualrevenue"]));
  });
});

describe("faults", () => {
  test.each([
    ["a surplus cell", "a,b,c,d", /4 cells, but the header names 3/],
    ["a surplus cell that is empty", "Acme, Inc,b,", /4 cells/],
    ["another separator", "a;b;c", /one separator/],
    ["a repeated header", "name,notes,status", /repeats the header/],
  ])("%s fails its row alone", async (_, line, message) => {
    expect(await read(`name,notes,status\nx,y,z\n${line}\nx,y,\n`)).toMatchObject({
      rows: [{ row: 2 }, { row: 4 }],
      errors: [problem(3, null, message)],
    });
  });

  test.each([
    ["a,1,b\n\nExported today", 4, /note below/],
    ["a,1,\nExported today", 3, /note below/],
    ["a,1,b\n```", 3, /note below/],
    ["Total,1,\nTotal,1,", 3, /a total/],
    ["a,1,b\n,,\n,,\nAlle meine Kunden,,", 5, /note below/],
    ["a,1,b\nCopyright (c) 2024 Acme,,", 3, /note below/],
    ["a,1,b\nTotal (1 record),,", 3, /a total/],
  ])("what follows the table in %j is not a record", async (body, row, message) => {
    expect(await read(`name,employees,notes\n${body}`)).toMatchObject({
      rows: [{ row: 2 }],
      errors: [problem(row, null, message)],
    });
  });

  test("a subtotal is no record wherever it stands", async () => {
    expect((await read("name,employees\na,1\nSubtotal,1\nb,2\n")).errors).toEqual([problem(3, null, /a total/)]);
  });

  test.each([
    "a,1\nAcme Holding Ltd,\nBolt and Sons,",
    "a,1\n,\nAcme Holding Ltd,",
    "a,\nb,1\n,\nAcme Holding Ltd,\nBolt and Sons,",
    "a,1\n,\nb,1\n,\nAcme Holding Ltd,\nBolt and Sons,",
    "a,1\nTotal,5\nAcme,",
    "a,1\nTotal Wine,5\nCopyright Clearance Center,",
  ])("the rows of %j are all records", async (body) => {
    expect((await read(`name,employees\n${body}`)).errors).toEqual([]);
  });

  test("values that are also field names do not displace the header", async () => {
    const { cells } = await read("name,Kind,State\na,b,c\nd,Account,Active\ne,f,g\n");
    expect(cells.flat()).toEqual(["a", "d", "e"]);
  });

  test.each([
    ["an empty file", "", null, /empty/],
    ["only separators", "\uFEFF\n,,\n", null, /empty/],
    ["a workbook", Buffer.from("504b030414000600", "hex"), null, /xlsx/],
    ["a NUL byte", "name,notes\na,b\nc\0,d\n", 3, /NUL/],
    [
      "UTF-8 mixed with Windows-1252",
      Buffer.concat([Buffer.from("name\nZoë\n"), Buffer.from([0xe9, 10])]),
      3,
      /encoding/,
    ],
    ["bad bytes after a mark", Buffer.from("efbbbf6e616d650ae90a", "hex"), 2, /not valid utf-8/],
    ["a character that the file's end cuts off", Buffer.from("name\na\nü€").subarray(0, -1), 3, /UTF-8 in part/],
    [
      "a stray byte far down, below cells of several lines",
      Buffer.concat([
        Buffer.from(`sep=,\r\nname,notes\r\n${'Яр 5","a\n""b""\nc"\r\n'.repeat(5000)}x,`),
        Buffer.from([0x92]),
      ]),
      5002,
      /UTF-8 in part/,
    ],
    ["an unclosed quote", 'name,notes\na,b\n"c,d\ne,f\n', 3, /never closed/],
    ["an unclosed quote that meets a later one", 'name,notes\n"a,b\n"c",d\n', 2, /not closed/],
    ["an unclosed quote in the header", '"name,notes\na,b\n', 1, /quote/],
    ["an endless cell", `name\n"${"x".repeat(1_200_000)}`, 2, /1 MiB/],
    ["endless separators", `name,notes\na${",".repeat(1_200_000)}`, 2, /1 MiB/],
    ["no known header", "Firm,Kind\nAcme,Account\nBolt,Account\n", 1, /No header row/],
    ["two possible separators", "name,x;notes\na,b;c\n", 1, /option delimiter/],
  ])("%s is refused", async (_, content, row, message) => {
    expect((await read(content)).refusal).toEqual([problem(row, null, message)]);
  });

  test("two headers for one field are refused", async () => {
    const { refusal } = await read("annual revenue,name,Annual_Revenue\n1,a,2\n");
    expect(refusal).toEqual([problem(1, "Annual_Revenue", /Columns 1 .* and 3/)]);
  });

  test("the delimiter option settles the separator", async () => {
    expect((await read("name,x;notes\na,b;c\n", { delimiter: "semicolon" })).cells).toEqual([["c"]]);
  });

  test("every bad option is named", async () => {
    const { refusal } = await read(CLEAN, {
      encoding: "base64",
      delimiter: '"',
      dateOrder: ["DMY", "MDY"],
      decimal: ";",
    });
    expect(refusal).toEqual([/encoding/, /delimiter/, /dateOrder/, /decimal/].map((name) => problem(null, null, name)));
  });
});
