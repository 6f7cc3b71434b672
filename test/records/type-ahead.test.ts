import { beforeAll, expect, it, onTestFinished } from "vitest";
import {
  CreateCustomRecordDocument,
  CreateEntityDocument,
  ShareRecordDocument,
  TypeAheadDocument,
} from "../generated/graphql.js";
import { Client } from "../support/client.js";
import { withRoomLeft } from "../support/room-left.js";
import { startTestServer, useServer } from "../support/server.js";

const server = useServer();
const LONG = "㌖".repeat(255);

beforeAll(async () => {
  const { make, admin } = server;
  for (const name of ["Big Müller-Werke", "Müller & Sons", "Müller", "Formula One", "O’Brien (Größe)", LONG]) {
    await make.record("Account", { name, description: "mulberry" });
  }
  await make.record("Contact", { firstName: "Ada", lastName: "Muller" });
  await make.record("Contact", { firstName: "Mulan", lastName: "Hua" });
  await make.record("Contact", { lastName: "Abel", email: "k.mull@harbor.example" });
  const fields = ["label", "workEmail"].map((name) => ({ name, type: "STRING" as const }));
  await admin.run(CreateEntityDocument, { input: { name: "Vendor", ownershipType: "NONE", fields } });
  await admin.run(CreateCustomRecordDocument, { input: { entity: "Vendor", values: { workEmail: "mule@x.example" } } });
});

async function titles(text: string, rest = {}, client = server.admin) {
  return (await client.run(TypeAheadDocument, { text, ...rest })).search.map(({ title }) => title);
}

const ALL = ["Mulan Hua", "Müller", "Müller & Sons", "Ada Muller", "Big Müller-Werke", "Abel", null];

it("ranks the start of a title first, then its other words, then email addresses", async () => {
  expect(await titles("mul")).toEqual(ALL);
  expect(await titles("mul", { first: 4 })).toEqual(ALL.slice(0, 4));
  expect(await titles("mul", { first: 0 })).toEqual([]);
});

it("ranks alike when there are too many matches to gather", async () => {
  const other = await startTestServer({ tuning: { maxGathered: 0 }, env: { DATABASE_URL: server.databaseUrl } });
  onTestFinished(() => other.stop());
  expect(await titles("mul", {}, new Client(other.url, server.admin.token))).toEqual(ALL);
});

it.each([
  ["werke BIG", ["Big Müller-Werke"]],
  ["o'bri", ["O’Brien (Größe)"]],
  ["gross", ["O’Brien (Größe)"]],
  ["K.Mull@har", ["Abel"]],
  ["abel harbor", ["Abel"]],
  ["キロ", [LONG]],
  ["ormula", []],
  ["mulberry", []],
  ["", []],
  [" '\\:*&!%_ ", []],
])("finds %j by the starts of words", async (text, found) => {
  expect(await titles(text)).toEqual(found);
});

it("searches only the entities asked for, and leads to the record", async () => {
  const { search } = await server.admin.run(TypeAheadDocument, { text: "m", entities: ["Vendor", "Vendor"] });
  expect(search).toEqual([{ id: expect.any(String), entity: "Vendor", title: null, record: { id: search[0].id } }]);
});

it("neither finds nor ranks by what is hidden", async () => {
  const hidden = ["Contact.firstName VIEW NONE", "Contact.email VIEW NONE"];
  const ann = await server.make.person(["Contact VIEW ORGANIZATION", "Account VIEW USER", ...hidden]);
  await server.make.record("Account", { name: "Aa Mulch", ownerId: ann.id });
  expect(await titles("mul", {}, ann)).toEqual(["Muller", "Aa Mulch"]);
});

