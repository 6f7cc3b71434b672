import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { afterCommit, afterDelete, beforeDelete, beforeSave } from "../../../src/index.js";
import { useServer } from "../../support/server.js";

let on: Partial<Record<"save" | "before" | "after" | "committed", (event) => unknown>>;
beforeEach(() => void (on = {}));

const server = useServer({
  hooks: [
    beforeSave("Visit", (event) => on.save?.(event)),
    beforeDelete("Visit", (event) => on.before?.(event)),
    afterDelete("Visit", (event) => on.after?.(event)),
    afterCommit("Visit", (event) => on.committed?.(event)),
  ],
});

beforeAll(async () => {
  await server.admin.run(`mutation {
    createEntity(input: { name: "Visit", ownershipType: USER, parent: "account", fields: [
      { name: "report", type: TEXT }, { name: "account", type: REFERENCE, target: "Account", required: true }
    ] }) { __typename }
  }`);
});

const DELETE = "mutation ($id: ID!) { deleteAccount(id: $id) { id } }";

async function visitedAccount(ownerId?: string) {
  const id = await server.make.record("Account", { ownerId });
  for (const report of ["first", "second"]) {
    await server.admin.run(`mutation { createVisit(input: { report: "${report}", accountId: "${id}" }) { id } }`);
  }
  return id;
}

describe("a child that is deleted with its parent", () => {
  it("runs its hooks with its last values, and they can refuse", async () => {
    const id = await visitedAccount();
    on.before = ({ refuse }) => refuse("id", "Keep the visits.");
    expect(await server.admin.fail(DELETE, { id })).toMatchObject({ message: "Keep the visits." });
    const seen = [];
    for (const stage of ["before", "after", "committed"]) on[stage] = ({ values }) => seen.push([stage, values.report]);
    await server.admin.run(DELETE, { id });
    expect(seen.map(([stage]) => stage)).toEqual(["before", "before", "after", "after", "committed", "committed"]);
    expect(seen.map(([, report]) => report).sort()).toEqual(["first", "first", "first", "second", "second", "second"]);
  });

  it("shows its hooks no values if it is hidden", async () => {
    const ann = await server.make.person(["Account VIEW,DELETE USER"]);
    const id = await visitedAccount(ann.id);
    const seen = [];
    on.before = on.after = on.committed = ({ values }) => seen.push(values);
    await ann.run(DELETE, { id });
    expect(seen).toEqual(Array(6).fill(null));
  });

  it("cannot keep the deletion going by making another child", async () => {
    const id = await visitedAccount();
    let runs = 0;
    on.after = ({ em }) => {
      if (++runs < 5) em.create(em.entityClass("Visit"), { account: id });
    };
    await server.admin.fail(DELETE, { id });
    expect(runs).toBe(1);
  });
});

describe("a child with a beforeSave hook", () => {
  const create = (accountId: string) => `mutation { createVisit(input: { accountId: "${accountId}" }) { id } }`;
  const visitor = () =>
    server.make.person([
      "Account VIEW ORGANIZATION",
      "Account EDIT USER",
      "Visit VIEW ORGANIZATION",
      "Visit CREATE,EDIT USER",
    ]);
  const ownerChanges = async (id: string) =>
    (await server.sql("select changes from history where record_id = $1 order by at", [id])).map(
      ({ changes }) => changes.ownerId,
    );

  it("can be created under a parent that is shared with Edit, or whose owner is disabled", async () => {
    on.save = ({ values }) => void (values.report = "set");
    const [ann, ownerId] = [await visitor(), await server.make.user()];
    const id = await server.make.record("Account", { ownerId });
    await server.admin.run(
      `mutation { shareRecord(id: "${id}", granteeId: "${ann.id}", actions: [VIEW, EDIT]) { id } }`,
    );
    expect((await ann.send(create(id))).errors).toEqual([]);
    await server.admin.run(`mutation { updateUser(id: "${ownerId}", input: { enabled: false }) { id } }`);
    expect((await server.admin.send(create(id))).errors).toEqual([]);
  });

  it("takes Create under the parent that the hook sets, and gets that parent's owner", async () => {
    const ann = await visitor();
    const [own, other] = [
      await server.make.record("Account", { ownerId: ann.id }),
      await server.make.record("Account"),
    ];
    on.save = ({ values }) => void (values.account = other);
    expect(await ann.fail(create(own))).toMatchObject({ code: "FORBIDDEN", field: "accountId" });
    const { createVisit } = await server.admin.run(create(own));
    expect(await ownerChanges(createVisit.id)).toEqual([[null, server.adminId]]);
  });

  it("has no new owner in its history if the hook undoes a move", async () => {
    const other = await server.make.record("Account", { ownerId: await server.make.user() });
    const { id } = (await server.admin.run(create(await server.make.record("Account")))).createVisit;
    on.save = ({ values, previous }) => void (values.account = previous.account);
    await server.admin.run(
      `mutation { updateVisit(id: "${id}", input: { accountId: "${other}", report: "new" }) { id } }`,
    );
    expect(await ownerChanges(id)).toEqual([[null, server.adminId], undefined]);
  });
});
