import fc from "fast-check";
import { expect, test } from "vitest";
import { ID_HEADER, writeCsv } from "../../../../src/features/import-export/csv/index.js";
import { problem, read, TYPES } from "./support.js";

async function write(headers, batches) {
  let text = "";
  const columns = headers.map((header) => ({ header, type: TYPES[header.toLowerCase()] }));
  for await (const chunk of writeCsv(columns, batches)) text += chunk;
  return text;
}

const awkward = fc.constantFrom(..."'\"=+-@,;|\t\r\n \u00a0\uFEFF\x1a＝aà1.😀", "name", "sep=", "\r\n");
const text = fc.oneof(
  fc.string({ unit: awkward, maxLength: 6 }),
  fc.string({ unit: "binary" }).map((value) => value.replaceAll("\0", "")),
  fc.constantFrom("name,notes,status,account,since", "+49 30 1234"),
);
const instant = fc
  .date({ min: new Date("0001-01-01"), max: new Date("9999-12-31"), noInvalidDate: true })
  .map((date) => date.toISOString());
const values = {
  name: text,
  notes: text,
  status: text,
  account: text,
  employees: fc.maxSafeInteger(),
  annualRevenue: fc.oneof(
    fc.stringMatching(/^(0|-?[1-9]\d{0,25})(\.\d{1,8})?$/),
    fc.stringMatching(/^-?[1-9]\d{0,2}\.\d{3}$/),
  ),
  active: fc.boolean(),
  since: instant.map((iso) => iso.slice(0, 10)),
  seen: fc.oneof(
    instant,
    fc.tuple(instant, fc.integer({ min: 101, max: 999 })).map(([iso, micro]) => iso.replace("Z", `${micro}Z`)),
  ),
};
const tables = fc.shuffledSubarray(Object.keys(values)).chain((headers) => {
  const row = fc.tuple(fc.uuid(), ...headers.map((header) => fc.option(values[header])));
  return fc.tuple(fc.constant([ID_HEADER, ...headers]), fc.array(fc.array(row, { maxLength: 3 }), { maxLength: 3 }));
});

test("reading an export gives back the same values", async () => {
  await fc.assert(
    fc.asyncProperty(tables, async ([headers, batches]) => {
      const result = await read(await write(headers, batches), { timeZone: "Asia/Tokyo" });
      expect(result).toMatchObject({ cells: batches.flat(), errors: [] });
    }),
    { seed: 6, numRuns: 300 },
  );
});

test("an export is made for Excel: formulas stay text, and negative numbers stay numbers", async () => {
  const names = ["=1+1", "+49 30", "-5", "@x", "\tx", "\rx", "  =1", "'=1", "'t Hooft", "a;=1"];
  const lines = ["'=1+1", "'+49 30", "'-5", "'@x", '"\'\tx"', '"\'\rx"', "'  =1", "''=1", "'t Hooft", '"a;=1"'];
  expect(await write(["name", "employees", "annualRevenue"], [names.map((name) => [name, -5, "-1.50"])])).toBe(
    `\uFEFFname,employees,annualRevenue\r\n${lines.map((line) => `${line},-5,-1.50\r\n`).join("")}`,
  );
});

test("an export that a German Excel saved again reads rightly", async () => {
  const { cells } = await read("ambitId;name;annualRevenue;active;since\r\na1;'+49 30;1,234;WAHR;01.02.2024\r\n");
  expect(cells).toEqual([["a1", "+49 30", "1.234", true, "2024-02-01"]]);
});

test("an export that has gained thousands separators is not guessed at", async () => {
  for (const content of ["ambitId;annualRevenue\na1;1.234", 'ambitId,annualRevenue\na1,"1,234"']) {
    expect((await read(content)).refusal).toEqual([problem(2, "annualRevenue", /ambiguous/)]);
  }
});
