import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { Account, afterSave, beforeDelete } from "../../../src/index.js";
import * as op from "../../generated/graphql.js";
import { Client } from "../../support/client.js";
import { expectTrueCounts } from "../../support/counts.js";
import { uniqueName } from "../../support/fixtures.js";
import { startTestServer, useServer } from "../../support/server.js";
import { addNote, NOTE } from "../children/support.js";
import { queuedBehind } from "../directory/overlap.js";
import { auditor, kinds, story } from "../history/support.js";
import { connect, PATIENCE } from "../subscriptions/support.js";

const server = useServer({
  hooks: [
    afterSave(Account, ({ action, values, refuse }) => {
      if (action === "restore" && values?.name === "Stays deleted") refuse("name", "It stays deleted.");
    }),
    beforeDelete("Note", ({ values, refuse }) => {
      if (values?.name === "Pinned") refuse("name", "A note is pinned.");
    }),
  ],
});
beforeAll(() => server.admin.run(op.CreateEntityDocument, { input: NOTE }));

const remove = (...ids: string[]) => server.admin.run(op.DeleteRecordsDocument, { ids });
const restore = (id: string, ownerId?: string) => server.admin.run(op.RestoreRecordDocument, { id, ownerId });
const purge = (id: string) => server.admin.run(op.PurgeRecordDocument, { id });
const listed = async (client: Client, entity = "Account", search?: string) =>
  (await client.run(op.DeletedRecordsDocument, { entity, search })).deletedRecords.nodes;
const listedIds = async (...args: Parameters<typeof listed>) => (await listed(...args)).map(({ id }) => id);
const exists = async (id: string) => (await server.admin.run(op.NodeDocument, { id })).node !== null;
const rowOf = async (table: string, id: string) =>
  (
    await server.sql(`select (to_jsonb(t) - 'version' - 'updated_at')::text as row from ${table} t where id = $1`, [id])
  )[0];
const accountOf = async (id: string) =>
  (await server.sql("select account_id from contacts where id = $1", [id]))[0].account_id;
const createCustom = async (entity: string, values: object) =>
  (await server.admin.run(op.CreateCustomRecordDocument, { input: { entity, values } })).createCustomRecord.id;
const valuesOf = async (id: string) => (await server.admin.run(op.CustomRecordDocument, { id })).customRecord.values;
const define = async (...fields: op.FieldDefinitionInput[]) => {
  const name = uniqueName("Kept");
  await server.admin.run(op.CreateEntityDocument, { input: { name, ownershipType: "USER", fields } });
  return name;
};

