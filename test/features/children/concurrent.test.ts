import { beforeAll, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { useServer } from "../../support/server.js";
import { outcome } from "../auth/support.js";
import { queuedBehind } from "../directory/overlap.js";
import { EDIT } from "../sharing-rules/support.js";
import { addNote, editNote, NOTE, ownerOf, sendNote } from "./support.js";

const server = useServer();
beforeAll(() => server.admin.run(op.CreateEntityDocument, { input: NOTE }));

/** Runs the two requests so that both wait for the account, and get it in the given order. */
const inOrder = (account: string, ...requests: (() => Promise<string>)[]) =>
  queuedBehind(server, `select from accounts where id = '${account}' for update`, requests);

const notesOf = async (account: string) =>
  (await server.admin.run(`{ notes(filter: { accountId: { eq: "${account}" } }) { totalCount } }`)).notes.totalCount;

it.each([
  ["before", ["ok", "ok"], 1],
  ["after", ["ok", "NOT_FOUND"], 0],
])("judges a child that is added just %s its parent's share is ended", async (when, answers, count) => {
  const { admin, make } = server;
  const [ann, id] = [await make.person(["Account VIEW USER", "Note CREATE USER"]), await make.record("Account")];
  await admin.run(op.ShareOnTermsDocument, { id, granteeId: ann.id, actions: EDIT });
  const requests = [
    () => outcome(sendNote(ann, id)),
    () => outcome(admin.send(op.UnshareRecordDocument, { id, granteeId: ann.id })),
  ];
  expect(await inOrder(id, ...(when === "before" ? requests : requests.reverse()))).toEqual(answers);
  expect(await notesOf(id)).toBe(count);
});

it.each([
  ["before", ["ok", "ok"], ["CREATED", "UPDATED", "DELETED"]],
  ["after", ["ok", "NOT_FOUND"], ["CREATED", "REFUSED"]],
])("deletes or keeps a child that moves to a parent just %s that is deleted", async (when, answers, history) => {
  const { admin, make } = server;
  const [note, account] = [await addNote(admin, await make.record("Account")), await make.record("Account")];
  const requests = [
    () => outcome(editNote(admin, note, { account })),
    () => outcome(admin.send(op.DeleteAccountDocument, { id: account })),
  ];
  const hold =
    when === "before" ? "lock history in share mode" : `select from accounts where id = '${account}' for update`;
  expect(await queuedBehind(server, hold, when === "before" ? requests : requests.reverse())).toEqual(answers);
  const entries = await admin.run(op.HistoryDocument, { filter: { recordId: { eq: note } } });
  expect(entries.history.nodes.map(({ kind }) => kind).reverse()).toEqual(history);
});

it("leaves a child with its new parent's owner if its old parent is assigned while it moves", async () => {
  const { admin, make } = server;
  const [annId, bobId] = [await make.user(), await make.user()];
  const [from, to] = [await make.record("Account"), await make.record("Account", { ownerId: annId })];
  const note = await addNote(admin, from);
  const answers = await inOrder(
    to,
    () => outcome(editNote(admin, note, { account: to })),
    () => outcome(admin.send(op.AssignRecordDocument, { id: from, ownerId: bobId })),
  );
  expect([...answers, await ownerOf(admin, note)]).toEqual(["ok", "ok", annId]);
});

it("completes both a hand-over and a move between its records, though they lock in opposite orders", async () => {
  const { admin, make } = server;
  const [fromUserId, toUserId] = [await make.user(), await make.user()];
  const owned = () => make.record("Account", { ownerId: fromUserId });
  const [from, to] = [await owned(), await owned()];
  const note = await addNote(admin, from);
  const answers = await inOrder(
    to,
    () => outcome(admin.send(op.TransferRecordsDocument, { fromUserId, toUserId })),
    () => outcome(editNote(admin, note, { account: to })),
  );
  expect([...answers, await ownerOf(admin, note), await notesOf(to)]).toEqual(["ok", "ok", toUserId, 1]);
});
