import { buildSchema, getIntrospectionQuery } from "graphql";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import * as op from "../../generated/graphql.js";
import { ambit } from "../../support/cli.js";
import { Client } from "../../support/client.js";
import { startTestServer, useServer } from "../../support/server.js";
import { connect } from "../subscriptions/support.js";

// Operations that name run-time types are text, since codegen knows only the declared schema.

const server = useServer();
const text = { name: "name", type: "STRING" } as const;
const define = (name: string, fields: op.FieldDefinitionInput[] = [text], plural?: string) =>
  server.admin.run(op.CreateEntityDocument, { input: { name, plural, ownershipType: "USER", fields } });
const fieldsOf = async (type: string) =>
  (await server.admin.run(`{ __type(name: "${type}") { fields { name } } }`)).__type?.fields.map(({ name }) => name);
const createCustom = async (entity: string, values: object) =>
  (await server.admin.run(op.CreateCustomRecordDocument, { input: { entity, values } })).createCustomRecord.id;

describe("a custom entity", () => {
  let account: string, id: string;

  beforeAll(async () => {
    account = await server.make.record("Account", { name: "Acme" });
    const reference = { name: "account", type: "REFERENCE", target: "Account", connection: "assets" } as const;
    await define("Asset", [{ ...text, required: true }, { name: "cost", type: "DECIMAL" }, reference]);
    id = await server.make.record("Asset", { name: "Scanner", cost: "349.00", accountId: account });
  });

  it("has the operations and types of a declared one", async () => {
    const operations = [...(await fieldsOf("Query")), ...(await fieldsOf("Mutation"))];
    const like = (name: string) =>
      operations.filter((it) => it.toLowerCase().includes(name)).map((it) => it.replace(/asset|product/i, ""));
    // Only the built-in entities have an external id.
    expect(like("asset")).toEqual(like("product").filter((it) => it !== "upsert"));
    expect(await fieldsOf("AssetConnection")).toEqual(await fieldsOf("ProductConnection"));

    const spare = await server.make.record("Asset", { cost: 1 });
    await server.admin.run(`mutation { updateAsset(id: "${spare}", input: { cost: "2" }) { asset { cost } } }`);
    expect(
      await server.admin.run(`{
        assets(filter: { account: { name: { eq: "Acme" } } }) { nodes { cost account { assets { totalCount } } } }
        all: assets(orderBy: { field: COST }) { aggregates { cost { sum } } nodes { id } }
      }`),
    ).toEqual({
      assets: { nodes: [{ cost: "349.00", account: { assets: { totalCount: 1 } } }] },
      all: { aggregates: { cost: { sum: "351.00" } }, nodes: [{ id: spare }, { id }] },
    });
    expect(await server.admin.fail(`mutation { deleteAsset(id: "${account}") { id } }`)).toMatchObject({
      code: "NOT_FOUND",
    });
    await server.admin.run(`mutation { deleteAsset(id: "${spare}") { id } }`);
  });

  it("is a CustomRecord behind an interface, unless the selection names its own type", async () => {
    const released = "__typename ... on CustomRecord { values }";
    const asCustom = { __typename: "CustomRecord", values: expect.objectContaining({ name: "Scanner", account }) };
    expect(
      await server.admin.run(`
        { released: node(id: "${id}") { ${released} } typed: node(id: "${id}") { ${released} ...Any } }
        fragment Any on EntityRecord { ... on Asset { cost } }`),
    ).toEqual({ released: asCustom, typed: { __typename: "Asset", cost: "349.00" } });

    const live = connect(server.admin);
    const subscribe = (selection: string) =>
      live.watch(
        "Asset",
        undefined,
        `subscription ($entity: String!) { recordChanged(entity: $entity) { kind record { ${selection} } } }`,
      );
    const watches = [await subscribe(released), await subscribe("... on Asset { name }")];
    const ownerId = await server.make.user();
    expect(
      await server.admin.run(
        `mutation { assignRecord(id: "${id}", ownerId: "${ownerId}") { record { ${released} } } }`,
      ),
    ).toEqual({
      assignRecord: { record: asCustom },
    });
    expect(await watches[0].take()).toMatchObject([{ record: asCustom }]);
    expect(await watches[1].take()).toMatchObject([{ record: { name: "Scanner" } }]);
  });

  it("shows its names only to signed-in requests", async () => {
    const stale = new Client(server.url, "ambit_token_gone");
    const guesses = [
      "{ assetz { totalCount } }",
      "{ accounts { nodes { assetz } } }",
      "{ node(id: 1) { ... on Assez { id } } }",
    ];
    for (const query of [getIntrospectionQuery(), ...guesses]) {
      const tells = async (client: Client) => /asset(?!z)/i.test(JSON.stringify(await client.send(query)));
      expect([await tells(server.admin), await tells(server.anonymous), await tells(stale)], query).toEqual([
        true,
        false,
        false,
      ]);
    }
    expect(await stale.fail("{ assets { totalCount } }")).toMatchObject({ code: "UNAUTHENTICATED" });
    expect(await stale.fail(op.CreateAccountDocument, { input: { name: "A", later: 1 } as never })).toMatchObject({
      code: "UNAUTHENTICATED",
    });
  });

  it("is printed by ambit schema", async () => {
    const { stdout } = await ambit(["schema"], { AMBIT_URL: server.url, AMBIT_TOKEN: server.admin.token });
    expect(buildSchema(stdout).getMutationType().getFields().createAsset.type.toString()).toBe("AssetPayload!");
    expect(await ambit(["schema"], { AMBIT_URL: server.url, AMBIT_TOKEN: "gone" })).toMatchObject({
      status: 1,
      stdout: "",
    });
  });
});

