import { beforeAll, describe, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";
import { useServer } from "../../support/server.js";
import { expireShares, SOON } from "../../support/shares.js";
import { outcome } from "../auth/support.js";
import { queuedBehind } from "../directory/overlap.js";
import { exportCsv, importCsv, refused, stored, TRANSFERS } from "../import-export/support.js";
import { createRule, EDIT } from "../sharing-rules/support.js";
import { connect } from "../subscriptions/support.js";
import { addNote, editNote, NOTE, noteIds, ownerOf, sendNote } from "./support.js";

const server = useServer();
beforeAll(() => server.admin.run(op.CreateEntityDocument, { input: NOTE }));

const WRITER = ["Account VIEW USER", "Note VIEW,CREATE,EDIT,DELETE USER"];
const share = (id: string, granteeId: string, terms = {}) =>
  server.admin.run(op.ShareOnTermsDocument, { id, granteeId, ...terms });
const assign = (id: string, ownerId: string) => server.admin.send(op.AssignRecordDocument, { id, ownerId });
const historyOf = async (client: Client, id: string) =>
  (await client.run(op.HistoryDocument, { filter: { recordId: { eq: id } } })).history.nodes.reverse();

async function accountWithNote(input = {}) {
  const account = await server.make.record("Account", input);
  return { account, note: await addNote(server.admin, account) };
}

describe("an action on a child", () => {
  it.each([
    [WRITER, "own", "VIEW CREATE EDIT DELETE"],
    [WRITER, "nothing", ""],
    [WRITER, "share", "VIEW"],
    [WRITER, "edit share", "VIEW CREATE EDIT"],
    [WRITER, "rule", "VIEW"],
    [WRITER, "edit rule", "VIEW CREATE EDIT"],
    [WRITER, "ended share", ""],
    [["Note VIEW,CREATE,EDIT,DELETE GLOBAL"], "own", ""],
    [["Note VIEW,CREATE,EDIT,DELETE GLOBAL"], "edit share", ""],
    [["Account VIEW USER", "Note VIEW,CREATE,EDIT,DELETE GLOBAL"], "nothing", ""],
    [["Account VIEW USER", "Note VIEW,CREATE,EDIT,DELETE GLOBAL"], "share", "VIEW CREATE EDIT DELETE"],
    [["Account VIEW,EDIT GLOBAL", "Note VIEW,CREATE,EDIT,DELETE USER"], "nothing", ""],
    [["Account VIEW,EDIT GLOBAL", "Note VIEW USER"], "edit share", "VIEW"],
    [["Account VIEW GLOBAL", "Note CREATE USER"], "edit share", "CREATE"],
  ])("with %j and %s of the parent allows [%s]", async (lines, grant, expected) => {
    const person = await server.make.person(lines);
    const { account, note } = await accountWithNote(grant === "own" ? { ownerId: person.id } : {});
    const actions = grant.startsWith("edit") ? EDIT : undefined;
    if (grant.endsWith("share"))
      await share(account, person.id, { actions, expiresAt: grant === "ended share" ? SOON : null });
    if (grant.endsWith("rule")) await createRule(server.admin, person.id, { id: { eq: account } }, { actions });
    if (grant === "ended share") await expireShares(server);

    const all = ["VIEW", "CREATE", "EDIT", "DELETE"] as const;
    const ask = async (action: op.Action) => {
      const { explainAccess } = await server.admin.run(op.ExplainAccessDocument, {
        recordId: note,
        action,
        userId: person.id,
      });
      const { whoCanAccess } = await server.admin.run(op.WhoCanAccessDocument, { recordId: note, action, first: 500 });
      expect(whoCanAccess.nodes.some(({ userId }) => userId === person.id)).toBe(explainAccess.allowed);
      return explainAccess.allowed;
    };
    const explained = await Promise.all(all.map(ask));
    const done = [
      (await noteIds(person)).includes(note),
      (await outcome(sendNote(person, account))) === "ok",
      (await outcome(editNote(person, note, { hours: 1 }))) === "ok",
      (await outcome(person.send(op.DeleteCustomRecordDocument, { id: note }))) === "ok",
    ];
    expect(all.filter((_, index) => done[index]).join(" ")).toBe(expected);
    expect(explained).toEqual(done);
  });

  it("is explained by the parent", async () => {
    const person = await server.make.person(["Note VIEW GLOBAL"]);
    const { account, note } = await accountWithNote();
    await share(account, person.id);
    const { explainAccess } = await server.admin.run(op.ExplainAccessDocument, {
      recordId: note,
      action: "VIEW",
      userId: person.id,
    });
    expect(explainAccess.reasons.map(({ message }) => message)).toEqual(
      expect.arrayContaining([
        expect.stringMatching(/^Every Note has the owner and the shares of its Account/),
        expect.stringMatching(/^This Note's Account is shared with user\d+, but/),
        expect.stringMatching(/has None for View on Account\.$/),
      ]),
    );
  });

  it("cannot be Assign or Share, nor name an owner", async () => {
    const { admin, make } = server;
    const [{ account, note }, userId] = [await accountWithNote(), await make.user()];
    expect([
      await outcome(assign(note, userId)),
      await outcome(admin.send(op.ShareRecordDocument, { id: note, granteeId: userId })),
      await outcome(sendNote(admin, account, { ownerId: userId })),
      await outcome(editNote(admin, note, { account: null })),
      await outcome(admin.send(op.OwnerChoicesDocument, { entity: "Note", action: "CREATE" })),
    ]).toEqual(Array(5).fill("BAD_USER_INPUT"));
    await expect(make.role(["Note SHARE USER"])).rejects.toThrow(/has no action SHARE/);
    await expect(make.role(["Note.account VIEW NONE"])).rejects.toThrow(/cannot be hidden/);
  });

  it("moves it only with Edit under both parents, and within its organization", async () => {
    const { admin, make } = server;
    const person = await make.person(WRITER);
    const { note } = await accountWithNote({ ownerId: person.id });
    const account = await make.record("Account");
    const move = () => outcome(editNote(person, note, { account }));
    expect(await move()).toBe("NOT_FOUND");
    await share(account, person.id);
    expect(await move()).toBe("FORBIDDEN");
    await share(account, person.id, { actions: EDIT });
    expect([await move(), await ownerOf(admin, note)]).toEqual(["ok", server.adminId]);
    expect((await historyOf(admin, note)).at(-1).changes.map(({ field }) => field)).toEqual(["account", "ownerId"]);
    const abroad = await make.record("Account", { organizationId: await make.organization() });
    expect(await outcome(editNote(admin, note, { account: abroad }))).toBe("BAD_USER_INPUT");
  });
});

describe("a child's owner", () => {
  it("follows an assignment, a hand-over, an import and plain SQL", async () => {
    const { admin, make } = server;
    const [ann, bob] = [await make.person(WRITER), await make.person(WRITER)];
    const { account, note } = await accountWithNote();
    const changes = [
      () => assign(account, ann.id),
      () => admin.run(op.TransferRecordsDocument, { fromUserId: ann.id, toUserId: bob.id }),
      () => importCsv(admin, "Account", ["Ambit ID,owner", `${account},${ann.username}`]),
      () => server.sql("update accounts set owner_id = $1 where id = $2", [bob.id, account]),
    ];
    for (const [index, change] of changes.entries()) {
      await change();
      expect([await noteIds(ann), await noteIds(bob)]).toEqual(index % 2 === 0 ? [[note], []] : [[], [note]]);
    }
  });

  it.each([
    ["after", ["NOT_FOUND", "NOT_FOUND"]],
    ["before", ["ok", "ok"]],
  ])("is right where the child is added or moved just %s its parent gets another owner", async (order, expected) => {
    const { admin, make } = server;
    const [ann, bobId] = [await make.person(WRITER), await make.user()];
    const [{ account }, { note }] = [
      await accountWithNote({ ownerId: ann.id }),
      await accountWithNote({ ownerId: ann.id }),
    ];
    const writes = [() => outcome(sendNote(ann, account)), () => outcome(editNote(ann, note, { account }))];
    const assigning = () => outcome(assign(account, bobId));
    // The first lock holds the writes before they read the parent. The second holds them once they have checked it.
    const answers =
      order === "after"
        ? await queuedBehind(server, `update accounts set owner_id = '${bobId}' where id = '${account}'`, writes)
        : await queuedBehind(server, "lock history in share mode", [...writes, assigning]);
    expect(answers.slice(0, 2)).toEqual(expected);
    const { notes } = await admin.run(`{ notes(filter: { accountId: { eq: "${account}" } }) { nodes { ownerId } } }`);
    expect(notes.nodes).toEqual(Array(order === "after" ? 1 : 3).fill({ ownerId: bobId }));
  });
});

it("deletes hidden children with their parent, clears references to them, and keeps their history", async () => {
  const { admin, make } = server;
  const input = { name: "lastNote", type: "REFERENCE", target: "Note" } as const;
  await admin.run(op.AddEntityFieldDocument, { entity: "Contact", input });
  const person = await make.person(["Account VIEW,DELETE USER"]);
  const reader = await make.person(WRITER, {}, { capabilities: ["VIEW_AUDIT"] });
  const { account, note } = await accountWithNote({ ownerId: person.id });
  const contact = await make.record("Contact", { lastNoteId: note });
  await share(account, reader.id);
  const watch = await connect(reader).watch("Note");
  await person.run(op.DeleteAccountDocument, { id: account });
  expect(await watch.brief()).toEqual([["REMOVED", note]]);
  expect(await noteIds(admin)).not.toContain(note);
  expect((await historyOf(reader, note)).map(({ kind }) => kind)).toEqual(["CREATED", "DELETED"]);
  expect((await historyOf(admin, contact)).at(-1).changes).toEqual([
    { field: "lastNote", oldValue: note, newValue: null },
  ]);
});

it("closes a deleted child's history when its parent's share ends", async () => {
  const reader = await server.make.person(WRITER, {}, { capabilities: ["VIEW_AUDIT"] });
  const { account, note } = await accountWithNote();
  await share(account, reader.id);
  await server.admin.run(op.DeleteCustomRecordDocument, { id: note });
  expect(await historyOf(reader, note)).toHaveLength(2);
  await server.admin.run(op.UnshareRecordDocument, { id: account, granteeId: reader.id });
  expect(await historyOf(reader, note)).toEqual([]);
});

describe("a subscriber to children", () => {
  it("learns when a parent's owner, share or values, or a move, bring one into view or take it out", async () => {
    const { admin, adminId, make } = server;
    const person = await make.person(WRITER);
    await createRule(admin, person.id, { phone: { eq: "42" } });
    const [{ account, note }, own] = [await accountWithNote(), await make.record("Account", { ownerId: person.id })];
    const live = connect(person);
    const watches = [await live.watch("Note"), await live.watch("Note", note)];
    const setPhone = (phone: string) => admin.run(op.UpdateAccountDocument, { id: account, input: { phone } });
    const steps: [() => Promise<unknown>, ...string[]][] = [
      [() => assign(account, person.id), "ADDED"],
      [() => assign(account, adminId), "REMOVED"],
      [() => setPhone("1").then(() => share(account, person.id)), "ADDED"],
      [() => setPhone("2").then(async () => assign(account, await make.user())), "UPDATED", "ownerId"],
      [() => admin.run(op.UnshareRecordDocument, { id: account, granteeId: person.id }), "REMOVED"],
      [() => editNote(admin, note, { hours: 1 }).then(() => setPhone("42")), "ADDED"],
      [() => editNote(admin, note, { hours: 2 }), "UPDATED", "hours"],
      [() => setPhone("3"), "REMOVED"],
      [() => editNote(admin, note, { account: own }), "ADDED"],
      [() => editNote(admin, note, { account }), "REMOVED"],
    ];
    for (const [change, kind, ...fields] of steps) {
      await change();
      for (const watch of watches) {
        // An edit that is judged only after the next step has opened the record arrives as UPDATED.
        let [event] = await watch.brief();
        if (kind === "ADDED" && event.at(-1) === "hours") [event] = await watch.brief();
        expect(event).toEqual([kind, note, ...fields]);
      }
    }
  });

  it("is told of the children that a parent had when it was lost, however late", async () => {
    const { admin, make } = server;
    const person = await make.person(WRITER);
    const [{ account, note }, marker] = [await accountWithNote(), await make.record("Account", { ownerId: person.id })];
    await share(account, person.id);
    const watch = await connect(person).watch("Note");
    await admin.run(`mutation {
      unshareRecord(id: "${account}", granteeId: "${person.id}") { id }
      deleteNote(id: "${note}") { id }
      createNote(input: { accountId: "${account}" }) { id }
    }`);
    const last = await addNote(admin, marker);
    expect(await watch.brief(2)).toEqual([
      ["REMOVED", note],
      ["ADDED", last],
    ]);
  });

  it("gets SYNC for a parent with very many children, all of which go when it does", async () => {
    const { admin, make } = server;
    const [person, account] = [await make.person(WRITER), await make.record("Account")];
    expect(await importCsv(admin, "Note", ["account", ...Array(1001).fill(account)])).toMatchObject(stored(1001));
    const watch = await connect(person).watch("Note");
    await share(account, person.id);
    expect(await watch.brief()).toEqual([["SYNC", null]]);
    watch.stop();
    await admin.run(op.DeleteAccountDocument, { id: account });
    expect(await noteIds(person)).toEqual([]);
  });
});

it("imports and exports children by their parents' rights", async () => {
  const { admin, make } = server;
  const person = await make.person(WRITER, {}, TRANSFERS);
  const [open, closed] = [
    await make.record("Account", { name: "Open" }),
    await make.record("Account", { name: "Closed" }),
  ];
  await share(open, person.id, { actions: EDIT });
  await share(closed, person.id);
  await addNote(admin, await make.record("Account"));
  expect(await importCsv(person, "Note", ["name,account", "No,Closed"])).toEqual(
    refused([2, "account", /Create on Note/]),
  );
  expect(await importCsv(person, "Note", ["name,account,owner", "Yes,Open,somebody"])).toMatchObject(stored(1));
  const { rows, text } = await exportCsv(person, "Note");
  expect(rows).toMatchObject([{ name: "Yes" }]);
  expect(await importCsv(person, "Note", text.replace("Yes", "Changed"))).toMatchObject(stored(0, 1));
  const reowned = ["Ambit ID,owner", `${(await noteIds(person))[0]},${person.username}`];
  expect(await importCsv(person, "Note", reowned)).toEqual(
    refused([2, "owner", /owner and the organization of its Account/]),
  );
});

describe("the definition of a child", () => {
  const define = (change: Partial<op.CreateEntityInput>, reference = {}) => {
    const fields = [{ name: "up", type: "REFERENCE", target: "Account", required: true, ...reference } as const];
    const input = { name: "Child", ownershipType: "USER", parent: "up", fields, ...change } as const;
    return server.admin.send(op.CreateEntityDocument, { input });
  };

  it.each<[Partial<op.CreateEntityInput>, object, RegExp]>([
    [{ parent: "other" }, {}, /required REFERENCE/],
    [{}, { required: false }, /required REFERENCE/],
    [{}, { target: "User" }, /another CRM or custom entity/],
    [{}, { target: "Child" }, /another CRM or custom entity/],
    [{}, { target: "Note" }, /A child cannot be a parent/],
    [{}, { target: "Campaign" }, /ownership is BUSINESS_UNIT/],
  ])("is refused with %j and %j", async (change, reference, message) => {
    const { errors } = await define(change, reference);
    expect(errors).toMatchObject([
      { code: "BAD_USER_INPUT", field: "parent", message: expect.stringMatching(message) },
    ]);
  });

  it("keeps its parent field", async () => {
    const field = { entity: "Note", name: "account" };
    expect([
      await outcome(server.admin.send(op.RemoveEntityFieldDocument, { ...field, confirmDataLoss: true })),
      await outcome(server.admin.send(op.UpdateEntityFieldDocument, { ...field, input: { required: false } })),
    ]).toEqual(["BAD_USER_INPUT", "BAD_USER_INPUT"]);
  });

  it.each([
    ["Account", "USER"],
    ["Product", "ORGANIZATION"],
    ["Industry", "NONE"],
  ] as const)("can be under %s, and leaves that working when it is deleted", async (target, ownershipType) => {
    const { admin, make } = server;
    expect((await define({ ownershipType }, { target })).errors).toEqual([]);
    const up = await make.record(target);
    await admin.run(op.CreateCustomRecordDocument, { input: { entity: "Child", values: { up } } });
    await admin.run(`mutation { delete${target}(id: "${up}") { id } }`);
    await admin.run(op.DeleteEntityDocument, { name: "Child" });
    expect(await outcome(assign(await make.record("Account"), await make.user()))).toBe("ok");
  });
});
