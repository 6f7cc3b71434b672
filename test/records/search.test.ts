import { beforeAll, expect, it } from "vitest";
import { compile, sql, TRUE } from "../../src/database/sql.js";
import { tableRow } from "../../src/records/sql/row.js";
import { searchSql } from "../../src/records/sql/search.js";
import { BUILT_IN_ENTITIES } from "../../src/server/features.js";
import { useServer } from "../support/server.js";
import { exportCsv, importCsv, named, stored } from "../features/import-export/support.js";

const server = useServer();
const DECOMPOSED = "Café Noël".normalize("NFD");
const LONG = "Ж".repeat(210);
const NAMES = ["ΚΟΣΜΟΣ", "İstanbul", "Irmak", "Größe", "Crème", "Malmö", "Łódź Søn", "O’Brien", "D'Arcy", "がっこう"];

beforeAll(async () => {
  for (const name of [...NAMES, DECOMPOSED, LONG, "5% a_b c\\d", "Size 15"])
    await server.make.record("Account", { name });
  await server.make.record("Account", { name: "Spaced", phone: "+1 (202) 555-0143" });
  await server.make.record("Account", { name: "Bare", phone: "3035550177" });
});

async function found(variables, client = server.admin) {
  const { accounts } = await client.run(
    `query ($search: String, $filter: AccountFilter) { accounts(search: $search, filter: $filter) { nodes { name } } }`,
    variables,
  );
  return accounts.nodes.map(({ name }) => name);
}

it.each([
  ["ΚΟΣ", "ΚΟΣΜΟΣ"],
  ["κοσμος", "ΚΟΣΜΟΣ"],
  ["istanbul", "İstanbul"],
  ["İSTANBUL".toLowerCase(), "İstanbul"],
  ["ırmak", "Irmak"],
  ["GRÖSSE", "Größe"],
  ["GRÖẞE", "Größe"],
  ["CAFÉ", DECOMPOSED],
  ["жжж", LONG],
  ["5% A_B C\\", "5% a_b c\\d"],
])("finds %s in any letter case", async (text, name) => {
  expect(await found({ search: text })).toEqual([name]);
  expect(await found({ filter: { name: { contains: text } } })).toEqual([name]);
  expect(await found({ filter: { name: { startsWith: text } } })).toEqual([name]);
});

it.each([
  ["creme", ["Crème"]],
  ["crème".normalize("NFD"), ["Crème"]],
  ["malmo", ["Malmö"]],
  ["lodz son", ["Łódź Søn"]],
  ["noel", [DECOMPOSED]],
  ["o'brien", ["O’Brien"]],
  ["d’arcy", ["D'Arcy"]],
  ["d´arcy", ["D'Arcy"]],
  ["d`arcy", ["D'Arcy"]],
  ["％", ["5% a_b c\\d"]],
  ["か", []],
  ["2025550143", ["Spaced"]],
  ["+12025550143", ["Spaced"]],
  ["202.555.0143 spaced", ["Spaced"]],
  ["(303) 555-0177", ["Bare"]],
  ["2025550177", []],
  ["1.5", []],
])("searches for %s", async (search, names) => {
  expect(await found({ search })).toEqual(names);
});

it("keeps accents apart in filters", async () => {
  expect(await found({ filter: { name: { contains: "creme" } } })).toEqual([]);
});

it("finds nothing by a hidden field, and the rest as before", async () => {
  const ann = await server.make.person(["Account VIEW ORGANIZATION", "Account.phone VIEW NONE"]);
  expect(await found({ search: "2025550143" }, ann)).toEqual([]);
  expect(await found({ search: "303-555-0177" }, ann)).toEqual([]);
  expect(await found({ search: "GROSSE" }, ann)).toEqual(["Größe"]);
  const bob = await server.make.person(["Account VIEW ORGANIZATION", "Account.website VIEW NONE"]);
  expect(await found({ search: "2025550143" }, bob)).toEqual(["Spaced"]);
});

it.each(["Crème", "202-555-0143"])("has an index for %s", async (search) => {
  const row = tableRow(BUILT_IN_ENTITIES.find(({ name }) => name === "Account"));
  const accessSql = { field: (_, field) => ({ value: row.column(field.column), visible: TRUE }) } as never;
  const { text, values } = compile(sql`explain select from ${row.table} where ${searchSql(accessSql, row, search)}`);
  await server.sql(
    `do $$ begin execute format('alter database %I set enable_seqscan = off', current_database()); end $$`,
  );
  const plan = JSON.stringify(await server.sql(text, values));
  expect(plan).toContain("Bitmap Index Scan on accounts_search_");
  expect(plan).not.toContain("Seq Scan");
});

it("folds with no search path, as a restore does", async () => {
  const [{ folded }] = await server.sql(
    `select public.ambit_fold_search(t) || public.ambit_fold_case(t) as folded
     from set_config('search_path', '', true) path, concat(path, 'ØÉß') t`,
  );
  expect(folded).toBe("oessøéss");
});

it("finds a name in an import however its accents are composed", async () => {
  const names = ["Crème".normalize("NFD"), "CRÈME".normalize("NFD"), "Café Noël", "CAFÉ NOËL"];
  const file = ["name,account", ...names.map((name, index) => `Deal ${index},${name}`)];
  expect(await importCsv(server.admin, "Opportunity", file)).toMatchObject(stored(4));
  const { rows } = await exportCsv(server.admin, "Opportunity", named("Deal"));
  expect(rows.map(({ account }) => account)).toEqual(["Crème", "Crème", DECOMPOSED, DECOMPOSED]);
});
