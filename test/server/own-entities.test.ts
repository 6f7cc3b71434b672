import { readFileSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { Ticket } from "../../docs/examples/own-entities/ticket.js";
import { migrationSql, startServer } from "../../src/index.js";
import { Client } from "../support/client.js";
import { expectTrueCounts } from "../support/counts.js";
import { createDatabase } from "../support/database.js";
import { Fixtures, PASSWORD } from "../support/fixtures.js";

const migrations = [{ name: "0001-tickets", sql: readFileSync("docs/examples/own-entities/0001-tickets.sql", "utf8") }];

async function environment() {
  const database = await createDatabase();
  onTestFinished(async () => void (await database.drop()));
  return { DATABASE_URL: database.url, PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD, AMBIT_LOG_LEVEL: "error" };
}

it("serves an entity of one's own under the same permissions", async () => {
  const server = await startServer({ env: await environment(), entities: [Ticket], migrations });
  onTestFinished(server.stop);
  const make = new Fixtures(await new Client(server.url).login("admin", PASSWORD));
  const ann = await make.person(["Ticket VIEW,CREATE USER", "Ticket.priority VIEW NONE"]);
  const bob = await make.person(["Ticket VIEW USER"]);
  await ann.run(`mutation { createTicket(input: { subject: "Help" }) { id } }`);
  const list = `{ tickets(search: "help") { nodes { subject priority } } }`;
  expect(await ann.run(list)).toEqual({ tickets: { nodes: [{ subject: "Help", priority: null }] } });
  expect(await bob.run(list)).toEqual({ tickets: { nodes: [] } });
});

it("writes the migration for a changed entity, and none for an unchanged one", async () => {
  expect(await migrationSql({ entities: [Ticket], migrations })).toBe("");
  const dueOn = { type: "DATE", description: "When it is due." } as const;
  const changed = { ...Ticket, fields: { ...Ticket.fields, dueOn } };
  expect(await migrationSql({ entities: [changed], migrations })).toBe(
    'alter table "tickets" add column "due_on" date null;',
  );
});

it("keeps count of the records of an entity whose ownership a migration changes", async () => {
  const env = await environment();
  const first = await startServer({ env, entities: [Ticket], migrations });
  const admin = await new Client(first.url).login("admin", PASSWORD);
  await admin.run(`mutation { createTicket(input: { subject: "Help" }) { id } }`);
  await first.stop();
  expect(await expectTrueCounts(env.DATABASE_URL)).toBe(1);

  const entities = [{ ...Ticket, ownership: "ORGANIZATION" as const }];
  const next = { name: "0002-no-owners", sql: await migrationSql({ entities, migrations }) };
  await (await startServer({ env, entities, migrations: [...migrations, next] })).stop();
  expect(await expectTrueCounts(env.DATABASE_URL)).toBe(1);
});

it.each<[object, RegExp]>([
  [{ name: "Account" }, /clashes/],
  [{ plural: "ticket" }, /plural/],
  [{ fields: { ownerId: { type: "STRING", description: "" } } }, /reserved/],
  [{ fields: { level: { type: "SELECT", description: "" } } }, /options/],
  [{ fields: { order: { type: "REFERENCE", target: "Order", description: "" } } }, /target/],
  [{ fields: { subject: { type: "STRING", facet: true, description: "" } } }, /facet/],
  [{ ownership: "NONE" }, /across organizations/],
  [{ connections: { people: { entity: "Contact", via: "account", description: "" } } }, /refer to it/],
])("refuses a declaration with %j", async (part, message) => {
  await expect(startServer({ env: {}, entities: [{ ...Ticket, ...part }] })).rejects.toThrow(message);
});