it("uses as much of the limit on size however many owners are in reach, and whichever matches it meets first", async () => {
  const ann = await server.make.person(["Lead VIEW USER"]);
  const lead = (name: string, ownerId = ann.id) => server.make.record("Lead", { name, ownerId });
  const long = await lead(`Quince ${"z".repeat(100)} jam`);
  await lead("Quince a jam");
  await server.admin.run(ShareRecordDocument, { id: await lead("Quince b", server.adminId), granteeId: ann.id });
  const other = await startTestServer({
    tuning: { fewOwners: 0, maxGathered: 0 },
    env: { DATABASE_URL: server.databaseUrl },
  });
  onTestFinished(() => other.stop());
  const ask = (url: string, text: string) => withRoomLeft(() => titles(text, { first: 1 }, new Client(url, ann.token)));
  expect(await ask(other.url, "quince")).toEqual(await ask(server.url, "quince"));

  const before = await ask(other.url, "jam");
  // An update moves the row behind the other one in the table.
  await server.sql("update leads set updated_at = now() where id = $1", [long]);
  expect(await ask(other.url, "jam")).toEqual(before);
});

it.each([
  [{ text: "a\0" }, "BAD_USER_INPUT"],
  [{ text: "a".repeat(256) }, "LIMIT_EXCEEDED"],
  [{ text: "a", first: -1 }, "BAD_USER_INPUT"],
  [{ text: "a", first: 501 }, "LIMIT_EXCEEDED"],
  [{ text: "a", entities: ["Nothing"] }, "BAD_USER_INPUT"],
])("refuses bad arguments, case %#", async (variables, code) => {
  expect((await server.admin.fail(TypeAheadDocument, variables)).code).toBe(code);
});

it("looks a repeated word up once", async () => {
  expect(await titles("big ".repeat(60))).toEqual(["Big Müller-Werke"]);
  expect(await server.sql("select ambit_word_starts('a b a a')::text as query")).toEqual([{ query: "'a':* & 'b':*" }]);
});

it("is served by indexes from one letter on", async () => {
  await server.sql(`
    insert into contacts (id, organization_id, owner_id, first_name, last_name, email)
    select overlay(gen_random_uuid()::text placing left(id::text, 8) from 1)::uuid, organization_id, owner_id,
      'a' || md5(n::text), 'b' || n, n || '@c.example'
    from (select * from contacts limit 1) one, generate_series(1, 2000) n;
    analyze contacts`);
  const before = server.statements.length;
  expect(await titles("z", { entities: ["Contact"] })).toEqual([]);
  const searches = server.statements.slice(before).filter((text) => text.includes('"contacts"'));
  const plans = [];
  for (const text of searches) {
    const values = text.includes("ambit_word_starts") ? ["z", [], 10] : ["z"];
    plans.push(JSON.stringify(await server.sql(`explain ${text}`, values)));
  }
  expect(plans.map((plan) => /contacts_(?:owner_)?(\w*words)_/.exec(plan)?.[1])).toEqual([
    "title_words",
    "words",
    "words",
  ]);
});

it("finds later words among a few owners' own, and not among those of an owner whose id ends alike", async () => {
  const ann = await server.make.person(["Contact VIEW USER"]);
  const [{ id: twin }] = await server.sql(
    `insert into users (id, organization_id, username, enabled)
    values (overlay($1::text placing '0000-0000' from 10)::uuid, $2, 'twin', true) returning id`,
    [ann.id, server.mainId],
  );
  const contact = (values: object) => server.make.record("Contact", { ownerId: ann.id, ...values });
  await contact({ firstName: "Ida", lastName: "van Walnut" });
  await contact({ lastName: "Jones", email: "van.walnut@x.example" });
  await contact({ firstName: "Kim", lastName: "Walnut" });
  const moved = await contact({ firstName: "Lea", lastName: "van Walnut" });
  const shared = await contact({ firstName: "Max", lastName: "van Walnut", ownerId: server.adminId });
  await server.admin.run(ShareRecordDocument, { id: shared, granteeId: ann.id });
  await server.sql("update contacts set owner_id = $1 where id = $2", [twin, moved]);

  const from = server.statements.length;
  expect(await titles("waln va", { entities: ["Contact"] }, ann)).toEqual([
    "Ida van Walnut",
    "Max van Walnut",
    "Jones",
  ]);
  expect(server.statements.slice(from).filter((text) => text.includes("ambit_owned_word_starts"))).toHaveLength(2);
});