it("follows definitions on another server, also on a socket that is already open", async () => {
  const other = await startTestServer({ env: { DATABASE_URL: server.databaseUrl } });
  onTestFinished(() => other.stop());
  const live = connect(other.admin);
  await live.watch("Industry");
  await define("Person", [text], "people");
  const query =
    "subscription ($entity: String!) { recordChanged(entity: $entity) { kind record { ... on Person { name } } } }";
  const watch = await live.watch("Person", undefined, query);
  await other.make.record("Person", { name: "Ada" });
  expect(await watch.take()).toMatchObject([{ record: { name: "Ada" } }]);
  const list = "{ people { nodes { name } } }";
  expect(await other.admin.run(list)).toEqual({ people: { nodes: [{ name: "Ada" }] } });
  await server.admin.run(op.DeleteEntityDocument, { name: "Person", confirmDataLoss: true });
  expect(await other.admin.fail(list)).toMatchObject({ code: "GRAPHQL_VALIDATION_FAILED" });
});

it("names the list by the regular plural", async () => {
  const plurals = {
    Policy: "policies",
    Survey: "surveys",
    Address: "addresses",
    News: "newsList",
    work_order: "work_orders",
  };
  for (const name of Object.keys(plurals)) await define(name);
  expect(await fieldsOf("Query")).toEqual(expect.arrayContaining(Object.values(plurals)));
});

it("leaves an entity to customRecords where a name is taken, and the earlier one keeps its types", async () => {
  const before = await fieldsOf("Query");
  const clashing = [
    "Viewer",
    "Query",
    "Date",
    "Float",
    "CustomRecord",
    "AccountFilter",
    "Accounts",
    "Constructor",
    "Assets",
    "AssetEdge",
  ];
  for (const name of clashing) await define(name);
  await define("Empty", []);
  expect(await fieldsOf("Query")).toEqual(before);
  expect(await fieldsOf("AssetEdge")).toEqual(["cursor", "node"]);

  await define("Aardvark", [text], "assets");
  expect(await fieldsOf("Aardvark")).toBeUndefined();
  await define("Screen", [{ name: "viewer", type: "REFERENCE", target: "Viewer" }]);
  await createCustom("Screen", { viewer: await createCustom("Viewer", { name: "Vi" }) });
  expect(
    await server.admin.run(`{ screens(filter: { viewer: { name: { eq: "Vi" } } }) { nodes { viewer { values } } } }`),
  ).toMatchObject({
    screens: { nodes: [{ viewer: { values: { name: "Vi" } } }] },
  });
});

it("leaves to `values` a field whose name every record has", async () => {
  await define("Door", [text, ...["access", "shares", "toString"].map((name) => ({ ...text, name }))]);
  const id = await server.make.record("Door");
  await server.admin.run(op.UpdateCustomRecordDocument, { id, input: { values: { access: "badge" } } });
  expect(
    await server.admin.run(`{ door(id: "${id}") { access { hiddenFields } } customRecord(id: "${id}") { values } }`),
  ).toMatchObject({
    door: { access: { hiddenFields: [] } },
    customRecord: { values: { access: "badge" } },
  });
});
