import { beforeAll, describe, expect, it } from "vitest";
import { Account, afterSave, beforeSave } from "../../src/index.js";
import { NOTE } from "../features/children/support.js";
import { queuedBehind } from "../features/directory/overlap.js";
import * as op from "../generated/graphql.js";
import type { Client } from "../support/client.js";
import { useServer } from "../support/server.js";

const saved: string[] = [];
const server = useServer({
  hooks: [
    beforeSave(Account, ({ values, refuse }) => {
      if (values.name === "Refused early") refuse("name", "Too early.");
      if (values.name === "Hooked") values.phone = "set by a hook";
    }),
    afterSave(Account, ({ values, action, refuse }) => {
      if (values?.name === "Refused late") refuse("name", "Too late.");
      if (values?.name === "Hooked") saved.push(action);
    }),
  ],
});
beforeAll(() => server.admin.run(op.CreateEntityDocument, { input: NOTE }));

const times = <T>(length: number, item: (index: number) => T) => Array.from({ length }, (_, index) => item(index));
const create = async (inputs: op.CreateAccountInput[], client: Client = server.admin) =>
  (await client.run(op.CreateAccountsDocument, { inputs })).createAccounts.ids;
const named = (...names: string[]) => names.map((name) => ({ name }));
const stored = (ids: string[]) =>
  server.sql("select * from unnest($1::uuid[]) with ordinality g(id, n) join accounts using (id) order by n", [ids]);
const everything = () =>
  server.sql(`select (select count(*) from history where kind <> 'REFUSED') as entries, count(*), sum(version)
    from accounts`);

it("creates, changes, assigns and deletes in the order given, with the history of single writes", async () => {
  const ownerId = await server.make.user();
  const [single, ids] = [await server.make.record("Account", { name: "A" }), await create(named("A", "B", "C"))];
  const input = { employees: 5 };
  await server.admin.run(op.UpdateAccountDocument, { id: single, input });
  await server.admin.run(op.UpdateAccountsDocument, { ids, input, expectedVersions: [1, 1, 1] });
  for (const id of [single, ids[0]]) await server.admin.run(op.ShareRecordDocument, { id, granteeId: server.mainId });
  await server.admin.run(`mutation { assignRecord(id: "${single}", ownerId: "${ownerId}", keepShares: false) { id } }`);
  const { assignRecords } = await server.admin.run(op.AssignRecordsDocument, { ids, ownerId, keepShares: false });
  expect(assignRecords.ids).toEqual(ids);
  expect(await stored(ids)).toMatchObject(
    ["A", "B", "C"].map((name) => ({ name, employees: 5, owner_id: ownerId, version: 3, shared_with: null })),
  );
  await server.admin.run(op.DeleteAccountDocument, { id: single });
  await server.admin.run(op.DeleteRecordsDocument, { ids });
  expect(await stored(ids)).toEqual([]);
  const entries = (id: string) =>
    server.sql(
      `select kind, actor_id, owner_id, changes, details - 'createdAt' as details from history
      where record_id = $1 order by at`,
      [id],
    );
  expect(await entries(single)).toHaveLength(6);
  expect(await entries(ids[0])).toEqual(await entries(single));
});

it("runs the hooks for each item", async () => {
  const ids = await create(named("Hooked", "Plain", "Hooked"));
  await server.admin.run(op.UpdateAccountsDocument, { ids, input: { employees: 1 } });
  expect((await stored(ids)).map(({ phone }) => phone)).toEqual(["set by a hook", null, "set by a hook"]);
  expect(saved).toEqual(["create", "create", "update", "update"]);
});

it("takes an empty list, and no more than 1,000 items", async () => {
  expect(await create([])).toEqual([]);
  const inputs = times(1001, () => ({ name: "Many" }));
  expect(await server.admin.fail(op.CreateAccountsDocument, { inputs })).toMatchObject({ code: "LIMIT_EXCEEDED" });
});

