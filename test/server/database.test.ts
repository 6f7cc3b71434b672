import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { columnTypes } from "../../src/database/column-types.js";
import { allowLongStatements, Database, type DatabaseOptions, sendWithNext } from "../../src/database/database.js";
import { DatabaseUnavailable, OutcomeUnknown } from "../../src/database/failures.js";
import { sql } from "../../src/database/sql.js";
import {
  AccountsDocument,
  CreateAccountDocument,
  CreateCustomRecordDocument,
  CreateEntityDocument,
} from "../generated/graphql.js";
import { query } from "../support/database.js";
import { eventually } from "../support/process.js";
import { faultyLink, startLogged, temporaryDatabase } from "./support.js";

async function open(options: Partial<DatabaseOptions> = {}) {
  const database = new Database({ url: options.url ?? (await temporaryDatabase()), ...options });
  onTestFinished(() => database.close());
  return database;
}

test("overrides the settings of the database that would hurt", async () => {
  const url = await temporaryDatabase();
  const name = new URL(url).pathname.slice(1);
  await query(url, `alter database ${name} set datestyle = german; alter database ${name} set jit = on`);
  const rows = await (await open({ url })).query(sql`select date '2030-01-31' as day, current_setting('jit') as jit`);
  expect(rows).toEqual([{ day: "2030-01-31", jit: "off" }]);
});

test("gives long statements time only in the transaction that asks", async () => {
  const database = await open({ statementTimeoutMs: 1000 });
  await database.transaction(async (db) => {
    allowLongStatements(db);
    await db.query(sql`select pg_sleep(1.1)`);
  });
  expect(await database.query(sql`show statement_timeout`)).toEqual([{ statement_timeout: "1s" }]);
});

test("runs the victim of a deadlock again", async () => {
  const database = await open();
  let holding = 0;
  const cross = (first: number, second: number) =>
    database.transaction(async (db) => {
      await db.query(sql`select pg_advisory_xact_lock(${first})`);
      holding++;
      await eventually(() => expect(holding).toBeGreaterThan(1));
      await db.query(sql`select pg_advisory_xact_lock(${second})`);
    });
  await Promise.all([cross(1, 2), cross(2, 1)]);
  expect(holding).toBe(3);
});

test("does not call a transaction committed whose failed statement was ignored", async () => {
  const swallowing = (await open()).transaction((db) => db.query(sql`select 1 / 0`).catch(() => "ignored"));
  await expect(swallowing).rejects.toThrow("rolled back");
});

test("does not wait without end for a free connection", async () => {
  const database = await open({ poolSize: 1, connectTimeoutMs: 1500 });
  await database.transaction(() => expect(database.query(sql`select 1`)).rejects.toThrow(DatabaseUnavailable));
  expect(await database.query(sql`select 1 as n`)).toEqual([{ n: 1 }]);
});

test.each(["down", "silent"] as const)(
  "is UNAVAILABLE while the database is %s, and recovers unaided",
  async (state) => {
    const link = await faultyLink(await temporaryDatabase());
    const timeouts = { AMBIT_STATEMENT_TIMEOUT_MS: "1000", AMBIT_DATABASE_CONNECT_TIMEOUT_MS: "2000" };
    const server = await startLogged({ DATABASE_URL: link.url, ...(state === "silent" && timeouts) });
    const health = async () => (await fetch(`${server.url}/health`)).status;
    expect(await health()).toBe(200);

    link.set(state);
    const unavailable = { code: "UNAVAILABLE", message: "The database is not available. Try again shortly." };
    const answers = await Promise.all([
      server.admin.fail(AccountsDocument),
      server.admin.fail(CreateAccountDocument, { input: { name: "A" } }),
      health(),
    ]);
    expect(answers).toEqual([unavailable, unavailable, 503]);

    link.set("up");
    await eventually(async () => expect(await health()).toBe(200));
    await eventually(() => server.admin.run(CreateAccountDocument, { input: { name: "A" } }));
  },
);

