import { setImmediate as nextTurn } from "node:timers/promises";
import { beforeEach, describe, expect, it } from "vitest";
import { afterCommit, afterDelete, afterSave, beforeDelete, beforeSave } from "../../../src/features/hooks/hook.js";
import { Account, Contact, defineEntity, Lead, Opportunity } from "../../../src/index.js";
import { startTestServer, useServer } from "../../support/server.js";
import { importCsv } from "../import-export/support.js";

// Each test says what the hooks on Account do. They share one server.
type Stage =
  "beforeSave" | "elevated" | "afterSave" | "beforeDelete" | "afterDelete" | "afterCommit" | "contact" | "lead";
let on: Partial<Record<Stage, (event) => unknown>>;
beforeEach(() => void (on = {}));

const server = useServer({
  env: { AMBIT_LOG_LEVEL: "silent" },
  hooks: [
    beforeSave(Account, (event) => on.elevated?.(event), { elevation: "scoring" }),
    beforeSave(Account, (event) => on.beforeSave?.(event)),
    afterSave(Account, (event) => on.afterSave?.(event)),
    beforeDelete(Account, (event) => on.beforeDelete?.(event)),
    afterDelete(Account, (event) => on.afterDelete?.(event)),
    afterCommit(Account, (event) => on.afterCommit?.(event)),
    afterSave(Contact, (event) => on.contact?.(event)),
    afterSave("Lead", (event) => on.lead?.(event)),
  ],
});

const CREATE = "mutation ($input: CreateAccountInput!) { createAccount(input: $input) { id } }";
const UPDATE = "mutation ($id: ID!, $input: UpdateAccountInput!) { updateAccount(id: $id, input: $input) { id } }";
const DELETE = "mutation ($id: ID!) { deleteAccount(id: $id) { id } }";
const rowsNamed = (name: string) => server.sql("select * from accounts where name like $1 order by name", [name]);
const restricted = () =>
  server.make.person(["Account VIEW,CREATE,EDIT,DELETE USER", "Account.employees VIEW,CREATE,EDIT NONE"]);

describe("beforeSave", () => {
  it("sets values on a creation and on a change, and the history has them", async () => {
    const seen = [];
    on.beforeSave = ({ action, values, previous, changed }) => {
      seen.push([action, changed, previous?.name]);
      values.website = `${values.name}.example`;
    };
    const id = await server.make.record("Account", { name: "one" });
    await server.admin.run(UPDATE, { id, input: { name: "two", phone: null } });
    await server.admin.run(UPDATE, { id, input: { name: "two" } });
    expect(seen).toEqual([
      ["create", ["name"], undefined],
      ["update", ["name"], "one"],
    ]);
    expect(
      await server.sql("select changes -> 'website' as website from history where record_id = $1 order by at", [id]),
    ).toEqual([{ website: [null, "one.example"] }, { website: ["one.example", "two.example"] }]);
  });

  it("refuses with an error on a field, and its own values are checked", async () => {
    on.beforeSave = ({ refuse }) => refuse("industry", "Choose an industry.");
    expect(await server.admin.fail(CREATE, { input: { name: "Refused" } })).toMatchObject({
      code: "BAD_USER_INPUT",
      field: "industryId",
      message: "Choose an industry.",
    });
    const mistakes = [
      [({ values }) => (values.employees = -1), "BAD_USER_INPUT"],
      [({ values }) => (values.ownerId = "someone"), "INTERNAL_SERVER_ERROR"],
      [({ em }) => em.insert(Lead, { name: "From a hook" }), "INTERNAL_SERVER_ERROR"],
    ] as const;
    for (const [mistake, code] of mistakes) {
      on.beforeSave = mistake;
      expect(await server.admin.fail(CREATE, { input: { name: "Refused" } })).toMatchObject({ code });
    }
    expect(await rowsNamed("Refused")).toEqual([]);
  });

  it("has the writer's rights, unless it is elevated", async () => {
    const ann = await restricted();
    const id = await server.make.record("Account", { name: "Masked", employees: 5, ownerId: ann.id });
    const seen = [];
    on.elevated = ({ values }) => void seen.push(values.employees++);
    on.beforeSave = ({ values, changed }) => void seen.push(values.employees, changed);
    await ann.run(UPDATE, { id, input: { phone: "1" } });
    expect(seen).toEqual([5, null, ["phone"]]);
    expect(await rowsNamed("Masked")).toMatchObject([{ employees: 6, phone: "1" }]);
    const history = `{ history(filter: { recordId: { eq: "${id}" } }) { nodes { details { elevation } } } }`;
    expect((await server.admin.run(history)).history.nodes.map(({ details }) => details.elevation)).toEqual([
      "scoring",
      null,
    ]);

    on = { beforeSave: ({ values }) => (values.employees = 9) };
    expect(await ann.fail(UPDATE, { id, input: { phone: "2" } })).toMatchObject({ code: "FORBIDDEN" });
  });
});

