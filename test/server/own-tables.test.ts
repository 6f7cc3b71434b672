import { readFileSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { Ticket } from "../../docs/examples/own-entities/ticket.js";
import { migrationSql, startServer } from "../../src/index.js";
import { Client } from "../support/client.js";
import { createDatabase, query } from "../support/database.js";
import { Fixtures, PASSWORD } from "../support/fixtures.js";

const first = { name: "0001", sql: readFileSync("docs/examples/own-entities/0001-tickets.sql", "utf8") };
const withFields = (fields) => [{ ...Ticket, fields: { subject: Ticket.fields.subject, ...fields } }];

async function installation() {
  const { url, drop } = await createDatabase();
  onTestFinished(async () => void (await drop()));
  const env = { DATABASE_URL: url, PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD, AMBIT_LOG_LEVEL: "error" };
  return {
    sql: (text) => query(url, text),
    indexes: async () =>
      (
        await query(
          url,
          "select indexrelid::regclass::text as name from pg_index where indisvalid and indexrelid > 16383 order by 1",
        )
      )
        .map(({ name }) => name)
        .filter((name) => !name.startsWith("pg_toast")),
    async run(entities, migrations, work = async (_admin: Client) => {}) {
      const server = await startServer({ env, entities, migrations });
      try {
        await work(await new Client(server.url).login("admin", PASSWORD));
      } finally {
        await server.stop();
      }
    },
  };
}

it("brings indexes and its own columns up to date at a start, and leaves an adopter's alone", async () => {
  const { sql, indexes, run } = await installation();
  const byHand = {
    name: "0002",
    sql: `drop index "tickets_shared_573005"; create index tickets_report_202401 on tickets (subject, id);`,
  };
  await run([Ticket], [first, byHand], async (admin) => {
    await admin.run(`mutation {
      createTicket(input: { subject: "Crème" }) { id }
      createEntity(input: { name: "Boat", ownershipType: USER, fields: [{ name: "name", type: STRING }] }) { entity { name } } }`);
  });
  const before = await indexes();
  expect(before).toEqual(expect.arrayContaining(["tickets_shared_573005", "tickets_report_202401"]));
  expect(before).not.toContain("tickets_search_59a734");
  expect(before.filter((name) => name.startsWith("accounts_search_"))).toHaveLength(1);

  const search = (start) => before.find((name) => name.startsWith(start) && name.includes("_search_"));
  await sql(`drop index ${search("custom_")};
    update pg_index set indisvalid = false where indexrelid = '${search("tickets_")}'::regclass;
    create index outdated on tickets (version); comment on index outdated is 'Made by Ambit';
    alter table tickets drop column steps; alter table accounts drop column steps`);
  await run([Ticket], [first, byHand], async (admin) => {
    expect(await admin.run(`{ tickets(search: "creme") { totalCount } accounts { nodes { name } } }`)).toEqual({
      tickets: { totalCount: 1 },
      accounts: { nodes: [] },
    });
  });
  expect(await indexes()).toEqual(before);
  expect(await sql("select steps from tickets")).toEqual([{ steps: null }]);
});

it("proposes to drop nothing that was added by hand, nor the column of a removed field", async () => {
  const byHand = {
    name: "0002",
    sql: `create type mood as enum ('calm');
      alter table tickets add column mood mood, add column score integer not null default 0,
        add column helper_id uuid references users, add column kept text, add column code text not null,
        add check (subject <> ''), add constraint one_subject unique (subject), alter column subject set default 'Help',
        add constraint also_account foreign key (account_id) references accounts;
      comment on column tickets.kept is 'Ours'; comment on column tickets.helper_id is 'Ours';
      comment on column tickets.subject is 'Ours'; comment on table tickets is 'Ours';
      create index by_score on tickets (score); create unique index by_version on tickets (version, id);
      create index by_phone on accounts (phone); alter table accounts add column rank integer default 1;
      create trigger quiet before update on tickets for each row execute function suppress_redundant_updates_trigger();`,
  };
  const entities = withFields({ account: Ticket.fields.account, urgency: Ticket.fields.priority });
  const lines = (await migrationSql({ entities, migrations: [first, byHand] })).split("\n");
  expect(lines.filter((line) => !line.startsWith("--"))).toEqual([
    'alter table "tickets" add column "urgency" text null;',
    'alter table "tickets" alter column "code" drop not null;',
  ]);
  expect(lines.filter((line) => line.includes("drop column"))).toEqual([
    '-- alter table "tickets" drop column "priority";',
    '-- alter table "tickets" drop column "code";',
  ]);
});

it("changes the type of a column that its indexes cover", async () => {
  const { run } = await installation();
  await run([Ticket], [first]);
  const subject = { type: "INTEGER", required: true, description: "" } as const;
  const entities: (typeof Ticket)[] = [
    { ...Ticket, title: ["name"], fields: { ...Ticket.fields, subject, name: { type: "STRING", description: "" } } },
  ];
  const migrations = [first, { name: "0002", sql: await migrationSql({ entities, migrations: [first] }) }];
  for (const start of [run, (await installation()).run]) {
    await start(entities, migrations, async (admin) => {
      const { createTicket } = await admin.run(`mutation { createTicket(input: { subject: 7 }) { id } }`);
      expect(createTicket.id).toBeTruthy();
    });
  }
});

it("keeps a field unique in each organization, or in all", async () => {
  const { run, indexes } = await installation();
  const entitiesWith = (unique) => withFields({ ...Ticket.fields, subject: { ...Ticket.fields.subject, unique } });
  await run(entitiesWith("organization"), [first], async (admin) => {
    const make = new Fixtures(admin);
    const organizationId = await make.organization();
    const lines = ["Ticket VIEW,CREATE USER"];
    const [ann, bob] = [
      await make.person(lines),
      await make.person(lines, {
        organizationIds: [organizationId],
        businessUnitIds: [],
        ownerId: await make.unit({ organizationId }),
        organizationId,
      }),
    ];
    const create = async (client, subject) =>
      (await client.send(`mutation { createTicket(input: { subject: "${subject}" }) { id } }`)).errors;
    expect(await create(ann, "Help")).toEqual([]);
    expect(await create(bob, "Help")).toEqual([]);
    expect(await create(bob, "HELP")).toMatchObject([
      { code: "CONFLICT", message: "That subject is taken in this organization. Choose another." },
    ]);
  });
  const before = await indexes();
  await expect(run(entitiesWith(true), [first])).rejects.toThrow(/entity Ticket\. Records share a value/);
  expect(await indexes()).toEqual(before);
});