test("says that a change may have been saved when the answer to its commit is lost", async () => {
  const url = await temporaryDatabase();
  const link = await faultyLink(url);
  const server = await startLogged({ DATABASE_URL: link.url });
  link.set("lose the commit's answer");
  const failure = await server.admin.fail(CreateAccountDocument, { input: { name: "Saved" } });
  expect(failure).toMatchObject({ code: "UNAVAILABLE", message: expect.stringContaining("may or may not have been") });
  expect(await query(url, "select name from accounts")).toEqual([{ name: "Saved" }]);
});

test("stores nothing of a transaction whose held statement fails, and frees its connection", async () => {
  const database = await open({ poolSize: 1 });
  await database.query(sql`create table numbers (n int primary key)`);
  const insertAll = (...numbers: number[]) =>
    database.transaction(async (db) => {
      for (const n of numbers) sendWithNext(db, sql`insert into numbers values (${n})`, { prepare: true });
    });
  await expect(insertAll(1, 2, 1, 3)).rejects.toMatchObject({ code: "23505" });
  await insertAll(4, 5);
  expect(await database.query(sql`select n from numbers order by n`)).toEqual([{ n: 4 }, { n: 5 }]);
});

test("can use a prepared statement whose first run failed", async () => {
  const database = await open({ poolSize: 1 });
  const divide = (by: number) => database.query(sql`select 6 / ${by}::int as n`, { prepare: true });
  await expect(divide(0)).rejects.toMatchObject({ code: "22012" });
  expect([await divide(2), await divide(3)]).toEqual([[{ n: 3 }], [{ n: 2 }]]);
});

test("sends any list of texts as it is", async () => {
  const database = await open();
  const lists = [[], [""], ["NULL", "null"], ["a,b", "{c}", " d "], ['"', "\\", "\n\t"], ["ü€😀\u2028"], ["a", null]];
  for (const list of lists) expect(await database.query(sql`select ${list}::text[] as list`)).toEqual([{ list }]);
});

test("fails only the statement whose value cannot be read", async () => {
  columnTypes.setTypeParser(pg.types.builtins.MACADDR, () => {
    throw new Error("Unreadable.");
  });
  const database = await open({ poolSize: 1 });
  const unreadable = sql`select '08:00:2b:01:02:03'::macaddr`;
  await expect(database.query(unreadable)).rejects.toThrow("Unreadable.");
  // Nobody reads these rows, and the commit that travels with them succeeds.
  await database.transaction(async (db) => sendWithNext(db, unreadable));
  expect(await database.query(sql`select 1 as n`)).toEqual([{ n: 1 }]);
});

test.each(["Europe/Berlin", "America/New_York"])("reads the first and the last moment in %s", async (zone) => {
  const url = await temporaryDatabase();
  await query(url, `alter database ${new URL(url).pathname.slice(1)} set timezone = '${zone}'`);
  const { admin } = await startLogged({ DATABASE_URL: url });
  await admin.run(CreateEntityDocument, {
    input: { name: "Licence", ownershipType: "USER", fields: [{ name: "until", type: "DATETIME" }] },
  });
  for (const until of ["0001-01-01T00:00:00.000Z", "2030-07-01T12:00:00.120Z", "9999-12-31T23:59:59.999999Z"]) {
    const created = await admin.run(CreateCustomRecordDocument, { input: { entity: "Licence", values: { until } } });
    expect(created.createCustomRecord.customRecord.values).toEqual({ until });
  }
});

test("does not call a commit failed that outlasts a query_timeout in the URL", async () => {
  const database = await open({ url: `${await temporaryDatabase()}?query_timeout=500` });
  const slow = database.transaction(async (db) => sendWithNext(db, sql`select pg_sleep(0.8)`));
  await expect(slow).rejects.toThrow(OutcomeUnknown);
});
