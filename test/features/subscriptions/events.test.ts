import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import pg from "pg";
import * as api from "../../generated/graphql.js";
import { Client } from "../../support/client.js";
import { grants } from "../../support/fixtures.js";
import { startTestServer, type TestServer, useServer } from "../../support/server.js";
import { connect, PATIENCE } from "./support.js";

// Changes are made on one server, and watched on another.
const server = useServer();
let other: TestServer;
beforeAll(async () => void (other = await startTestServer({ env: { DATABASE_URL: server.databaseUrl } })));
afterAll(() => other?.stop());

const update = (id: string, input: api.UpdateAccountInput) =>
  server.admin.run(api.UpdateAccountDocument, { id, input });
const assign = (id: string, ownerId: string) => server.admin.run(api.AssignRecordDocument, { id, ownerId });
const share = (id: string, granteeId: string) => server.admin.run(api.ShareRecordDocument, { id, granteeId });
const unshare = (id: string, granteeId: string) => server.admin.run(api.UnshareRecordDocument, { id, granteeId });
const remove = (id: string) => server.admin.run(api.DeleteAccountDocument, { id });

async function watcher(lines: string[], entity = "Account", role = {}) {
  const person = await server.make.person(lines, {}, role);
  return { person, watch: await connect(person, other.url).watch(entity) };
}

describe("writes that give no notice", () => {
  it("are waited for, so that a SYNC comes after them", async () => {
    const writer = new pg.Client(server.databaseUrl);
    await writer.connect();
    onTestFinished(() => writer.end());
    await writer.query("update live_demand set until = '-infinity'");
    await writer.query("begin; insert into history (kind) values ('UPDATED')");
    const watch = connect(server.admin).send(api.RecordChangedDocument, { entity: "Account" });
    const waiting = "select from pg_stat_activity where datname = current_database() and wait_event = 'advisory'";
    await expect.poll(() => server.sql(waiting), PATIENCE).toHaveLength(1);
    expect(watch.events).toEqual([]);
    await writer.query("commit");
    expect(await watch.brief()).toEqual([["SYNC", null]]);
  });
});