describe("a restore", () => {
  it("brings back the whole row: values, steps, shares, and columns that were added by hand", async () => {
    await server.sql(`alter table opportunities add legacy jsonb default '{"a": null}',
      add shout text generated always as (upper(name)) stored, add number int generated always as identity`);
    const input = { amount: "123456789012345678901234567890.10", closeDate: "2030-01-31", description: 'a "b"\n\\' };
    const id = await server.make.record("Opportunity", input);
    const terms = { granteeId: await server.make.user(), expiresAt: "2999-01-01T00:00:00Z" };
    await server.admin.run(op.ShareOnTermsDocument, { id, ...terms, actions: ["VIEW", "EDIT"] });
    const { workflows } = await server.admin.run(op.WorkflowsDocument);
    const { name: workflow, transitions } = workflows.find(({ name }) => name === "opportunity_sales");
    await server.admin.run(op.PerformTransitionDocument, { id, workflow, transition: transitions[0].name });
    const before = await rowOf("opportunities", id);
    await remove(id);
    expect(await exists(id)).toBe(false);
    await restore(id);
    expect(await rowOf("opportunities", id)).toEqual(before);
    expect(await server.sql("select version from opportunities where id = $1", [id])).toEqual([{ version: 3 }]);
    expect(await listedIds(server.admin, "Opportunity")).toEqual([]);
    await expectTrueCounts(server.databaseUrl);
  });

  it("sets the references that are still empty, in hidden records too", async () => {
    const ann = await server.make.person(["Account VIEW,DELETE USER"]);
    const [accountId, other] = [
      await server.make.record("Account", { ownerId: ann.id }),
      await server.make.record("Account"),
    ];
    const [kept, moved] = [
      await server.make.record("Contact", { accountId }),
      await server.make.record("Contact", { accountId }),
    ];
    await ann.run(op.DeleteAccountDocument, { id: accountId });
    await server.admin.run(op.UpdateContactDocument, { id: moved, input: { accountId: other } });
    await ann.run(op.RestoreRecordDocument, { id: accountId });
    expect([await accountOf(kept), await accountOf(moved)]).toEqual([accountId, other]);
    expect((await story(server.admin, kept)).slice(1)).toEqual([
      ["UPDATED", { account: [accountId, null] }],
      ["UPDATED", { account: [null, accountId] }],
    ]);
  });

  it.each(
    ["a c", "c a", "ac"].flatMap((gone) => [
      [gone, "ac"],
      [gone, "ca"],
    ]),
  )(
    "joins an account and its contact again that were deleted as %j and restored as %j",
    async (deletions, restores) => {
      const a = await server.make.record("Account");
      const ids = { a, c: await server.make.record("Contact", { accountId: a }) };
      for (const together of deletions.split(" ")) await remove(...[...together].map((key) => ids[key]));
      for (const key of restores) await restore(ids[key]);
      expect(await accountOf(ids.c)).toBe(a);
    },
  );

  it("leaves out a purged target and a deleted grantee, as if the record had stayed", async () => {
    const [accountId, granteeId] = [await server.make.record("Account"), await server.make.user()];
    const id = await server.make.record("Contact", { accountId });
    await server.admin.run(op.ShareRecordDocument, { id, granteeId });
    await remove(id, accountId);
    await purge(accountId);
    await server.admin.run(op.DeleteUserDocument, { id: granteeId });
    await restore(id);
    expect(JSON.parse((await rowOf("contacts", id)).row)).toMatchObject({ account_id: null, shared_with: null });
  });

  it("is in the history and the events, which follow the latest deletion", async () => {
    const [ann, bob] = [await auditor(server, ["Account VIEW USER"]), await auditor(server, ["Account VIEW USER"])];
    const id = await server.make.record("Account", { name: "Twice", ownerId: ann.id });
    const [annSees, bobSees] = [await connect(ann).watch("Account"), await connect(bob).watch("Account")];
    await remove(id);
    expect(await annSees.brief()).toEqual([["REMOVED", id]]);
    await restore(id);
    expect(await annSees.brief()).toEqual([["ADDED", id]]);
    expect((await story(ann, id)).at(-1)).toEqual(["RESTORED", { name: [null, "Twice"], ownerId: [null, ann.id] }]);
    await server.admin.run(`mutation @atomic {
      deleteAccount(id: "${id}") { id } restoreRecord(id: "${id}", ownerId: "${bob.id}") { id } }`);
    expect([await annSees.brief(), (await bobSees.brief(2))[1]]).toEqual([[["REMOVED", id]], ["ADDED", id]]);
    await remove(id);
    await purge(id);
    expect(await kinds(ann, id)).toEqual([]);
    expect((await kinds(bob, id)).slice(-4)).toEqual(["RESTORED", "ASSIGNED", "DELETED", "PURGED"]);
  });

  it("keeps the reference of a record that is deleted at the same moment", async () => {
    const accountId = await server.make.record("Account");
    const id = await server.make.record("Contact", { accountId });
    await remove(accountId);
    await queuedBehind<unknown>(server, `select from contacts where id = '${id}' for update`, [
      () => remove(id),
      () => restore(accountId),
    ]);
    await restore(id);
    expect(await accountOf(id)).toBe(accountId);
  });

  it("leaves out a reference that was taken away at the moment of the deletion", async () => {
    const accountId = await server.make.record("Account");
    const id = await server.make.record("Contact", { accountId });
    await queuedBehind<unknown>(server, `select from contacts where id = '${id}' for update`, [
      () => server.admin.run(op.UpdateContactDocument, { id, input: { accountId: null } }),
      () => remove(accountId),
    ]);
    await restore(accountId);
    expect(await accountOf(id)).toBeNull();
  });

  it("happens once if two ask at the same moment", async () => {
    const id = await server.make.record("Account");
    await remove(id);
    const send = () => server.admin.send(op.RestoreRecordDocument, { id });
    const answers = await queuedBehind(server, `select from ambit__deleted_records where id = '${id}' for update`, [
      send,
      send,
    ]);
    expect(answers.flatMap(({ errors }) => errors)).toMatchObject([{ code: "NOT_FOUND" }]);
  });
});

