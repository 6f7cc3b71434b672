import { beforeAll, describe, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { uniqueName } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";

const server = useServer();

async function define(fields: op.FieldDefinitionInput[], name = uniqueName("Thing")) {
  await server.admin.run(op.CreateEntityDocument, { input: { name, ownershipType: "USER", fields } });
  return name;
}
const create = async (entity: string, values: object, ownerId?: string) =>
  (await server.admin.run(op.CreateCustomRecordDocument, { input: { entity, values, ownerId } })).createCustomRecord;

describe("every field type", () => {
  let entity: string, account: string;

  beforeAll(async () => {
    account = await server.make.record("Account", { name: "Acme" });
    entity = await define([
      { name: "name", type: "STRING", required: true },
      { name: "notes", type: "TEXT" },
      { name: "seats", type: "INTEGER" },
      { name: "price", type: "DECIMAL" },
      { name: "signed", type: "BOOLEAN" },
      { name: "day", type: "DATE" },
      { name: "moment", type: "DATETIME" },
      { name: "tier", type: "SELECT", options: ["gold", "silver"] },
      { name: "account", type: "REFERENCE", target: "Account" },
      { name: "constructor", type: "STRING" },
    ]);
  });

  it("is stored, filtered, ordered, searched and totalled", async () => {
    const values = {
      name: "One",
      notes: "a needle",
      seats: 10,
      price: "9.90",
      signed: false,
      day: "2030-01-31",
      tier: "gold",
      account,
    };
    const one = await create(entity, { ...values, moment: "2030-01-31T10:00:00.123456+01:00" });
    expect(one.customRecord.values).toEqual({ ...values, moment: "2030-01-31T09:00:00.123456Z", constructor: null });
    const two = await create(entity, { name: "Two", seats: 9, price: 100 });
    const ids = async (variables: Partial<op.CustomRecordsQueryVariables>) =>
      (await server.admin.run(op.CustomRecordsDocument, { entity, ...variables })).customRecords.nodes.map(
        ({ id }) => id,
      );
    expect(await ids({ orderBy: [{ field: "seats" }] })).toEqual([two.id, one.id]);
    expect(await ids({ search: "NEEDLE" })).toEqual([one.id]);
    expect(await ids({ filter: { fields: [{ name: "price", gt: "10" }] } })).toEqual([two.id]);
    expect(await ids({ filter: { not: { fields: [{ name: "account", eq: account }] } } })).toEqual([two.id]);
    expect(await ids({ filter: { fields: [{ name: "account", matches: { name: { eq: "Acme" } } }] } })).toEqual([
      one.id,
    ]);
    expect(
      (await server.admin.run(op.CustomTotalDocument, { entity, field: "price" })).customRecords.aggregate.sum,
    ).toBe("109.90");
  });

  it.each([
    { name: null },
    { name: 1 },
    { notes: {} },
    { seats: 1.5 },
    { seats: 2 ** 31 },
    { seats: "1" },
    { price: "ten" },
    { signed: "yes" },
    { day: "2030-13-01" },
    { moment: "2030-01-31T10:00:00" },
    { moment: "2030-01-31T25:00:00Z" },
    { tier: "bronze" },
    { account: 1 },
    { unknown: 1 },
    { ownerId: "x" },
  ])("refuses %j", async (bad) => {
    const failure = await server.admin.fail(op.CreateCustomRecordDocument, {
      input: { entity, values: { name: "x", ...bad } },
    });
    expect(failure).toMatchObject({ code: "BAD_USER_INPUT", field: Object.keys(bad)[0] });
  });

  it("obeys field permissions, sharing, assignment and workflows", async () => {
    const ann = await server.make.person([`${entity} VIEW,EDIT,DELETE USER`, `${entity}.price VIEW NONE`]);
    const { id } = await create(entity, { name: "Hers", price: 5, account });
    await server.admin.run(op.ShareRecordDocument, { id, granteeId: ann.id });
    expect((await ann.run(op.CustomRecordDocument, { id })).customRecord).toMatchObject({
      values: { name: "Hers", price: null, account: null },
      access: { hiddenFields: ["price"] },
    });
    expect(await ann.fail(op.DeleteCustomRecordDocument, { id })).toMatchObject({ code: "FORBIDDEN" });
    await server.admin.run(op.AssignRecordDocument, { id, ownerId: ann.id });
    expect(await ann.fail(op.UpdateCustomRecordDocument, { id, input: { values: { price: 5 } } })).toMatchObject({
      code: "FORBIDDEN",
      field: "price",
    });
    await ann.run(op.UpdateCustomRecordDocument, { id, input: { values: { seats: 3 } } });
    const transitions = [{ name: "sign", from: ["draft"], to: "signed" }];
    await server.admin.run(op.CreateWorkflowDocument, {
      input: { name: "signing", entity, steps: ["draft", "signed"], transitions },
    });
    await server.admin.run(op.PerformTransitionDocument, { id, workflow: "signing", transition: "sign" });
    const { customRecord } = await server.admin.run(op.CustomRecordDocument, { id });
    expect(customRecord).toMatchObject({ values: { seats: 3, price: "5" }, workflows: [{ step: "signed" }] });
    await ann.run(op.DeleteCustomRecordDocument, { id });
  });
});

describe("a definition", () => {
  it("gains and loses fields, and a removed field's data and permissions do not come back", async () => {
    const entity = await define([{ name: "name", type: "STRING" }]);
    const { id } = await create(entity, { name: "Old" });
    const input: op.FieldDefinitionInput = { name: "code", type: "STRING" };
    await server.admin.run(op.AddEntityFieldDocument, { entity, input });
    await server.admin.run(op.UpdateCustomRecordDocument, { id, input: { values: { code: "X1" } } });
    const roleId = await server.make.role([`${entity}.code VIEW GLOBAL`]);
    expect(await server.admin.fail(op.RemoveEntityFieldDocument, { entity, name: "code" })).toMatchObject({
      code: "CONFLICT",
    });
    await server.admin.run(op.RemoveEntityFieldDocument, { entity, name: "code", confirmDataLoss: true });
    await server.admin.run(op.AddEntityFieldDocument, { entity, input });
    expect((await server.admin.run(op.CustomRecordDocument, { id })).customRecord.values).toEqual({
      name: "Old",
      code: null,
    });
    expect(
      (await server.admin.run(op.RolesDocument, { filter: { id: { eq: roleId } } })).roles.nodes[0].permissions,
    ).toEqual([]);
  });

  it("keeps an option that records hold", async () => {
    const entity = await define([{ name: "tier", type: "SELECT", options: ["a", "b"] }]);
    await create(entity, { tier: "a" });
    expect(
      await server.admin.fail(op.UpdateEntityFieldDocument, { entity, name: "tier", input: { options: ["b"] } }),
    ).toMatchObject({ code: "CONFLICT" });
    await server.admin.run(op.UpdateEntityFieldDocument, { entity, name: "tier", input: { options: ["a", "c"] } });
    expect((await create(entity, { tier: "c" })).customRecord.values).toEqual({ tier: "c" });
  });

  it("is deleted with its records only on confirmation, and not while referred to", async () => {
    const name = await define([]);
    const referrer = await define([{ name: "thing", type: "REFERENCE", target: name }]);
    const { id } = await create(name, {});
    const ann = await server.make.person([`${name} VIEW GLOBAL`]);
    expect((await server.admin.fail(op.DeleteEntityDocument, { name, confirmDataLoss: true })).message).toContain(
      `${referrer}.thing`,
    );
    await server.admin.run(op.DeleteEntityDocument, { name: referrer });
    expect(await server.admin.fail(op.DeleteEntityDocument, { name })).toMatchObject({ code: "CONFLICT" });
    await server.admin.run(op.DeleteEntityDocument, { name, confirmDataLoss: true });
    await create(await define([], name), {});
    expect((await server.admin.run(op.NodeDocument, { id })).node).toBeNull();
    expect((await ann.run(op.CustomRecordsDocument, { entity: name })).customRecords.totalCount).toBe(0);
  });

  it.each<[Partial<op.CreateEntityInput>, string]>([
    [{ name: "account" }, "CONFLICT"],
    [{ name: 'a"; drop table users' }, "BAD_USER_INPUT"],
    [{ fields: [{ name: "owner_id", type: "STRING" }] }, "BAD_USER_INPUT"],
    [
      {
        fields: [
          { name: "a", type: "STRING" },
          { name: "A", type: "TEXT" },
        ],
      },
      "BAD_USER_INPUT",
    ],
    [{ fields: [{ name: "a", type: "SELECT" }] }, "BAD_USER_INPUT"],
    [{ fields: [{ name: "a", type: "REFERENCE" }] }, "BAD_USER_INPUT"],
    [{ fields: [{ name: "a", type: "REFERENCE", target: "Role" }] }, "BAD_USER_INPUT"],
    [{ ownershipType: "NONE", fields: [{ name: "a", type: "REFERENCE", target: "Account" }] }, "BAD_USER_INPUT"],
  ])("with %j is refused", async (part, code) => {
    const failure = await server.admin.fail(op.CreateEntityDocument, {
      input: { name: "Bad", ownershipType: "USER", fields: [], ...part },
    });
    expect(failure.code).toBe(code);
  });

  it("takes MANAGE_ENTITIES, and is never a built-in one's", async () => {
    const ann = await server.make.person([]);
    const entity = await define([{ name: "a", type: "STRING" }]);
    const failures = await Promise.all([
      ann.fail(op.CreateEntityDocument, { input: { name: "Mine", ownershipType: "USER", fields: [] } }),
      ann.fail(op.AddEntityFieldDocument, { entity, input: { name: "b", type: "TEXT" } }),
      ann.fail(op.UpdateEntityFieldDocument, { entity, name: "a", input: { required: true } }),
      ann.fail(op.RemoveEntityFieldDocument, { entity, name: "a" }),
      ann.fail(op.DeleteEntityDocument, { name: entity }),
    ]);
    expect(failures.map(({ code }) => code)).toEqual(Array(5).fill("FORBIDDEN"));
    expect(await server.admin.fail(op.DeleteEntityDocument, { name: "Account", confirmDataLoss: true })).toMatchObject({
      code: "BAD_USER_INPUT",
    });
  });
});