describe("events", () => {
  it("follow a record, with hidden fields masked, and nothing for hidden changes", async () => {
    const { person, watch } = await watcher(["Account VIEW USER", "Account.phone VIEW NONE"]);
    const hidden = await server.make.record("Account");
    const id = await server.make.record("Account", { name: "A", phone: "1", ownerId: person.id });
    expect(await watch.take()).toMatchObject([
      { kind: "ADDED", entity: "Account", record: { id, name: "A", phone: null } },
    ]);

    await update(id, { phone: "2" });
    await update(hidden, { name: "Hidden" });
    await share(id, server.mainId);
    await remove(hidden);
    await update(id, { name: "B", phone: "3" });
    expect(await watch.take()).toMatchObject([
      { kind: "UPDATED", changedFields: ["name"], record: { name: "B", phone: null } },
    ]);

    await remove(id);
    expect(await watch.take()).toEqual([
      { kind: "REMOVED", entity: "Account", recordId: id, record: null, changedFields: [] },
    ]);
  });

  it("tell when a record comes into reach and leaves it", async () => {
    const { person, watch } = await watcher(["Account VIEW USER"]);
    const id = await server.make.record("Account");
    const marker = await server.make.record("Account", { ownerId: person.id });
    expect(await watch.brief()).toEqual([["ADDED", marker]]);
    const steps = [
      [() => assign(id, person.id), "ADDED"],
      [() => assign(id, server.adminId), "REMOVED"],
      [() => share(id, person.id), "ADDED"],
      [() => unshare(id, person.id), "REMOVED"],
      [() => share(id, server.mainId), "ADDED"],
      [
        () =>
          share(id, person.id)
            .then(() => unshare(id, server.mainId))
            .then(() => remove(id)),
        "REMOVED",
      ],
    ] as const;
    for (const [step, kind] of steps) {
      await step();
      expect(await watch.brief()).toEqual([[kind, id]]);
    }
  });

  it("say nothing of a second share, even if it is judged after the first has ended", async () => {
    const id = await server.make.record("Account");
    await share(id, server.mainId);
    const person = await server.make.person(["Account VIEW USER"]);
    const input = { name: "Watcher", userId: person.id };
    const { createApiKey } = await server.admin.run(api.CreateApiKeyDocument, { input });
    const watch = await connect(new Client(other.url, createApiKey.secret)).watch("Account");
    // While the key cannot be read, no event can be judged.
    const blocker = new pg.Client(server.databaseUrl);
    await blocker.connect();
    await blocker.query("begin; lock table api_keys");
    await share(id, person.id);
    await unshare(id, server.mainId);
    await blocker.end();
    const marker = await server.make.record("Account", { ownerId: person.id });
    expect(await watch.brief()).toEqual([["ADDED", marker]]);
  });

  it("name a new owner, share and step to those who may see them", async () => {
    const transitions = [{ name: "go", from: ["a"], to: "b" }];
    await server.admin.run(api.CreateWorkflowDocument, {
      input: { name: "flow", entity: "Account", steps: ["a", "b"], transitions },
    });
    const id = await server.make.record("Account");
    const { person, watch: plain } = await watcher(["Account VIEW ORGANIZATION"]);
    const full = await connect(server.admin, other.url).watch("Account", id);
    await share(id, person.id);
    await server.admin.run(api.PerformTransitionDocument, { id, workflow: "flow", transition: "go" });
    await assign(id, person.id);
    expect(await full.brief(3)).toEqual(["shares", "workflows", "ownerId"].map((field) => ["UPDATED", id, field]));
    expect(await plain.brief()).toEqual([["UPDATED", id, "ownerId"]]);
  });

  it("are judged with the rights of the moment", async () => {
    const { person, watch } = await watcher(["Account VIEW ORGANIZATION"]);
    const id = await server.make.record("Account", { phone: "1" });
    expect(await watch.take()).toMatchObject([{ record: { phone: "1" } }]);
    const allow = (...lines: string[]) =>
      server.admin.run(api.UpdateRoleDocument, { id: person.roleId, input: { permissions: grants(...lines) } });

    await allow("Account VIEW ORGANIZATION", "Account.phone VIEW NONE");
    await update(id, { name: "Masked" });
    expect(await watch.take()).toMatchObject([{ record: { name: "Masked", phone: null } }]);

    await allow("Account VIEW USER");
    await update(id, { name: "Hidden" });
    const own = await server.make.record("Account", { ownerId: person.id });
    expect(await watch.brief()).toEqual([["ADDED", own]]);
  });

  it("say nothing when a reference moves between hidden records", async () => {
    const [first, second] = [await server.make.record("Account"), await server.make.record("Account")];
    const id = await server.make.record("Contact", { accountId: first });
    const { watch } = await watcher(["Contact VIEW ORGANIZATION"], "Contact");
    await server.admin.run(api.UpdateContactDocument, { id, input: { accountId: second } });
    await server.admin.run(api.UpdateContactDocument, { id, input: { accountId: first, lastName: "New" } });
    expect(await watch.take()).toMatchObject([{ changedFields: ["lastName"], record: { account: null } }]);
  });

  it("can be narrowed to one record, and hold pages", async () => {
    const [id, another] = [await server.make.record("Account"), await server.make.record("Account")];
    await server.make.record("Contact", { accountId: id });
    const query = `subscription ($entity: String!, $id: ID) {
      recordChanged(entity: $entity, id: $id) { kind recordId record { ... on Account { contacts { totalCount } } } } }`;
    const watch = await connect(server.admin, other.url).watch("Account", id, query);
    await update(another, { phone: "1" });
    await update(id, { phone: "1" });
    expect(await watch.take()).toEqual([{ kind: "UPDATED", recordId: id, record: { contacts: { totalCount: 1 } } }]);
  });

  it("cover a custom entity and its later fields, until it is deleted", async () => {
    const { admin } = server;
    await admin.run(api.CreateEntityDocument, { input: { name: "Ticket", ownershipType: "ORGANIZATION", fields: [] } });
    const { watch } = await watcher(["Ticket VIEW ORGANIZATION"], "Ticket");
    await admin.run(api.AddEntityFieldDocument, { entity: "Ticket", input: { name: "title", type: "STRING" } });
    await admin.run(api.CreateCustomRecordDocument, { input: { entity: "Ticket", values: { title: "T" } } });
    expect(await watch.take()).toMatchObject([{ kind: "ADDED", record: { values: { title: "T" } } }]);
    await admin.run(api.DeleteEntityDocument, { name: "Ticket", confirmDataLoss: true });
    expect(await watch.error()).toMatchObject({ code: "NOT_FOUND" });
  });

  it("arrive once each from a bulk change, in a few statements", async () => {
    const from = await server.make.user();
    const model = await server.make.record("Account", { ownerId: from });
    await server.sql(
      `insert into accounts (id, organization_id, owner_id, name)
       select (left(id::text, 8) || substr(gen_random_uuid()::text, 9))::uuid, organization_id, owner_id, 'Bulk'
       from accounts, generate_series(1, 1199) where id = $1`,
      [model],
    );
    const { person, watch } = await watcher(["Account VIEW USER"]);
    const before = other.statements.length;
    await server.admin.run(api.TransferRecordsDocument, { fromUserId: from, toUserId: person.id });
    const events = await watch.take(1200);
    expect(new Set(events.map(({ recordId }) => recordId)).size).toBe(1200);
    expect(other.statements.length - before).toBeLessThan(60);
    await remove(model);
    expect(await watch.brief()).toEqual([["REMOVED", model]]);
  });

  it("resume with a SYNC after the database was down", async () => {
    const quiet = await startTestServer({ env: { AMBIT_LOG_LEVEL: "silent" } });
    onTestFinished(() => quiet.stop());
    const watch = await connect(quiet.admin).watch("Account");
    const name = new URL(quiet.databaseUrl).pathname.slice(1);
    await server.sql(`alter database ${name} allow_connections false`);
    await server.sql("select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = $1", [name]);
    expect(await connect(quiet.admin).closed).toBe(1013);
    await server.sql(`alter database ${name} allow_connections true`);
    expect(await watch.brief()).toEqual([["SYNC", null]]);
    const id = await quiet.make.record("Account");
    expect(await watch.brief()).toEqual([["ADDED", id]]);
  });

  it("resume with a SYNC after the connection that listens is lost", async () => {
    const watch = await connect(server.admin, other.url).watch("Account");
    await server.sql(`select pg_terminate_backend(pid) from pg_stat_activity
      where datname = current_database() and application_name = 'ambit live updates'`);
    expect(await watch.brief()).toEqual([["SYNC", null]]);
    const id = await server.make.record("Account");
    expect(await watch.brief()).toEqual([["ADDED", id]]);
  });
});