describe("a restore that cannot be whole says why, and changes nothing", () => {
  const expectRefusal = async (id: string, cause: string, code = "CONFLICT") => {
    const copies = () => server.sql("select * from ambit__deleted_records order by id");
    const before = await copies();
    const error = await server.admin.fail(op.RestoreRecordDocument, { id });
    expect(error).toMatchObject({ code, message: expect.stringContaining(cause) });
    expect([await exists(id), await copies()]).toEqual([false, before]);
  };

  it("where its external id has been taken", async () => {
    const id = await server.make.record("Account", { externalId: "TAKEN" });
    await remove(id);
    const other = await server.make.record("Account", { externalId: "TAKEN" });
    await expectRefusal(id, "same externalId");
    await server.admin.run(op.UpdateAccountDocument, { id: other, input: { externalId: "taken" } });
    await restore(id);
  });

  it("where its owner has been deleted, until one with Assign names another", async () => {
    const [ownerId, ann] = [await server.make.user(), await server.make.person(["Account VIEW,DELETE ORGANIZATION"])];
    const id = await server.make.record("Account", { ownerId });
    const note = await addNote(server.admin, id);
    await remove(id);
    await server.admin.run(op.DeleteUserDocument, { id: ownerId });
    await expectRefusal(id, "owner");
    expect(await ann.fail(op.RestoreRecordDocument, { id, ownerId: ann.id })).toMatchObject({ code: "FORBIDDEN" });
    expect((await restore(id, ann.id)).restoreRecord.record.ownerId).toBe(ann.id);
    expect((await server.admin.run(op.NoteOwnerDocument, { id: note })).customRecord.ownerId).toBe(ann.id);
  });

  it("where its option or its step has been removed", async () => {
    const entity = await define({ name: "size", type: "SELECT", options: ["S", "L"] });
    const setOptions = (options: string[]) =>
      server.admin.run(op.UpdateEntityFieldDocument, { entity, name: "size", input: { options } });
    const setSteps = (steps: string[]) =>
      server.admin.run(op.UpdateWorkflowDocument, { name: "sizing", input: { steps } });
    await server.admin.run(op.CreateWorkflowDocument, {
      input: { name: "sizing", entity, steps: ["new", "old"], transitions: [] },
    });
    const id = await createCustom(entity, { size: "L" });
    await remove(id);
    await setOptions(["S"]);
    await expectRefusal(id, "removed from size");
    await setOptions(["S", "L"]);
    await setSteps(["old"]);
    await expectRefusal(id, "removed from sizing");
    await setSteps(["old", "new"]);
    await restore(id);
    const { customRecord } = await server.admin.run(`{ customRecord(id: "${id}") { workflows { step } } }`);
    expect(customRecord.workflows).toEqual([{ step: "new" }]);
  });

  it("where its step is removed at the same moment", async () => {
    const [entity, name] = [await define({ name: "name", type: "STRING" }), "aging"];
    await server.admin.run(op.CreateWorkflowDocument, {
      input: { name, entity, steps: ["new", "old"], transitions: [{ name: "age", from: ["new"], to: "old" }] },
    });
    const id = await createCustom(entity, {});
    await server.admin.run(op.PerformTransitionDocument, { id, workflow: name, transition: "age" });
    await remove(id);
    const [{ errors }] = await queuedBehind(
      server,
      `select from ambit__deleted_records where id = '${id}' for update`,
      [() => server.admin.send(op.RestoreRecordDocument, { id })],
      async () => {
        await server.admin.run(op.UpdateWorkflowDocument, { name, input: { steps: ["new"], transitions: [] } });
      },
    );
    expect([errors[0]?.code, await exists(id)]).toEqual(["CONFLICT", false]);
  });

  it("where a constraint of the table or a hook refuses it", async () => {
    const [product, account] = [
      await server.make.record("Product", { name: "Banned" }),
      await server.make.record("Account", { name: "Stays deleted" }),
    ];
    await remove(product, account);
    await server.sql("alter table products add check (name <> 'Banned')");
    await expectRefusal(product, "constraints");
    await expectRefusal(account, "stays deleted", "BAD_USER_INPUT");
  });
});