describe("afterSave", () => {
  it("writes in the transaction, and a refusal takes all of it back", async () => {
    on.afterSave = ({ id, values, em }) => void em.create(Opportunity, { name: values.name, account: id });
    await server.make.record("Account", { name: "With a deal" });
    on.afterSave = async ({ values, em, refuse }) => {
      await em.insert(Opportunity, { name: values.name });
      refuse("name", "No.");
    };
    await server.admin.fail(CREATE, { input: { name: "Taken back" } });
    expect(await server.sql("select name from opportunities")).toEqual([{ name: "With a deal" }]);
    expect(await rowsNamed("Taken back")).toEqual([]);
  });

  it("runs for an assignment, a transfer, a transition and a cleared reference", async () => {
    const [first, second] = [await server.make.user(), await server.make.user()];
    const id = await server.make.record("Account");
    const [leadId] = [await server.make.record("Lead"), await server.make.record("Contact", { accountId: id })];
    const seen = [];
    on.afterSave =
      on.lead =
      on.contact =
        ({ action, changed: [name], previous, values }) => void seen.push([action, name, previous[name], values[name]]);
    await server.admin.run(`mutation {
      assignRecord(id: "${id}", ownerId: "${first}") { id }
      transferRecords(fromUserId: "${first}", toUserId: "${second}") { __typename }
      performTransition(id: "${leadId}", workflow: "lead_qualification", transition: "contact") { id }
      deleteAccount(id: "${id}") { id }
    }`);
    expect(seen).toEqual([
      ["assign", "ownerId", server.adminId, first],
      ["assign", "ownerId", first, second],
      ["transition", "steps", { lead_qualification: "new" }, { lead_qualification: "contacted" }],
      ["update", "account", null, null],
    ]);
  });

  it("is told nothing of the values of a hidden record", async () => {
    const ann = await restricted();
    const id = await server.make.record("Account", { ownerId: ann.id });
    await server.make.record("Contact", { accountId: id });
    const seen = [];
    on.contact = ({ values, previous, changed }) => void seen.push([values, previous, changed]);
    await ann.run(DELETE, { id });
    expect(seen).toEqual([[null, null, []]]);
  });

  it("may change its own record until nothing changes, and is stopped if it never ends", async () => {
    on.afterSave = async ({ id, em }) => void ((await em.findOneOrFail(Account, id)).phone = "settled");
    await server.make.record("Account", { name: "Settles" });
    expect(await rowsNamed("Settles")).toMatchObject([{ phone: "settled", version: 2 }]);

    let runs = 0;
    on.afterSave = ({ em }) => {
      runs++;
      for (let count = 0; count < 3; count++) em.create(Account, { name: "Endless" });
    };
    expect(await server.admin.fail(CREATE, { input: { name: "Endless" } })).toMatchObject({
      code: "INTERNAL_SERVER_ERROR",
    });
    expect([runs, await rowsNamed("Endless")]).toEqual([10, []]);
  });
});

