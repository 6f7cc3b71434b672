import { describe, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { useServer } from "../../support/server.js";
import { exportCsv, importCsv, importSample, refused, stored } from "./support.js";

const server = useServer();

const send = (name: string, query = {}) => importSample(server.admin, name, query);

const column = async (entity: string, name: string) =>
  (await exportCsv(server.admin, entity)).rows.map((row) => row[name]);

describe("a required field without a column", () => {
  it("is one error, with the headers and the option", async () => {
    const message = /^No column stands for name.* "Deal Name", "Amount"\. .*map\.<header>=name/;
    expect(await send("02-unmapped-name.Opportunity")).toEqual({
      ...refused([1, null, message]),
      suggestions: [{ column: "Deal Name", field: "name" }],
    });
    expect(await send("02-unmapped-name.Opportunity", { auto: "true" })).toMatchObject(stored(2));
    expect(await send("02-unmapped-name.Opportunity", { "map.Deal Name": "name" })).toMatchObject(stored(2));
  });

  it("matters only to new records", async () => {
    const id = await server.make.record("Account", { name: "Kept" });
    const update = ["ambitId,employees", `${id},5`];
    expect(await importCsv(server.admin, "Account", [...update, ",6", ",7"])).toEqual(refused([1, null, /^No column/]));
    expect(await importCsv(server.admin, "Account", update)).toMatchObject(stored(0, 1));
  });
});

describe("an unknown value", () => {
  it("has a remedy that works", async () => {
    const message = /no Industry "Basket Weaving".* 1 row\. .*create .*map\.Industry=/;
    expect(await send("03-new-industry.Account")).toEqual(refused([2, "Industry", message]));
    expect(await send("03-new-industry.Account", { "map.Industry": "" })).toMatchObject(stored(1));
    await importCsv(server.admin, "Industry", ["name", "Basket Weaving"]);
    expect(await send("03-new-industry.Account")).toMatchObject(stored(1));
  });

  it("is one error, however many rows and batches hold it", async () => {
    const rows = [...Array(1200).fill("a,Thatching,"), "b,Coopering,nobody", "c,,nobody"];
    expect(await importCsv(server.admin, "Account", ["name,industry,owner", ...rows])).toEqual({
      status: 422,
      total: 3,
      errors: expect.arrayContaining(
        refused(
          [2, "industry", /"Thatching".* 1200 rows/],
          [1202, "industry", /"Coopering".* 1 row\./],
          [1202, "owner", /"nobody".* 2 rows/],
        ).errors,
      ),
    });
  });

  it("is one error among a field's choices too", async () => {
    const fields = [{ name: "size", type: "SELECT" as const, options: ["S", "M"] }];
    await server.admin.run(op.CreateEntityDocument, { input: { name: "Shirt", ownershipType: "USER", fields } });
    expect(await importCsv(server.admin, "Shirt", ["size", "XL", "s", "XL", "L"])).toEqual(
      refused([2, "size", /"XL".*one of: S, M.* 2 rows/], [5, "size", /"L".* 1 row\./]),
    );
  });
});

const note = (row: number, text: string): Parameters<typeof refused>[0] => [row, null, RegExp(`"${text}".* a note`)];

it.each([
  ["04a-footer-resaved.Account", refused(note(6, "My accounts report"), note(7, "For internal use only"))],
  ["04b-total-then-note.Opportunity", refused([4, null, /"Total".* a total/], note(5, "For internal use only"))],
  ["04c-grand-totals.Opportunity", refused([4, null, /"Grand Totals \(2 records\)".* a total/])],
  ["04d-footer-raw.Account", refused(note(6, "My accounts report"), note(7, "For internal use only"))],
  ["09-rounded-phone.Contact", refused([2, "Phone", /"4.93056E\+11" has probably been rounded/])],
  ["12-stray-byte.Account", refused([4, null, /^(?!.*windows-1252).*UTF-8.*it\uFFFDs here/i])],
])("%s is refused", async (name, answer) => {
  expect(await send(name)).toEqual(answer);
});

it.each([
  ["08a-cp1250.Account", "windows-1250", "Příklad Dvořák s.r.o."],
  ["08b-cp1254.Account", "windows-1254", "Yıldız Doğan Tekstil"],
])("%s asks for its encoding", async (name, encoding, text) => {
  expect(await send(name)).toEqual(refused([2, null, RegExp(`option encoding.*${encoding}`)]));
  expect(await send(name, { encoding })).toMatchObject(stored(1));
  expect(await column("Account", "name")).toContain(text);
});

it("reads an empty date as null, and a birthday as past", async () => {
  expect(await send("06-outlook-empty-date.Contact")).toMatchObject(stored(2));
  expect(await send("07-two-digit-birthday.Contact")).toMatchObject(stored(1));
  await importCsv(server.admin, "Contact", ["lastName,birthday", "a,3/15/05", "b,15-Mar-47", "c,3/15/2048"]);
  const days = ["", "1947-03-15", "1948-03-15", "1980-03-15", "2005-03-15", "2048-03-15"];
  expect((await column("Contact", "birthday")).sort()).toEqual(days);
  await importCsv(server.admin, "Opportunity", ["name,closeDate", "Far off,3/15/48"]);
  expect(await column("Opportunity", "closeDate")).toContain("2048-03-15");
});

it("takes a percent sign only where the field is in percent", async () => {
  expect(await send("13-percent.Opportunity")).toMatchObject(stored(1));
  await importCsv(server.admin, "Opportunity", ["name;probability", "a;41,00 %", "b;%42"]);
  expect((await column("Opportunity", "probability")).filter(Boolean).sort()).toEqual(["40", "41", "42"]);
  expect(await importCsv(server.admin, "Opportunity", ["name,amount,probability", "a,5%,", "b,,0.5%"])).toEqual(
    refused([2, "amount", /percentage/], [3, "probability", /whole/]),
  );
});

it("takes back an export whose stored text looks rounded", async () => {
  await server.make.record("Account", { name: "Odd", phone: "4.93056E+11" });
  const { bytes } = await exportCsv(server.admin, "Account");
  expect(await importCsv(server.admin, "Account", bytes)).toMatchObject(stored(0, 0));
});