describe("children", () => {
  it("go and come back with their parent, but not those that were deleted before", async () => {
    const account = await server.make.record("Account");
    const [early, late, named] = [
      await addNote(server.admin, account),
      await addNote(server.admin, account),
      await addNote(server.admin, account),
    ];
    const link = await createCustom(await define({ name: "note", type: "REFERENCE", target: "Note" }), { note: late });
    await remove(early);
    await remove(named, account);
    expect([await listedIds(server.admin, "Note"), await valuesOf(link)]).toEqual([[], { note: null }]);
    expect(await server.admin.fail(op.RestoreRecordDocument, { id: late })).toMatchObject({ code: "CONFLICT" });
    await restore(account);
    expect([await exists(early), await exists(late), await exists(named)]).toEqual([false, true, true]);
    expect([await listedIds(server.admin, "Note"), await valuesOf(link)]).toEqual([[early], { note: late }]);
    expect(await kinds(server.admin, late)).toEqual(["CREATED", "DELETED", "REFUSED", "RESTORED"]);
    await remove(account);
    await purge(account);
    expect(await server.sql("select from ambit__deleted_records where parent_id = $1", [account])).toEqual([]);
  });

  it("are all kept and restored, however many there are", async () => {
    const account = await server.make.record("Account");
    const inputs = Array.from({ length: 600 }, () => ({ values: { account } }));
    for (const part of [inputs, inputs])
      await server.admin.run(op.CreateCustomRecordsDocument, { entity: "Note", inputs: part });
    await remove(account);
    await restore(account);
    expect(
      (await server.admin.run(`{ account(id: "${account}") { notes { totalCount } } }`)).account.notes.totalCount,
    ).toBe(1200);
  });

  it("are judged by their parent as it is today", async () => {
    const lines = ["Account VIEW USER", "Note VIEW,DELETE USER"];
    const [ann, bob] = [await server.make.person(lines), await server.make.person(lines)];
    const account = await server.make.record("Account", { ownerId: ann.id });
    const id = await addNote(server.admin, account);
    await remove(id);
    await server.admin.run(op.AssignRecordDocument, { id: account, ownerId: bob.id });
    expect([await listedIds(ann, "Note"), await listedIds(bob, "Note")]).toEqual([[], [id]]);
    expect((await bob.run(op.RestoreRecordDocument, { id })).restoreRecord.record.ownerId).toBe(bob.id);
  });

  it("name their parent's item when a hook refuses their deletion", async () => {
    const ids = [await server.make.record("Account"), await server.make.record("Account")];
    await createCustom("Note", { account: ids[1], name: "Pinned" });
    expect(await server.admin.fail(op.DeleteRecordsDocument, { ids })).toMatchObject({ index: 1, field: "name" });
    expect(await exists(ids[0])).toBe(true);
  });
});

