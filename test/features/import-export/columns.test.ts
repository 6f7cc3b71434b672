import { expect, it } from "vitest";
import { useServer } from "../../support/server.js";
import { failed, fingerprint, importCsv, refused } from "./support.js";

const server = useServer();
const columnsOf = (file: string[], query = {}, client = server.admin) =>
  importCsv(client, "Account/columns", file, query);

it("lists a file's columns with their fields, suggestions and first values, and stores nothing", async () => {
  const before = await fingerprint(server);
  const answer = await columnsOf([
    "Customer report",
    "Account Name;Phone;Rating;rating",
    "Acme;555;Hot;A",
    "Bolt;;Hot;B",
    "Cog;556;Cold;C",
    "Dyna;557;Hot;D",
  ]);
  expect(answer.columns).toEqual([
    { column: "Account Name", field: "", suggestion: "name", examples: ["Acme", "Bolt", "Cog"] },
    { column: "Phone", field: "phone", examples: ["555", "556", "557"] },
    { column: "Rating", field: "", examples: ["Hot", "Cold"] },
  ]);
  expect(answer.rowCount).toBe(4);
  expect(await fingerprint(server)).toEqual(before);
});

it("offers only fields and keys that an import takes", async () => {
  const { fields, matchKeys } = await columnsOf(["name", "Acme"]);
  expect(fields).toEqual(expect.arrayContaining(["ambitId", "name", "industry", "owner"]));
  expect(matchKeys).toEqual(expect.arrayContaining(["name", "domain"]));
  const queries = [
    ...fields.map((field) => ({ "map.x": field })),
    ...matchKeys.map((match) => ({ "map.x": match === "domain" ? "website" : match, match })),
  ];
  for (const query of queries) {
    expect((await importCsv(server.admin, "Account", ["x", "1"], { ...query, dryRun: true })).status).not.toBe(400);
  }
});

it("takes the first row as the header if it knows none", async () => {
  const { columns } = await columnsOf(["Yritys,Puhelin", "Acme,555"]);
  expect(columns.map(({ column, field }) => [column, field])).toEqual([
    ["Yritys", ""],
    ["Puhelin", ""],
  ]);
});

it("refuses an unreadable file, another option, and a caller who may not import", async () => {
  expect(await columnsOf([""])).toEqual(refused([null, null, /empty/]));
  expect(await columnsOf(["name"], { dryRun: true })).toEqual(failed(400, "BAD_USER_INPUT"));
  expect(await columnsOf(["name"], {}, await server.make.person([]))).toEqual(failed(403, "FORBIDDEN"));
  expect(await columnsOf(["name"], {}, server.anonymous)).toEqual(failed(401, "UNAUTHENTICATED"));
});
