import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { afterCommit, afterDelete, beforeDelete } from "../../../src/index.js";
import { useServer } from "../../support/server.js";

let on: Partial<Record<"before" | "after" | "committed", (event) => unknown>>;
beforeEach(() => void (on = {}));

const server = useServer({
  hooks: [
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
