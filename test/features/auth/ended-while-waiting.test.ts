import { expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";
import { PASSWORD } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";
import { queuedBehind } from "../directory/overlap.js";
import { importCsv } from "../import-export/support.js";
import { issueKey, outcome } from "./support.js";

const server = useServer();

const DIRECTORY_LOCK = "select from access_state for update";
const RECOVERED = "a password of my own";
const CHANGE = `mutation { changePassword(currentPassword: "${PASSWORD}", newPassword: "${RECOVERED}") }`;
const helpDesk = () =>
  server.make.person(
    ["User VIEW,CREATE,EDIT ORGANIZATION"],
    {},
    { capabilities: ["MANAGE_PASSWORDS", "MANAGE_API_KEYS"] },
  );

it.each<[string, (caller: Client, id: string) => ReturnType<Client["send"]>]>([
  ["setPassword", (caller, id) => caller.send(op.SetPasswordDocument, { id, password: PASSWORD })],
  ["createPasswordLink", (caller, id) => caller.send(op.CreatePasswordLinkDocument, { id })],
  ["createApiKey", (caller) => caller.send(op.CreateApiKeyDocument, { input: { name: "Spare" } })],
  ["createUser", (caller) => caller.send('mutation @atomic { createUser(input: { username: "spare" }) { id } }')],
])("refuses %s from a login that a new password ended while the request waited", async (_, request) => {
  const old = await helpDesk();
  const outcomes = await queuedBehind(server, DIRECTORY_LOCK, [
    () => outcome(server.admin.send(op.SetPasswordDocument, { id: old.id, password: RECOVERED })),
    () => outcome(request(old, old.id)),
  ]);
  expect(outcomes).toEqual(["ok", "UNAUTHENTICATED"]);
});

it("refuses a key that was revoked while its request waited", async () => {
  const [key, id] = [await issueKey(server.admin), await server.make.user()];
  const outcomes = await queuedBehind(server, DIRECTORY_LOCK, [
    () => outcome(server.admin.send(op.RevokeApiKeyDocument, { id: key.id })),
    () => outcome(key.send(op.SetPasswordDocument, { id, password: PASSWORD })),
  ]);
  expect(outcomes).toEqual(["ok", "UNAUTHENTICATED"]);
});

it("refuses an import of users whose key was revoked while it waited", async () => {
  const key = await issueKey(server.admin);
  const outcomes = await queuedBehind<unknown>(server, DIRECTORY_LOCK, [
    () => outcome(server.admin.send(op.RevokeApiKeyDocument, { id: key.id })),
    async () => (await importCsv(key, "User", ["username", "latecomer"])).status,
  ]);
  expect(outcomes).toEqual(["ok", 401]);
});

it("ends a link that another login was making while the user changed their password", async () => {
  const old = await helpDesk();
  const own = await server.admin.login(old.username, PASSWORD);
  const outcomes = await queuedBehind(server, "lock table history", [
    () => outcome(old.send(op.CreatePasswordLinkDocument, { id: old.id })),
    () => outcome(own.send(CHANGE)),
  ]);
  expect(outcomes).toEqual(["ok", "ok"]);
  expect(await server.sql("select from ambit__password_links where user_id = $1", [old.id])).toEqual([]);
});
