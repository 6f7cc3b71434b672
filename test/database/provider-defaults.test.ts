import { Migration } from "@mikro-orm/migrations";
import { createRequire } from "node:module";
import { expect, onTestFinished, test } from "vitest";
import { Database } from "../../src/database/database.js";
import { migrate } from "../../src/database/migrate.js";
import { raw, sql } from "../../src/database/sql.js";
import { AccountsDocument, CreateAccountDocument } from "../generated/graphql.js";
import { expectEventsCross, startLogged, temporaryDatabase } from "../server/support.js";
import { createDatabase, query } from "../support/database.js";
import { eventually } from "../support/process.js";

async function databaseWith(...settings: string[]) {
  const url = await temporaryDatabase();
  for (const setting of settings) await query(url, `alter database ${new URL(url).pathname.slice(1)} set ${setting}`);
  return url;
}

function open(url: string) {
  const database = new Database({ url });
  onTestFinished(() => database.close());
  return database;
}

test.each(["serializable", "repeatable read"])("single statements take turns under a default of %s", async (level) => {
  const database = open(await databaseWith(`default_transaction_isolation = '${level}'`));
  await database.query(sql`create table counter as select 0 as n`);
  const add = () => database.query(sql`update counter set n = n + 1 where pg_sleep(0.05) is not null`);
  await Promise.all([add(), add(), add(), add()]);
  expect(await database.query(sql`select n from counter`)).toEqual([{ n: 4 }]);
});

test("values mean the same under any default", async () => {
  const url = await databaseWith("array_nulls = off", "standard_conforming_strings = off", "extra_float_digits = -5");
  const statement = sql`select ${["a", null]}::text[] as list, ${raw("'a\\b'")} as text, 0.1::float8 + 0.2 as sum`;
  expect(await open(url).query(statement)).toEqual([{ list: ["a", null], text: "a\\b", sum: 0.1 + 0.2 }]);
});

test("migrations run under read committed, with no timeout", async () => {
  const timeouts = ["statement_timeout", "lock_timeout", "idle_session_timeout", "idle_in_transaction_session_timeout"];
  const url = await databaseWith("default_transaction_isolation = serializable", ...timeouts.map((t) => `${t} = '9s'`));
  class Note extends Migration {
    override up() {
      this.addSql("create table noted as select name, setting from pg_settings");
    }
  }
  await migrate(url, [{ name: "note", class: Note }]);
  const noted = "select distinct setting from noted where name = any($1) order by 1";
  expect(await query(url, noted, [[...timeouts, "transaction_isolation"]])).toEqual([
    { setting: "0" },
    { setting: "read committed" },
  ]);
});

test("two servers start together and serve under unusual defaults", async () => {
  const DATABASE_URL = await databaseWith(
    "default_transaction_isolation = serializable",
    "default_transaction_deferrable = on",
    "datestyle = 'SQL, DMY'",
    "intervalstyle = sql_standard",
    "timezone = 'Asia/Kathmandu'",
    "bytea_output = escape",
    "client_encoding = LATIN1",
    "standard_conforming_strings = off",
    "quote_all_identifiers = on",
  );
  const [a, b] = await Promise.all([startLogged({ DATABASE_URL }), startLogged({ DATABASE_URL })]);
  await Promise.all([a, b, a, b].map(({ admin }) => admin.run(CreateAccountDocument, { input: { name: "Κόσμος" } })));
  expect((await b.admin.run(AccountsDocument, { search: "Κόσμ" })).accounts.totalCount).toBe(4);
  await expectEventsCross(a.admin, b.url);
  expect([...a.entries(), ...b.entries()].filter(({ level }) => level !== "info")).toEqual([]);
});

test("honours default_transaction_read_only, which a provider sets for a full disk", async () => {
  const url = await temporaryDatabase();
  const server = await startLogged({ DATABASE_URL: url });
  const name = new URL(url).pathname.slice(1);
  const setReadOnly = (value: string) =>
    query(
      `${url}?options=-cdefault_transaction_read_only%3Doff`,
      `alter database ${name} set default_transaction_read_only = ${value};
       select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = '${name}' and pid <> pg_backend_pid()`,
    );
  await setReadOnly("on");
  expect((await server.admin.fail(CreateAccountDocument, { input: { name: "A" } })).code).toBe("UNAVAILABLE");
  expect((await fetch(`${server.url}/health`)).status).toBe(503);
  await expect(startLogged({ DATABASE_URL: url })).rejects.toThrow(/DATABASE_URL: .*read-only.*primary/);
  await setReadOnly("off");
  await eventually(() => server.admin.run(CreateAccountDocument, { input: { name: "A" } }));
});

test("starts on a C locale, and says what to do about it", async () => {
  const database = await createDatabase("template template0 locale_provider libc locale 'C'");
  onTestFinished(async () => void (await database.drop()));
  const { entries } = await startLogged({ DATABASE_URL: database.url });
  expect(entries().filter(({ level }) => level === "warn")).toMatchObject([
    { msg: expect.stringMatching(/locale \(C\).*restore/) },
  ]);
});

test("runs with the very version of pg whose internals exchange.ts was written for", () => {
  const require = createRequire(new URL("../../src/database/exchange.ts", import.meta.url));
  expect(require("../../package.json").dependencies.pg).toBe(require("pg/package.json").version);
});
