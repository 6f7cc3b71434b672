import pg from "pg";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { Database } from "../../../src/database/database.js";
import { compile, raw, TRUE } from "../../../src/database/sql.js";
import { comparisonSql } from "../../../src/records/sql/comparison.js";
import { describeBuilds } from "../../../src/server/tables/build-progress.js";
import * as op from "../../generated/graphql.js";
import { lockTable } from "../../server/support.js";
import { ambit } from "../../support/cli.js";
import { PASSWORD } from "../../support/fixtures.js";
import { eventually } from "../../support/process.js";
import { useServer } from "../../support/server.js";
import { exportCsv, importCsv, named, stored, TRANSFERS } from "../import-export/support.js";
import { connect } from "../subscriptions/support.js";

// Operations that name run-time fields are text, since codegen knows only the declared schema.

const server = useServer();
const add = (entity: string, input: op.FieldDefinitionInput) =>
  server.admin.run(op.AddEntityFieldDocument, { entity, input });
const definitionOf = async (entity: string, field: string) =>
  (await server.admin.run(op.EntityFieldsDocument)).entities
    .find(({ name }) => name === entity)
    .fields.find(({ name }) => name === field);
const update = (entity: string, id: string, input: string) =>
  `mutation { update${entity}(id: "${id}", input: { ${input} }) { id } }`;