describe("changes nothing, and names the first item at fault", () => {
  const expectRefusal = async (send: () => Promise<unknown>, list: string, expected: object) => {
    const before = await everything();
    expect(await send()).toMatchObject({ index: 1, message: expect.stringContaining(`${list}[1]: `), ...expected });
    expect(await everything()).toEqual(before);
  };

  it.each([
    [{ name: " " }, "BAD_USER_INPUT", "name"],
    [{ name: "Lost", industryId: "none" }, "NOT_FOUND", "industryId"],
    [{ name: "Twin", externalId: "first" }, "CONFLICT", "externalId"],
    [{ name: "Refused early" }, "BAD_USER_INPUT", "name"],
    [{ name: "Refused late" }, "BAD_USER_INPUT", "name"],
  ])("in a creation of %j", (faulty, code, field) => {
    const inputs = [{ name: "Fine", externalId: "first" }, faulty, faulty];
    return expectRefusal(() => server.admin.fail(op.CreateAccountsDocument, { inputs }), "inputs", { code, field });
  });

  it("among stored records", async () => {
    const ann = await server.make.person(["Account VIEW,CREATE,EDIT,ASSIGN,DELETE USER"]);
    const [own, second] = await create(named("Own", "Second"), ann);
    const [hidden, shared] = await create(named("Hidden", "Shared"));
    await server.admin.run(op.ShareRecordDocument, { id: shared, granteeId: ann.id });
    const update = (id: string, rest = {}) =>
      ann.fail(op.UpdateAccountsDocument, { ids: [own, id], input: { name: "Changed" }, ...rest });
    const assign = (id: string) => ann.fail(op.AssignRecordsDocument, { ids: [own, id], ownerId: ann.id });
    const remove = (id: string) => ann.fail(op.DeleteRecordsDocument, { ids: [own, id] });
    for (const send of [update, assign, remove]) {
      await expectRefusal(() => send(hidden), "ids", { code: "NOT_FOUND", field: "ids" });
      await expectRefusal(() => send(shared), "ids", { code: "FORBIDDEN" });
      await expectRefusal(() => send(own), "ids", { code: "BAD_USER_INPUT" });
      expect(await send(hidden)).toEqual(await send(`${hidden.slice(0, 24)}000000000000`));
    }
    await expectRefusal(() => assign(ann.id), "ids", { code: "BAD_USER_INPUT" });
    await expectRefusal(() => update(second, { expectedVersions: [1, 2] }), "ids", { code: "CONFLICT" });
    await expectRefusal(() => update(second, { input: { externalId: "one" } }), "ids", { field: "externalId" });
    expect(await update(second, { expectedVersions: [1] })).toMatchObject({ field: "expectedVersions" });
    const unsharing = { ids: [own], ownerId: ann.id, keepShares: false };
    expect(await ann.fail(op.AssignRecordsDocument, unsharing)).toMatchObject({ code: "FORBIDDEN", index: 0 });
  });

  it("when another transaction takes a unique value first", async () => {
    const inputs = [{ name: "Racing" }, { name: "Racing", externalId: "raced" }];
    const send = () => server.admin.send(op.CreateAccountsDocument, { inputs });
    const answers = await queuedBehind(server, "lock table accounts in share mode", [send, send]);
    expect(answers.flatMap(({ errors }) => errors)).toMatchObject([{ code: "CONFLICT", index: 1 }]);
    expect(await server.sql("select from accounts where name = 'Racing'")).toHaveLength(2);
  });
});

it("serves custom entities, by their own operations and by values", async () => {
  const [account, other] = await create(named("Parent", "Other"));
  const { createNotes } = await server.admin.run(
    `mutation { createNotes(inputs: [{ accountId: "${account}" }]) { ids } }`,
  );
  const inputs = [{ values: { account } }, { values: { account: "none" } }];
  expect(await server.admin.fail(op.CreateCustomRecordsDocument, { entity: "Note", inputs })).toMatchObject({
    code: "NOT_FOUND",
    field: "account",
    index: 1,
  });
  const created = await server.admin.run(op.CreateCustomRecordsDocument, { entity: "Note", inputs: [inputs[0]] });
  const ids = [...createNotes.ids, ...created.createCustomRecords.ids];
  await server.admin.run(op.UpdateCustomRecordsDocument, {
    entity: "Note",
    ids,
    input: { values: { account: other } },
  });
  const moved = await server.admin.run(`{ account(id: "${other}") { notes { totalCount } } }`);
  expect(moved.account.notes.totalCount).toBe(2);
});

it("sends as many statements for 200 items as for 4", async () => {
  const actions = "VIEW,CREATE,EDIT,DELETE";
  const lines = ["Account", "Contact"].map((entity) => `${entity} ${actions},ASSIGN,SHARE ORGANIZATION`);
  const ann = await server.make.person([...lines, `Note ${actions} ORGANIZATION`, "Industry VIEW GLOBAL"]);
  const industryId = await server.make.record("Industry");
  const statementsFor = async (count: number) => {
    const counts: number[] = [];
    const counted: Client["run"] = async (operation, variables) => {
      const before = server.statements.length;
      const data = await ann.run(operation, variables);
      counts.push(server.statements.length - before);
      return data;
    };
    const inputs = times(count, (index) => ({ name: "Counted", industryId, externalId: `${count}-${index}` }));
    const { ids } = (await counted(op.CreateAccountsDocument, { inputs })).createAccounts;
    await counted(op.CreateCustomRecordsDocument, {
      entity: "Note",
      inputs: ids.map((account) => ({ values: { account } })),
    });
    await counted("mutation ($inputs: [CreateContactInput!]!) { createContacts(inputs: $inputs) { ids } }", {
      inputs: ids.map((accountId) => ({ lastName: "Counted", accountId })),
    });
    await counted(op.UpdateAccountsDocument, { ids, input: { employees: 3, industryId: null } });
    await server.sql("update accounts set shared_with = array[organization_id] where id = any($1)", [ids]);
    await counted(op.AssignRecordsDocument, { ids, ownerId: server.adminId, keepShares: false });
    await counted(op.DeleteRecordsDocument, { ids });
    return counts;
  };
  await statementsFor(2);
  expect(await statementsFor(200)).toEqual(await statementsFor(4));
});
