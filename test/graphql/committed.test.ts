import { expect, test } from "vitest";
import { PASSWORD } from "../support/fixtures.js";
import { useServer } from "../support/server.js";

const server = useServer();
const FAILING = 'failing: createAccount(input: { name: "" }) { id }';
const idsOf = async (table: string, name: string) =>
  (await server.sql(`select id from ${table} where name = $1`, [name])).map(({ id }) => id);

test("names the first of three mutations when the second fails, though its id was not asked for", async () => {
  const { data, errors } = await server.admin.send(`mutation {
    first: createAccount(input: { name: "First" }) { __typename }
    ${FAILING}
    third: createAccount(input: { name: "Third" }) { id } }`);
  const ids = await idsOf("accounts", "First");
  expect([data, ids.length, await idsOf("accounts", "Third")]).toEqual([null, 1, []]);
  expect(errors).toMatchObject([
    { code: "BAD_USER_INPUT", committed: [{ path: ["first"], mutation: "createAccount", ids }] },
  ]);
});

test("says nothing of commits where nothing was stored", async () => {
  expect(await server.admin.fail(`mutation { ${FAILING} }`)).not.toHaveProperty("committed");
  expect(await server.admin.fail("{ accounts(first: -1) { totalCount } }")).not.toHaveProperty("committed");
});

test("names a mutation whose payload failed", async () => {
  const { committed } = await server.admin.fail(`mutation {
    createAccount(input: { name: "Payload" }) { account { contacts(first: -1) { totalCount } } } }`);
  const ids = await idsOf("accounts", "Payload");
  expect(committed).toEqual([{ path: ["createAccount"], mutation: "createAccount", ids }]);
});

test("names mutations whose payloads have no id or several, and repeats no secret", async () => {
  const { committed } = await server.admin.fail(`mutation {
    key: createApiKey(input: { name: "Lost" }) { secret }
    login(username: "admin", password: "${PASSWORD}") { token }
    roles: applyRoles(save: [{ name: "Applied" }]) { __typename }
    entity: createEntity(input: { name: "Memo", ownershipType: USER, fields: [{ name: "a", type: TEXT }] }) { __typename }
    ${FAILING} }`);
  expect(committed).toEqual([
    { path: ["key"], mutation: "createApiKey", ids: await idsOf("api_keys", "Lost") },
    { path: ["login"], mutation: "login", ids: [] },
    { path: ["roles"], mutation: "applyRoles", ids: await idsOf("roles", "Applied") },
    { path: ["entity"], mutation: "createEntity", ids: [] },
  ]);
});
