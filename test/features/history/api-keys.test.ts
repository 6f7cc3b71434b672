import { expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { issueKey } from "../auth/support.js";
import { useServer } from "../../support/server.js";
import { importCsv } from "../import-export/support.js";
import { auditor, entries } from "./support.js";

const server = useServer();

const keysIn = (found) => found.map((entry) => [entry.kind, entry.viaApiKey, entry.actorApiKeyName]);

it("names the key in whatever is done with it, also once it is revoked", async () => {
  const { admin } = server;
  const [key, twin] = [await issueKey(admin), await issueKey(admin, { name: "Twin" })];
  const { id } = (await key.run(op.CreateAccountDocument, { input: { name: "Acme" } })).createAccount;
  for (const [index, client] of [twin, admin].entries()) {
    await client.run(op.UpdateAccountDocument, { id, input: { employees: index } });
  }
  await importCsv(key, "Account", ["ambitId,name", `${id},Acme Ltd`]);
  await key.fail(op.UpdateAccountDocument, { id, input: { name: "Late" }, expectedVersion: 1 });
  // The viewer is loaded anew after a change to the directory.
  const { errors } = await key.send(`mutation {
    createBusinessUnit(input: { name: "Berlin" }) { id }
    deleteAccount(id: "${id}") { __typename }
  }`);
  expect(errors).toEqual([]);
  await admin.run(op.RevokeApiKeyDocument, { id: key.id });

  expect(keysIn(await entries(admin, { recordId: { eq: id } }))).toEqual([
    ["CREATED", true, "Sync"],
    ["UPDATED", true, "Twin"],
    ["UPDATED", false, null],
    ["UPDATED", true, "Sync"],
    ["REFUSED", true, "Sync"],
    ["DELETED", true, "Sync"],
  ]);
  const byKey = await entries(admin, { actorApiKeyId: { eq: key.id } });
  expect(byKey.map(({ actorId, actorApiKeyId }) => [actorId, actorApiKeyId])).toEqual(
    Array(5).fill([server.adminId, key.id]),
  );
});

it("says which key only to those who may list it", async () => {
  const organizationId = await server.make.organization();
  const key = await issueKey(server.admin, { organizationId });
  const { id } = (await key.run(op.CreateAccountDocument, { input: { name: "Acme" } })).createAccount;
  const seenBy = async (grants: string[], capabilities: op.Capability[]) => {
    const reader = await auditor(server, ["Account VIEW GLOBAL", ...grants], capabilities);
    const recordId = { eq: id };
    const [{ viaApiKey, actorApiKeyId, actorApiKeyName }] = await entries(reader, { recordId });
    const found = await entries(reader, { recordId, actorApiKeyId: { eq: key.id } });
    return [viaApiKey, actorApiKeyId, actorApiKeyName, found.length];
  };
  const [users, organizations] = ["User VIEW GLOBAL", "Organization VIEW GLOBAL"];
  expect(await seenBy([users, organizations], ["MANAGE_API_KEYS"])).toEqual([true, key.id, "Sync", 1]);
  expect(await seenBy([users, organizations], [])).toEqual([true, null, null, 0]);
  expect(await seenBy([users], ["MANAGE_API_KEYS"])).toEqual([true, null, null, 0]);
  expect(await seenBy([organizations], ["MANAGE_API_KEYS"])).toEqual([true, null, null, 0]);
});
