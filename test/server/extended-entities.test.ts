import { readFileSync } from "node:fs";
import { expect, expectTypeOf, it, onTestFinished } from "vitest";
import { Ticket } from "../../docs/examples/own-entities/ticket.js";
import { Account, Contact, extend, migrationSql, startServer, User } from "../../src/index.js";
import { Client } from "../support/client.js";
import { query } from "../support/database.js";
import { Fixtures, PASSWORD } from "../support/fixtures.js";
import { temporaryDatabase } from "./support.js";

const description = "";
const OurAccount = extend(Account, {
  fields: {
    region: { type: "SELECT", options: ["EMEA", "APAC"], required: true, default: "EMEA", description },
    code: { type: "STRING", indexed: true, description },
    champion: { type: "REFERENCE", target: Contact, description },
  },
  connections: { tickets: { entity: "Ticket", via: "account", description } },
});
const entities = [Ticket, OurAccount];
const tickets = { name: "0001", sql: readFileSync("docs/examples/own-entities/0001-tickets.sql", "utf8") };

it("adds fields and connections to Account, by the adopter's migration", async () => {
  expectTypeOf<InstanceType<typeof OurAccount>["region"]>().toEqualTypeOf<"EMEA" | "APAC" | null>();
  const url = await temporaryDatabase();
  const env = { DATABASE_URL: url, PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD, AMBIT_LOG_LEVEL: "error" };
  await expect(startServer({ env, entities, migrations: [tickets] })).rejects.toThrow("no column accounts.region");

  const sql = await migrationSql({ entities, migrations: [tickets] });
  expect(sql).toContain('alter table "accounts" add column "region" text null, add column "code" text null');
  const migrations = [tickets, { name: "0002", sql }];
  const server = await startServer({ env, entities, migrations });
  onTestFinished(server.stop);
  const admin = await new Client(server.url).login("admin", PASSWORD);
  const make = new Fixtures(admin);
  const accountId = await make.record("Account", {
    code: "X1",
    championId: await make.record("Contact", { lastName: "Li" }),
  });
  await admin.run(`mutation { createTicket(input: { subject: "Help", accountId: "${accountId}" }) { id } }`);
  const list = `{ accounts(search: "x1", orderBy: { field: CODE }) { nodes { region champion { lastName } tickets { totalCount } } } }`;
  expect((await admin.run(list)).accounts.nodes).toEqual([
    { region: "EMEA", champion: { lastName: "Li" }, tickets: { totalCount: 1 } },
  ]);
  const ann = await make.person(["Account VIEW GLOBAL", "Account.region VIEW NONE"]);
  expect((await ann.run(list)).accounts.nodes).toEqual([{ region: null, champion: null, tickets: { totalCount: 0 } }]);
  expect(await query(url, "select from pg_indexes where indexname like 'accounts%code%'")).toHaveLength(4);

  await admin.run(
    `mutation { addEntityField(entity: "Account", input: { name: "tier", type: STRING }) { __typename } }`,
  );
  const later = extend(OurAccount, { fields: { tier: { type: "STRING", description } } });
  await expect(startServer({ env, entities: [Ticket, later], migrations })).rejects.toThrow(
    "Account.tier was added at run time",
  );
});

it.each([
  [extend(User, {}), /cannot be extended/],
  [extend(Account, { fields: { phone: { type: "STRING", description } } }), /like phone/],
  [extend(Account, { fields: { industryId: { type: "STRING", description } } }), /like industryId/],
  [extend(Account, { fields: { ownerId: { type: "STRING", description } } }), /reserved/],
  [extend(Account, { fields: { notes: { type: "TEXT", indexed: true, description } } }), /takes no indexed/],
  [extend(Account, { fields: { order: { type: "REFERENCE", target: "Order", description } } }), /target/],
  [extend(Account, { connections: { leads: { entity: "Lead", via: "industry", description } } }), /refer to it/],
])("refuses the faulty extension %#", async (extension, message) => {
  await expect(startServer({ env: {}, entities: [extension] })).rejects.toThrow(message);
});