describe("the list", () => {
  it("holds what Delete reaches, latest first, with hidden fields masked", async () => {
    const ann = await server.make.person([
      "Contact VIEW ORGANIZATION",
      "Contact DELETE USER",
      "Contact.firstName VIEW NONE",
    ]);
    const input = { firstName: "Secret", lastName: "Known", accountId: await server.make.record("Account") };
    const ids = [];
    for (const ownerId of [ann.id, server.adminId, ann.id])
      ids.push(await server.make.record("Contact", { ...input, ownerId }));
    for (const id of ids) await remove(id);
    const nodes = await listed(ann, "Contact");
    const seen = {
      title: "Known",
      ownerName: ann.username,
      values: { firstName: null, lastName: "Known", account: null },
    };
    expect(nodes).toMatchObject([ids[2], ids[0]].map((id) => ({ id, ...seen })));
    expect(Date.parse(nodes[0].expiresAt) - Date.parse(nodes[0].deletedAt)).toBe(30 * 86_400_000);
    expect([await listedIds(ann, "Contact", "secret"), await listedIds(ann, "Contact", "kno")]).toEqual([
      [],
      [ids[2], ids[0]],
    ]);
    const page = async (after?: string) =>
      (await ann.run(op.DeletedRecordsDocument, { entity: "Contact", first: 1, after })).deletedRecords;
    expect(await page((await page()).pageInfo.endCursor)).toMatchObject({ totalCount: 2, nodes: [{ id: ids[0] }] });

    for (const document of [op.RestoreRecordDocument, op.PurgeRecordDocument]) {
      const attempts = [ids[1], `${ids[1].slice(0, 24)}000000000000`, input.accountId, ann.id, "none"];
      const errors = await Promise.all(attempts.map((id) => ann.fail(document as never, { id })));
      expect(errors).toEqual(attempts.map(() => ({ ...errors[0], code: "NOT_FOUND" })));
    }
  });

  it("is refused for the directory, and while viewing as a user", async () => {
    expect(await server.admin.fail(op.DeletedRecordsDocument, { entity: "User" })).toMatchObject({ field: "entity" });
    const { viewAs } = await server.admin.run(op.ViewAsDocument, { userId: await server.make.user() });
    const error = await new Client(server.url, viewAs.token).fail(op.DeletedRecordsDocument, { entity: "Account" });
    expect(error.code).toBe("FORBIDDEN");
  });
});

describe("a copy is erased", () => {
  const copiesOf = (id: string) =>
    server.sql("select data from ambit__deleted_records where $1 in (id, parent_id)", [id]);

  it("when its time is up, and is out of reach from that moment", async () => {
    const [old, young] = [await server.make.record("Account"), await server.make.record("Account")];
    await addNote(server.admin, old);
    await remove(old, young);
    const age = "update ambit__deleted_records set deleted_at = now() - $2::interval where id = $1";
    await server.sql(age, [old, "721 hours"]);
    await server.sql(age, [young, "719 hours"]);
    expect((await listedIds(server.admin)).filter((id) => [old, young].includes(id))).toEqual([young]);
    expect(await server.admin.fail(op.RestoreRecordDocument, { id: old })).toMatchObject({ code: "NOT_FOUND" });
    const other = await startTestServer({ env: { DATABASE_URL: server.databaseUrl } });
    onTestFinished(() => other.stop());
    await expect.poll(() => copiesOf(old), PATIENCE).toEqual([]);
    expect(await copiesOf(young)).toHaveLength(1);
  });

  it("with its field, its entity or its organization, none of which it holds up", async () => {
    const entity = await define({ name: "name", type: "STRING" }, { name: "secret", type: "STRING" });
    const id = await createCustom(entity, { secret: "to be forgotten" });
    const organizationId = await server.make.organization();
    const product = await server.make.record("Product", { organizationId });
    await remove(id, product);
    await server.admin.run(op.RemoveEntityFieldDocument, { entity, name: "secret" });
    expect((await copiesOf(id)).map((copy) => JSON.stringify(copy).includes("forgotten"))).toEqual([false]);
    await server.admin.run(op.DeleteEntityDocument, { name: entity });
    await server.admin.run(op.DeleteOrganizationDocument, { id: organizationId });
    expect([await copiesOf(id), await copiesOf(product)]).toEqual([[], []]);
  });
});

