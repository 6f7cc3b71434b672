import { expect, it } from "vitest";
import { queuedBehind } from "../features/directory/overlap.js";
import * as op from "../generated/graphql.js";
import type { Client } from "../support/client.js";
import { useServer } from "../support/server.js";

const server = useServer();
const upsert = async (client: Client, externalId: string, input: op.UpsertAccountInput) =>
  (await client.run(op.UpsertAccountDocument, { externalId, input })).upsertAccount;

it("creates a record once, and then changes only what the input names", async () => {
  const first = await upsert(server.admin, "A-1", { name: "Acme", phone: "1" });
  expect(first).toMatchObject({ created: true, account: { externalId: "A-1", name: "Acme", version: 1 } });
  const ownerId = await server.make.user();
  expect(await upsert(server.admin, "A-1", { name: "Acme" })).toEqual({ ...first, created: false });
  expect(await upsert(server.admin, "A-1", { phone: "2", ownerId })).toMatchObject({
    id: first.id,
    account: { name: "Acme", phone: "2", ownerId },
  });
});

it("tells ids apart by their letter case, and by organization", async () => {
  const organizationId = await server.make.organization();
  const ids = [
    await upsert(server.admin, "001A0000006Vm9r", { name: "Upper" }),
    await upsert(server.admin, "001A0000006VM9r", { name: "Lower" }),
    await upsert(server.admin, "001A0000006Vm9r", { name: "Abroad", organizationId }),
  ].map(({ id }) => id);
  expect(new Set(ids).size).toBe(3);
  const input = { name: "Twin", externalId: "001A0000006Vm9r" };
  expect(await server.admin.fail(op.CreateAccountDocument, { input })).toMatchObject({
    code: "CONFLICT",
    field: "externalId",
  });
});

it("is unique in the whole installation where records live in no organization", async () => {
  const send = () => server.admin.run(op.UpsertIndustryDocument, { externalId: "I-1", input: { name: "Mining" } });
  const { upsertIndustry } = await send();
  expect((await send()).upsertIndustry).toEqual({ id: upsertIndustry.id, created: false });
});

it("refuses an empty id, and a new record without its required fields", async () => {
  const fail = (externalId: string, input: object) =>
    server.admin.fail(op.UpsertAccountDocument, { externalId, input });
  expect(await fail(" ", { name: "Blank" })).toMatchObject({ code: "BAD_USER_INPUT", field: "externalId" });
  expect(await fail("N-1", {})).toMatchObject({ code: "BAD_USER_INPUT", field: "name" });
});

it("answers for a hidden record, or a hidden id, exactly as a creation with that id would", async () => {
  const stranger = await server.make.person(["Account VIEW,CREATE,EDIT USER"]);
  const masked = await server.make.person(["Account VIEW,CREATE,EDIT GLOBAL", "Account.externalId VIEW NONE"]);
  const editor = await server.make.person(["Account VIEW,EDIT USER"]);
  await upsert(server.admin, "H-1", { name: "Hidden" });
  const attempt = { externalId: "H-1", input: { name: "Mine" } };
  for (const [client, code] of [
    [stranger, "CONFLICT"],
    [masked, "CONFLICT"],
    [editor, "FORBIDDEN"],
  ] as const) {
    const created = await client.fail(op.CreateAccountDocument, { input: { name: "Mine", externalId: "H-1" } });
    expect([await client.fail(op.UpsertAccountDocument, attempt), created.code]).toEqual([created, code]);
  }
  expect(await editor.fail(op.UpsertAccountDocument, { ...attempt, externalId: "free" })).toEqual(
    await editor.fail(op.UpsertAccountDocument, attempt),
  );
});

it("takes Edit to change a record, and Assign to give it another owner", async () => {
  const reader = await server.make.person(["Account VIEW,CREATE GLOBAL"]);
  const editor = await server.make.person(["Account VIEW,EDIT GLOBAL"]);
  await upsert(server.admin, "E-1", { name: "Kept" });
  const fail = (client: Client, input: object) => client.fail(op.UpsertAccountDocument, { externalId: "E-1", input });
  expect(await fail(reader, { name: "No" })).toMatchObject({ code: "FORBIDDEN" });
  expect(await fail(editor, { name: "No", ownerId: editor.id })).toMatchObject({ code: "FORBIDDEN" });
  expect((await upsert(editor, "E-1", { ownerId: server.adminId })).account.name).toBe("Kept");
});

it("makes one record of upserts that all found none", async () => {
  const requests = ["a", "b", "c", "d"].map((name) => () => upsert(server.admin, "R-1", { name }));
  const answers = await queuedBehind(server, "lock table accounts in share mode", requests);
  expect(new Set(answers.map(({ id }) => id)).size).toBe(1);
  expect(answers.map(({ created }) => created).sort()).toEqual([false, false, false, true]);
  expect(await server.sql("select version from accounts where ambit__external_id = 'R-1'")).toEqual([{ version: 4 }]);
});

it("gives way to a field of the same name, and goes on matching by its own", async () => {
  const { id } = await upsert(server.admin, "G-1", { name: "Old" });
  await server.admin.run(op.AddEntityFieldDocument, {
    entity: "Account",
    input: { name: "externalId", type: "INTEGER" },
  });
  const { upsertAccount } = await server.admin.run(`mutation {
    upsertAccount(externalId: "G-1", input: { externalId: 7 }) { id account { externalId ambitExternalId } } }`);
  expect(upsertAccount).toEqual({ id, account: { externalId: 7, ambitExternalId: "G-1" } });
});