describe("the hooks of a deletion", () => {
  it("can refuse it, and are given the last values that the writer may see", async () => {
    const ann = await restricted();
    const id = await server.make.record("Account", { name: "Last", employees: 5, ownerId: ann.id });
    on.beforeDelete = ({ refuse }) => refuse("id", "Keep it.");
    expect(await ann.fail(DELETE, { id })).toMatchObject({ message: "Keep it." });
    const seen = [];
    on.beforeDelete =
      on.afterDelete =
      on.afterCommit =
        async ({ values, em }) => void seen.push([values.name, values.employees, await em.count(Account, id)]);
    await ann.run(DELETE, { id });
    expect(seen).toEqual([
      ["Last", null, 1],
      ["Last", null, 0],
      ["Last", null, 0],
    ]);
  });
});

describe("afterCommit", () => {
  it("runs once the change can be seen, never for a refused one, and cannot fail the mutation", async () => {
    const seen = [];
    on.afterCommit = async ({ values }) => {
      seen.push((await rowsNamed(values.name)).length);
      throw new Error("The mail server is down.");
    };
    await server.make.record("Account", { name: "Committed" });
    on.afterSave = ({ refuse }) => refuse("name", "No.");
    await server.admin.fail(CREATE, { input: { name: "Not committed" } });
    expect(seen).toEqual([1]);
  });

  it("runs once when a deadlock makes the other hooks run twice", async () => {
    const ids = [await server.make.record("Account"), await server.make.record("Account")];
    const [attempts, committed] = [[], []];
    on.afterSave = async ({ id, changed, em }) => {
      if (!changed.includes("phone")) return;
      attempts.push(id);
      while (attempts.length < 2) await nextTurn();
      await em.nativeUpdate(
        Account,
        ids.find((other) => other !== id),
        { website: "crossed" },
      );
    };
    on.afterCommit = ({ id, changed }) => changed.includes("phone") && committed.push(id);
    await Promise.all(ids.map((id) => server.admin.run(UPDATE, { id, input: { phone: "1" } })));
    expect(attempts.length).toBeGreaterThan(2);
    expect(committed.sort()).toEqual(ids.toSorted());
  });
});

describe("an import", () => {
  it("runs the hooks for each row, and afterCommit only when it is kept", async () => {
    const seen = [];
    on.beforeSave = ({ values, refuse }) =>
      values.name === "Row bad" ? refuse("name", "Not that.") : (values.phone = "set");
    on.afterSave = ({ values }) => seen.push(`saved ${values.name}`);
    on.afterCommit = ({ values }) => seen.push(`committed ${values.name}`);
    const refused = await importCsv(server.admin, "Account", "name\nRow 1\nRow bad\n");
    expect(JSON.stringify(refused)).toMatch(/"row":3.*Not that|Not that.*"row":3/);
    await importCsv(server.admin, "Account", "name\nRow 0\n", { dryRun: "true" });
    await importCsv(server.admin, "Account", "name\nRow 1\nRow 2\n");
    expect(seen.slice(-5, -2)).toEqual(["saved Row 0", "saved Row 1", "saved Row 2"]);
    expect(seen.filter((line) => line.startsWith("committed"))).toEqual(["committed Row 1", "committed Row 2"]);
    expect(await rowsNamed("Row %")).toMatchObject([{ phone: "set" }, { phone: "set" }]);
  });

  it("takes no more statements for more rows", async () => {
    const statementsFor = async (count: number) => {
      const before = server.statements.length;
      await importCsv(server.admin, "Account", `name\n${"Many\n".repeat(count)}`);
      return server.statements.slice(before).filter((text) => text.includes("accounts")).length;
    };
    expect(await statementsFor(100)).toBe(await statementsFor(2));
  });
});

it("does not start with a hook on an entity that the server lacks", async () => {
  const Stray = defineEntity({ name: "Stray", plural: "strays", description: "", ownership: "USER", fields: {} });
  const started = startTestServer({
    env: { DATABASE_URL: server.databaseUrl },
    hooks: [afterSave(Stray, () => undefined)],
  });
  await expect(started).rejects.toThrow("afterSave(Stray)");
});