describe("fields added to Account", () => {
  let acme: string, old: string;

  beforeAll(async () => {
    old = await server.make.record("Account", { name: "Old" });
    await add("Account", { name: "region", type: "SELECT", options: ["EMEA", "APAC"], indexed: true });
    await add("Account", { name: "code", type: "STRING" });
    await add("Account", { name: "score", type: "INTEGER" });
    await add("Account", { name: "parent", type: "REFERENCE", target: "Account", connection: "subsidiaries" });
    acme = await server.make.record("Account", { name: "Acme", region: "EMEA", code: "zx81", score: 7, parentId: old });
  });

  const LISTS = `{
    filtered: accounts(filter: { region: { eq: "EMEA" }, parent: { name: { eq: "Old" } } }) { totalCount }
    found: accounts(search: "ZX8") { totalCount }
    accounts(orderBy: { field: SCORE }) {
      aggregates { score { sum } }
      nodes { name region parent { name } subsidiaries { nodes { name } } }
    }
  }`;
  const blank = { region: null, parent: null, subsidiaries: { nodes: [] } };

  it("are filtered, searched, ordered, totalled and followed both ways", async () => {
    expect(await server.admin.run(LISTS)).toEqual({
      filtered: { totalCount: 1 },
      found: { totalCount: 1 },
      accounts: {
        aggregates: { score: { sum: "7" } },
        nodes: [
          { ...blank, name: "Acme", region: "EMEA", parent: { name: "Old" } },
          { ...blank, name: "Old", subsidiaries: { nodes: [{ name: "Acme" }] } },
        ],
      },
    });
    expect(await definitionOf("Account", "region")).toMatchObject({
      isCustom: true,
      indexed: true,
      isIndexPending: false,
    });
    expect(await definitionOf("Account", "score")).toMatchObject({ isCustom: true, indexed: false });
    expect(await definitionOf("Account", "name")).toMatchObject({ isCustom: false, indexed: true });
  });

  it("obey field permissions, which explanations and the roles file name", async () => {
    const hidden = ["region", "code", "score", "parent"].map((field) => `Account.${field} VIEW NONE`);
    const ann = await server.make.person(["Account VIEW,EDIT GLOBAL", ...hidden], {}, TRANSFERS);
    const { filtered, found, accounts } = await ann.run(LISTS);
    expect([filtered.totalCount, found.totalCount, accounts.aggregates.score.sum]).toEqual([0, 0, null]);
    expect(accounts.nodes).toMatchObject([blank, blank]);
    expect(await ann.fail(update("Account", acme, `score: 1`))).toMatchObject({ code: "FORBIDDEN", field: "score" });
    expect((await exportCsv(ann, "Account")).text).not.toContain("zx81");

    const question = { recordId: acme, action: "VIEW" as const, userId: ann.id };
    const explain = async (field: string) =>
      (await server.admin.run(op.ExplainAccessDocument, { ...question, field })).explainAccess.allowed;
    expect([await explain("region"), await explain("phone")]).toEqual([false, true]);
    const { stdout } = await ambit(["roles", "export"], { AMBIT_URL: server.url, AMBIT_TOKEN: server.admin.token });
    expect(stdout).toMatch(/region:\s+\{? ?view: None/);
  });

  it("reach the history, events, imports and exports", async () => {
    const query = `subscription ($entity: String!) {
      recordChanged(entity: $entity) { kind changedFields record { ... on Account { region } } }
    }`;
    const watch = await connect(server.admin).watch("Account", undefined, query);
    await server.admin.run(update("Account", acme, `region: "APAC"`));
    expect(await watch.take()).toEqual([{ kind: "UPDATED", changedFields: ["region"], record: { region: "APAC" } }]);
    const { history } = await server.admin.run(
      `{ history(filter: { recordId: { eq: "${acme}" }, kinds: [UPDATED] }) { nodes { changes { field oldValue newValue } } } }`,
    );
    expect(history.nodes).toEqual([{ changes: [{ field: "region", oldValue: "EMEA", newValue: "APAC" }] }]);

    expect(await importCsv(server.admin, "Account", ["name,Region,parent", "New,EMEA,Acme"])).toMatchObject(stored(1));
    const { rows } = await exportCsv(server.admin, "Account", {
      filter: { ...named("New").filter, score: { isNull: true } },
    });
    expect(rows).toMatchObject([{ name: "New", region: "EMEA", parent: "Acme" }]);
  });

  it("lose their data and permissions only on confirmation, and an open subscription then reads null", async () => {
    const roleId = await server.make.role(["Account.code VIEW NONE"]);
    const query = `subscription ($entity: String!) { recordChanged(entity: $entity) { kind record { ... on Account { code score } } } }`;
    const watch = await connect(server.admin).watch("Account", undefined, query);
    const field = { entity: "Account", name: "code" };
    expect(await server.admin.fail(op.RemoveEntityFieldDocument, field)).toMatchObject({ code: "CONFLICT" });
    await server.admin.run(op.RemoveEntityFieldDocument, { ...field, confirmDataLoss: true });
    expect(await server.admin.fail(`{ accounts { nodes { code } } }`)).toMatchObject({
      code: "GRAPHQL_VALIDATION_FAILED",
    });
    await add("Account", { name: "code", type: "BOOLEAN" });
    await server.admin.run(update("Account", acme, "code: true"));
    expect(await watch.take()).toMatchObject([{ record: { code: null, score: 7 } }]);
    const { roles } = await server.admin.run(op.RolesDocument, { filter: { id: { eq: roleId } } });
    expect(roles.nodes[0].permissions).toEqual([]);
  });

  it("lose their connection when it is set to null", async () => {
    const field = { entity: "Account", name: "parent" };
    await server.admin.run(op.UpdateEntityFieldDocument, { ...field, input: { description: "Its owner." } });
    expect(await definitionOf("Account", "parent")).toMatchObject({ connection: "subsidiaries" });
    await server.admin.run(op.UpdateEntityFieldDocument, { ...field, input: { connection: null } });
    expect((await server.admin.fail(`{ accounts { nodes { subsidiaries { totalCount } } } }`)).message).toContain(
      "Cannot query",
    );
  });
});

it.each<[string, Partial<op.FieldDefinitionInput>, RegExp]>([
  ["User", {}, /directory/],
  ["Account", { name: "annual_revenue" }, /too like/],
  ["Account", { name: "industryId" }, /too like/],
  ["Account", { name: "contacts" }, /too like/],
  ["Account", { name: "access" }, /reserved/],
  ["Account", { name: "constructor" }, /reserved/],
  ["Account", { type: "TEXT", indexed: true }, /too long/],
  ["Account", { connection: "things" }, /no connection/],
  ["Account", { type: "REFERENCE", target: "User", connection: "things" }, /no connection/],
  ["Lead", { type: "REFERENCE", target: "Account", connection: "phone" }, /too like/],
  ["Lead", { type: "REFERENCE", target: "Lead", connection: "extra" }, /too like/],
  ["Industry", { type: "REFERENCE", target: "User" }, /no organization/],
])("refuses on %s the field %j", async (entity, part, message) => {
  const input = { name: "extra", type: "STRING" as const, ...part };
  expect(await server.admin.fail(op.AddEntityFieldDocument, { entity, input })).toMatchObject({
    code: "BAD_USER_INPUT",
    message: expect.stringMatching(message),
  });
});

it("neither changes nor removes a declared field", async () => {
  const field = { entity: "Account", name: "phone" };
  const failures = [
    await server.admin.fail(op.UpdateEntityFieldDocument, { ...field, input: { required: true } }),
    await server.admin.fail(op.RemoveEntityFieldDocument, { ...field, confirmDataLoss: true }),
  ];
  for (const { message } of failures) expect(message).toContain("declared in code");
});

it("lets a reference point to a viewable member of the record's organization, and clears it with the user", async () => {
  const { admin, make, mainId } = server;
  await add("Contact", { name: "manager", type: "REFERENCE", target: "User" });
  const organizationId = await make.organization();
  const [member, outsider] = [await make.user({ organizationIds: [mainId, organizationId] }), await make.user()];
  const everywhere = await admin.login("admin", PASSWORD, await make.organization({ isGlobal: true }));
  const create = (managerId: string) =>
    `mutation { createContact(input: { lastName: "Far", organizationId: "${organizationId}", managerId: "${managerId}" }) { id } }`;
  expect(await everywhere.fail(create(outsider))).toMatchObject({ code: "BAD_USER_INPUT", field: "managerId" });
  await everywhere.run(create(member));

  const id = await make.record("Contact", { managerId: member });
  const read = `{ contact(id: "${id}") { manager { id } } contacts(filter: { managerId: { eq: "${member}" } }) { totalCount } }`;
  const none = { contact: { manager: null }, contacts: { totalCount: 0 } };
  expect(await admin.run(read)).toEqual({ contact: { manager: { id: member } }, contacts: { totalCount: 2 } });
  const ann = await make.person(["Contact VIEW,EDIT ORGANIZATION"]);
  expect(await ann.run(read)).toEqual(none);
  expect(await ann.fail(update("Contact", id, `managerId: "${outsider}"`))).toMatchObject({ code: "NOT_FOUND" });
  await admin.run(`mutation { deleteUser(id: "${member}") { id } }`);
  expect(await admin.run(read)).toEqual(none);
});

it("refuses a write whose option was removed while it waited", async () => {
  await add("Campaign", { name: "tier", type: "SELECT", options: ["a", "b"] });
  const id = await server.make.record("Campaign", { ownerId: await server.make.unit() });
  const other = new pg.Client(server.databaseUrl);
  await other.connect();
  onTestFinished(() => other.end());
  await other.query(`begin; lock table campaigns;
    update ambit__added_fields set fields = jsonb_set(fields, '{0,options}', '["a"]') where entity = 'Campaign'`);
  const writing = server.admin.fail(update("Campaign", id, `tier: "b"`));
  const waiting = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
  await eventually(async () => expect(await server.sql(waiting)).not.toEqual([]));
  await other.query("commit");
  expect(await writing).toMatchObject({ code: "CONFLICT" });
});

it("gives up on a table that is in use", async () => {
  const lock = await lockTable(server.databaseUrl, "products");
  const input = { name: "late", type: "DATE" as const };
  expect(await server.admin.fail(op.AddEntityFieldDocument, { entity: "Product", input })).toMatchObject({
    code: "CONFLICT",
    message: expect.stringContaining("is using Product"),
  });
  await lock.release();
});

it("indexes a large table in the background while writes go on, and lists then use the indexes", async () => {
  const { admin, make, sql, adminId, mainId } = server;
  await add("Lead", { name: "code", type: "STRING" });
  const [{ column }] = await sql(
    `select fields -> 0 ->> 'column' as column from ambit__added_fields where entity = 'Lead'`,
  );
  const tag = (await make.record("Lead")).slice(0, 8);
  await sql(`insert into leads (id, organization_id, owner_id, name, ${column})
    select ('${tag}' || substr(gen_random_uuid()::text, 9))::uuid, '${mainId}', '${adminId}', 'L', 'C' || n from generate_series(1, 4000) n`);

  // A concurrent build cannot finish while an older snapshot is open.
  const reader = new pg.Client(server.databaseUrl);
  await reader.connect();
  onTestFinished(() => reader.end());
  await reader.query("begin isolation level repeatable read; select from users");
  const field = { entity: "Lead", name: "code" };
  await admin.run(op.UpdateEntityFieldDocument, { ...field, input: { indexed: true } });
  await eventually(async () => expect(await sql("select from pg_index where not indisvalid")).toHaveLength(1));
  await make.record("Lead", { code: "meanwhile" });
  expect(await definitionOf("Lead", "code")).toMatchObject({ indexed: true, isIndexPending: true });
  const database = new Database({ url: server.databaseUrl });
  onTestFinished(() => database.close());
  const waiting = /^still building the index leads_\w+: waiting for old snapshots, of the process \d+$/;
  await eventually(async () => expect(await describeBuilds(database)).toEqual([expect.stringMatching(waiting)]));
  await reader.query("commit");
  await eventually(async () => expect(await definitionOf("Lead", "code")).toMatchObject({ isIndexPending: false }));
  await eventually(async () =>
    expect(await sql(`select from pg_stats where tablename like 'leads_prefix%'`)).not.toEqual([]),
  );

  const ann = await make.person(["Lead VIEW ORGANIZATION"]);
  const { leads } = await ann.run(`{ leads(orderBy: { field: CODE }, first: 2) { nodes { code } } }`);
  expect(leads.nodes).toEqual([{ code: "C1" }, { code: "C10" }]);
  // Only a page that is read along an index is ordered by the organization first.
  expect(server.statements.at(-1)).toContain(`order by t."organization_id", t."${column}"`);
  const planOf = async (where: string) =>
    JSON.stringify(await sql(`explain select from leads t where organization_id = '${mainId}' and ${where}`));
  const { text, values } = compile(
    comparisonSql({ value: raw(column), visible: TRUE }, "STRING", "startsWith", "c399", "code"),
  );
  expect(await planOf(text.replace("$1", `'${values[0]}'`))).toMatch(/leads_prefix_/);
  expect(await planOf(`${column} = 'C7'`)).toMatch(/Index.* leads_\w*ambit__field/);

  await admin.run(op.UpdateEntityFieldDocument, { ...field, input: { indexed: false } });
  const indexes = `select from pg_indexes where indexname like '%${column}%'`;
  await eventually(async () => expect(await sql(indexes)).toEqual([]));
});
