import { Migration } from "@mikro-orm/migrations";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { Database } from "../../src/database/database.js";
import { migrate } from "../../src/database/migrate.js";
import { MIGRATIONS } from "../../src/database/migrations/index.js";
import { sql } from "../../src/database/sql.js";
import { AccountsDocument, CreateCustomRecordDocument, CreateEntityDocument } from "../generated/graphql.js";
import { expectEventsCross, startLogged, temporaryDatabase } from "../server/support.js";
import { query } from "../support/database.js";
import { Fixtures } from "../support/fixtures.js";
import { eventually } from "../support/process.js";

const withPath = (url: string, path: string) => `${url}?options=${encodeURIComponent(`-c search_path=${path}`)}`;
const holders = async (url: string, table: string) =>
  (await query(url, "select schemaname from pg_tables where tablename = $1 order by 1", [table])).map(
    ({ schemaname }) => schemaname,
  );
const trigramIndexes = async (url: string, schema: string) =>
  (await query(url, "select from pg_indexes where schemaname = $1 and indexdef like '%gin_trgm_ops%'", [schema]))
    .length;

async function databaseWith(setUp: string) {
  const url = await temporaryDatabase();
  await query(url, setUp.replaceAll("THIS", new URL(url).pathname.slice(1)));
  return url;
}

/** Search, a table that is made while the server runs, and live updates. */
async function expectWorking({ admin, url }: Awaited<ReturnType<typeof startLogged>>) {
  await new Fixtures(admin).record("Account", { name: "Müller" });
  expect((await admin.run(AccountsDocument, { search: "MÜLL" })).accounts.totalCount).toBe(1);
  await admin.run(CreateEntityDocument, {
    input: { name: "Licence", ownershipType: "USER", fields: [{ name: "code", type: "STRING" }] },
  });
  await admin.run(CreateCustomRecordDocument, { input: { entity: "Licence", values: { code: "A" } } });
  await expectEventsCross(admin, url);
}

test.each([
  ["crm", "create schema crm; alter database THIS set search_path = crm"],
  ["public", "create schema extensions; create extension pg_trgm schema extensions"],
  [
    "Our CRM's",
    `create schema "Our CRM's"; create schema "Ex t"; create extension pg_trgm schema "Ex t"; drop schema public;
     alter role current_user in database THIS set search_path = "Our CRM's"`,
  ],
])("works in %s after: %s", async (schema, setUp) => {
  const DATABASE_URL = await databaseWith(setUp);
  const server = await startLogged({ DATABASE_URL });
  const indexes = await trigramIndexes(DATABASE_URL, schema);
  await expectWorking(server);
  expect(await trigramIndexes(DATABASE_URL, schema)).toBeGreaterThan(indexes);
  await server.stop();
  await startLogged({ DATABASE_URL });
  expect(await holders(DATABASE_URL, "migrations")).toEqual([schema]);
});

test("two installations that start together share no record, table, version or notice", async () => {
  const url = await databaseWith("create schema a; create schema b");
  const [a, b] = await Promise.all(["a", "b,public"].map((path) => startLogged({ DATABASE_URL: withPath(url, path) })));
  expect(await holders(url, "migrations")).toEqual(["a", "b"]);
  await expectWorking(a);

  const listener = new pg.Client(url);
  await listener.connect();
  onTestFinished(() => listener.end());
  const heard: string[] = [];
  listener.on("notification", ({ payload }) => heard.push(payload));
  const [{ channel }] = await query(url, "select a.history_channel() as channel");
  await listener.query(`listen ${channel}`);
  await expectWorking(b);
  await new Fixtures(a.admin).record("Product");
  await eventually(() => expect(heard.at(-1)).toContain("Product"));
  expect(heard).toHaveLength(1);

  const versions = "select a.version as a, b.version as b from a.access_state a, b.access_state b";
  const [before] = await query(url, versions);
  await query(withPath(url, "b"), "update a.users set enabled = true");
  const [after] = await query(url, versions);
  expect([after.a !== before.a, after.b !== before.b]).toEqual([true, false]);

  const indexes = await trigramIndexes(url, "b");
  await a.stop();
  await query(url, "drop schema a cascade");
  expect(await trigramIndexes(url, "b")).toBe(indexes);
});

test("neither waits for another installation's migration, nor reaches its tables", async () => {
  const url = await databaseWith("create schema crm");
  const crm = withPath(url, "crm,public");
  await migrate(crm, MIGRATIONS);
  await migrate(url, MIGRATIONS);
  await query(url, "create table public.tickets ()");
  class Drop extends Migration {
    override up() {
      this.addSql("drop table if exists tickets");
    }
  }
  class Meanwhile extends Migration {
    override async up() {
      await migrate(crm, [...MIGRATIONS, { name: "drop", class: Drop }], AbortSignal.timeout(10_000));
    }
  }
  await migrate(url, [...MIGRATIONS, { name: "meanwhile", class: Meanwhile }]);
  expect(await holders(url, "tickets")).toEqual(["public"]);
  const database = new Database({ url: crm });
  onTestFinished(() => database.close());
  await expect(database.query(sql`select from tickets`)).rejects.toMatchObject({ code: "42P01" });
});

test("takes over the record that version 1.0 kept in public for tables in another schema", async () => {
  const url = await databaseWith("create schema crm; create schema other");
  const DATABASE_URL = withPath(url, "crm,public");
  await migrate(DATABASE_URL, MIGRATIONS.slice(0, 5));
  await query(url, "alter table crm.migrations set schema public; alter extension pg_trgm set schema crm");
  await expect(migrate(url, MIGRATIONS)).rejects.toThrow(/public.migrations belongs to .* another schema/);
  await migrate(withPath(url, "other,public"), MIGRATIONS);
  await expectWorking(await startLogged({ DATABASE_URL }));
  expect(await holders(url, "migrations")).toEqual(["crm", "other"]);
});

test("stays with its data when an empty schema comes before it on the path, and says so", async () => {
  const url = await databaseWith("create schema crm");
  await migrate(url, MIGRATIONS);
  const { lines } = await startLogged({ DATABASE_URL: withPath(url, "crm,public") });
  expect(await holders(url, "accounts")).toEqual(["public"]);
  expect(lines.filter((line) => line.includes("set search_path to crm alone"))).toHaveLength(1);
});

test("says what to do about a path that leads nowhere, or elsewhere for the direct URL", async () => {
  const url = await databaseWith("create schema crm");
  await expect(startLogged({ DATABASE_URL: withPath(url, "crn") })).rejects.toThrow(/search_path \(crn\).*Create/);
  await expect(startLogged({ DATABASE_URL: url, DATABASE_DIRECT_URL: withPath(url, "crm") })).rejects.toThrow(
    /schema public, but DATABASE_DIRECT_URL to crm/,
  );
});
