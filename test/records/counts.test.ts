import pg from "pg";
import { expect, it, onTestFinished, vi } from "vitest";
import {
  AccountsDocument,
  AssignRecordDocument,
  CreateCustomRecordDocument,
  CreateEntityDocument,
  DeleteAccountDocument,
  DeleteEntityDocument,
  InspectRoleChangeDocument,
  TransferRecordsDocument,
} from "../generated/graphql.js";
import { expectTrueCounts } from "../support/counts.js";
import { grants } from "../support/fixtures.js";
import { startTestServer, type TestServer } from "../support/server.js";

async function newServer(joining?: TestServer) {
  const server = await startTestServer(joining && { env: { DATABASE_URL: joining.databaseUrl } });
  onTestFinished(() => server.stop());
  return server;
}

async function connect({ databaseUrl }: TestServer) {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

it("follows creating, importing, assigning, handing over, deleting and truncating", async () => {
  const { make, admin, adminId, databaseUrl, url, sql } = await newServer();
  const [ann, bob] = [await make.user(), await make.user()];
  const account = await make.record("Account", { ownerId: ann });
  await make.record("Campaign", { ownerId: await make.unit() });
  await make.record("Product");
  await make.record("Industry");
  const headers = { authorization: `Bearer ${admin.token}`, "content-type": "text/csv" };
  await fetch(`${url}/import/Account`, { method: "POST", headers, body: "name\nOne\nTwo\nThree\n" });
  expect(await expectTrueCounts(databaseUrl)).toBe(7);

  await admin.run(AssignRecordDocument, { id: account, ownerId: bob });
  await admin.run(TransferRecordsDocument, { fromUserId: adminId, toUserId: ann });
  await sql("update products set organization_id = $1", [await make.organization()]);
  expect(await expectTrueCounts(databaseUrl)).toBe(7);

  await admin.run(DeleteAccountDocument, { id: account });
  await sql("truncate campaigns cascade");
  expect(await expectTrueCounts(databaseUrl)).toBe(5);
});

it("starts and ends with a custom entity", async () => {
  const { admin, databaseUrl } = await newServer();
  await admin.run(CreateEntityDocument, {
    input: { name: "Note", ownershipType: "USER", fields: [{ name: "text", type: "STRING" }] },
  });
  await admin.run(CreateCustomRecordDocument, { input: { entity: "Note", values: {} } });
  expect(await expectTrueCounts(databaseUrl)).toBe(1);
  await admin.run(DeleteEntityDocument, { name: "Note", confirmDataLoss: true });
  expect(await expectTrueCounts(databaseUrl)).toBe(0);
});

it("keeps no writer waiting for another of the same owner, and forgets a write that is rolled back", async () => {
  const { make, databaseUrl } = await newServer();
  const first = await make.record("Account");
  const other = new pg.Client(databaseUrl);
  await other.connect();
  await other.query(`begin; delete from accounts where id = '${first}'`);
  await make.record("Account");
  await other.end();
  expect(await expectTrueCounts(databaseUrl)).toBe(2);
});

it("is summed up by the servers, with no row left for an owner who has nothing", async () => {
  const server = await newServer();
  const { make, admin, sql } = server;
  await admin.run(DeleteAccountDocument, { id: await make.record("Account", { ownerId: await make.user() }) });
  for (let made = 0; made < 3; made++) await make.record("Account");
  await Promise.all([newServer(server), newServer(server)]);
  await vi.waitFor(
    async () => expect(await sql("select records from record_counts")).toEqual([{ records: 3 }]),
    10_000,
  );
  await make.record("Account");
  expect(await expectTrueCounts(server.databaseUrl)).toBe(4);
  expect((await admin.run(AccountsDocument, {})).accounts.totalCount).toBe(4);

  // The sums exist by now, so the next rounds change one and then remove it.
  for (const [statement, left] of [
    ["delete from accounts where id = (select id from accounts limit 1)", 3],
    ["delete from accounts", 0],
  ] as const) {
    await sql(statement);
    await newServer(server);
    await vi.waitFor(
      async () => expect(await sql("select records from record_counts")).toEqual(left ? [{ records: left }] : []),
      10_000,
    );
    expect((await admin.run(AccountsDocument, {})).accounts.totalCount).toBe(left);
    expect(await expectTrueCounts(server.databaseUrl)).toBe(left);
  }
});

it.each([
  "drop trigger count_added on accounts",
  "alter table accounts disable trigger user",
  "alter table accounts enable replica trigger count_added",
])("is made anew at the start after `%s`", async (statement) => {
  const server = await newServer();
  await server.make.record("Account");
  await server.sql(statement);
  await server.make.record("Account");
  await Promise.all([newServer(server), newServer(server)]);
  await server.make.record("Account");
  expect(await expectTrueCounts(server.databaseUrl)).toBe(3);
});

it("lets a server start while a custom entity that it would count anew is being deleted", async () => {
  const server = await newServer();
  await server.admin.run(CreateEntityDocument, { input: { name: "Note", ownershipType: "USER", fields: [] } });
  const [{ tag }] = await server.sql("select tag from custom_entities");
  await server.sql(`drop trigger count_added on custom_${tag}`);
  const other = await connect(server);
  await other.query(`begin; drop table custom_${tag}; delete from custom_entities`);
  const waiting = "select from pg_stat_activity where datname = current_database() and wait_event = 'relation'";
  const committed = vi
    .waitFor(async () => expect(await server.sql(waiting)).toHaveLength(1), 10_000)
    .then(() => other.query("commit"));
  await Promise.all([newServer(server), committed]);
});

it.each(["repeatable read", "serializable"])("refuses a truncation that would miss records under %s", async (level) => {
  const server = await newServer();
  const other = await connect(server);
  await other.query(`begin isolation level ${level}; select 1`);
  await server.make.record("Product");
  const refusal = await other.query("truncate products cascade").catch((error: Error) => error.message);
  await other.query("commit");
  expect(await expectTrueCounts(server.databaseUrl)).toBe(1);
  expect(refusal).toContain("read committed");
});

it("follows an owner that a trigger of one's own sets", async () => {
  const { make, sql, databaseUrl } = await newServer();
  await make.record("Account");
  await sql(`
    create function route() returns trigger language plpgsql as $$
    begin new.owner_id := '${await make.user()}'; return new; end $$;
    create trigger route before update on accounts for each row execute function route();
    update accounts set name = 'Routed'`);
  expect(await expectTrueCounts(databaseUrl)).toBe(1);
});

it("follows a session without a search path, as in a script from pg_dump", async () => {
  const { make, sql, databaseUrl } = await newServer();
  await make.record("Account");
  await make.record("Product");
  await sql(`
    set search_path = '';
    create temporary table kept as select * from public.accounts;
    delete from public.accounts;
    insert into public.accounts select * from kept;
    update public.accounts set owner_id = '${await make.user()}';
    truncate public.products cascade`);
  expect(await expectTrueCounts(databaseUrl)).toBe(1);
});

it("follows an assignment that is updated in place, in previews and in lists", async () => {
  const { make, admin, sql } = await newServer();
  const [east, west, north] = [await make.unit(), await make.unit(), await make.unit()];
  const boss = await make.person(["Account VIEW BUSINESS_UNIT"], { businessUnitIds: [east, west] });
  const [ann, bob] = [await make.user({ businessUnitIds: [east] }), await make.user({ businessUnitIds: [west] })];
  await make.record("Account", { ownerId: ann });
  const seen = async () => (await boss.run(AccountsDocument, {})).accounts.totalCount;
  expect(await seen()).toBe(1);

  await sql("update user_units set user_id = $1 where user_id = $2", [ann, bob]);
  const input = { permissions: grants("Account VIEW USER") };
  const { preview } = await admin.run(InspectRoleChangeDocument, { roleId: boss.roleId, input });
  expect.soft(preview.nodes).toMatchObject([{ entity: "Account", gained: 0, lost: 1 }]);

  await sql("delete from user_units where user_id = $1 and unit_id = $2", [ann, west]);
  expect(await seen()).toBe(1);
  await sql("update user_units set unit_id = $1 where user_id = $2", [north, ann]);
  expect(await seen()).toBe(0);
});

it.each(["user_units", "user_roles", "role_grants"])("takes rights away when %s is truncated", async (table) => {
  const { make, sql } = await newServer();
  const businessUnitIds = [await make.unit()];
  const boss = await make.person(["Account VIEW BUSINESS_UNIT"], { businessUnitIds });
  await make.record("Account", { ownerId: await make.user({ businessUnitIds }) });
  expect((await boss.run(AccountsDocument, {})).accounts.totalCount).toBe(1);
  await sql(`truncate ${table}`);
  expect((await boss.run(AccountsDocument, {})).accounts.totalCount).toBe(0);
});