describe("a reference that refuses its target's deletion", () => {
  const reference = { name: "account", type: "REFERENCE", target: "Account", required: true } as const;

  it("holds from a hidden record too, and a required one without it is cleared", async () => {
    const entity = await define(reference);
    const ann = await server.make.person(["Account VIEW,DELETE ORGANIZATION"]);
    const [free, account] = [await server.make.record("Account"), await server.make.record("Account")];
    const id = await createCustom(entity, { account });
    const set = (onDelete: op.OnDelete) =>
      server.admin.run(op.UpdateEntityFieldDocument, { entity, name: "account", input: { onDelete } });
    const described = async () => {
      const { entities } = await server.admin.run("{ entities { name fields { onDelete } } }");
      return entities.find(({ name }) => name === entity).fields[0].onDelete;
    };
    expect(await described()).toBe("CLEAR");
    await set("REFUSE");
    expect(await described()).toBe("REFUSE");
    const refusal = { code: "CONFLICT", message: expect.stringContaining(`${entity} records refer`) };
    expect(await ann.fail(op.DeleteAccountDocument, { id: account })).toMatchObject(refusal);
    expect(await ann.fail(op.DeleteRecordsDocument, { ids: [free, account] })).toMatchObject({ ...refusal, index: 1 });
    expect([await exists(free), await valuesOf(id)]).toEqual([true, { account }]);
    await set("CLEAR");
    await remove(account);
    expect(await valuesOf(id)).toEqual({ account: null });
  });

  it("lets both go together, and comes back only after its target", async () => {
    const account = await server.make.record("Account");
    const id = await createCustom(await define({ ...reference, onDelete: "REFUSE" }), { account });
    await remove(account, id);
    expect((await server.admin.fail(op.RestoreRecordDocument, { id })).message).toContain("must be restored first");
    await restore(account);
    await restore(id);
    expect(await valuesOf(id)).toEqual({ account });
  });

  it("protects a user, and a child's parent", async () => {
    const [user, account] = [await server.make.user(), await server.make.record("Account")];
    const entity = await define(
      { name: "user", type: "REFERENCE", target: "User", onDelete: "REFUSE" },
      { name: "note", type: "REFERENCE", target: "Note", onDelete: "REFUSE" },
    );
    await createCustom(entity, { user, note: await addNote(server.admin, account) });
    expect(await server.admin.fail(op.DeleteUserDocument, { id: user })).toMatchObject({ code: "CONFLICT" });
    expect(await server.admin.fail(op.DeleteRecordsDocument, { ids: [account] })).toMatchObject({
      code: "CONFLICT",
      index: 0,
    });
  });

  it("meets a reference that is made at the same moment", async () => {
    const [entity, account] = [await define({ ...reference, onDelete: "REFUSE" }), await server.make.record("Account")];
    const answers = await queuedBehind(server, `select from accounts where id = '${account}' for update`, [
      () => server.admin.send(op.CreateCustomRecordDocument, { input: { entity, values: { account } } }) as never,
      () => server.admin.send(op.DeleteAccountDocument, { id: account }),
    ]);
    expect(answers.flatMap(({ errors }) => errors)).toMatchObject([{ code: "CONFLICT" }]);
  });

  it("is only for a reference, and not for a parent", async () => {
    const input = { onDelete: "REFUSE" } as const;
    for (const name of ["hours", "account"]) {
      const error = await server.admin.fail(op.UpdateEntityFieldDocument, { entity: "Note", name, input });
      expect(error).toMatchObject({ code: "BAD_USER_INPUT", field: "onDelete" });
    }
    const child = { ...NOTE, name: "Clingy", fields: [{ ...reference, ...input }] };
    expect(await server.admin.fail(op.CreateEntityDocument, { input: child })).toMatchObject({ field: "parent" });
  });
});
