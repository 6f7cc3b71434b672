import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { inputType, objectType, resolverFor } from "../../src/graphql/declare.js";
import type { Feature } from "../../src/graphql/feature.js";
import { defineEntity } from "../../src/records/entities/define.js";
import type { EntityDeclaration } from "../../src/records/entities/entity.js";
import { defineNewcomer, type NewcomerField } from "../../src/records/entities/newcomers.js";
import { columnsOf } from "../../src/records/entities/table.js";
import { Catalog } from "../../src/records/entities/catalog.js";
import { BUILT_IN_ENTITIES } from "../../src/server/features.js";
import { start } from "../../src/server/start.js";
import { connect } from "../features/subscriptions/support.js";
import { Client } from "../support/client.js";
import { createDatabase, query } from "../support/database.js";
import { Fixtures, PASSWORD } from "../support/fixtures.js";

// What a later release might bring. The operations are text, since codegen knows only today's schema.

const text = { type: "STRING", description: "" } as const;
const declaration = (name: string, plural: string, fields: EntityDeclaration["fields"] = {}): EntityDeclaration => ({
  name,
  plural,
  description: "",
  ownership: "USER",
  fields: { name: text, ...fields },
});

const Squad = defineNewcomer(declaration("Squad", "squads"));
const externalId: NewcomerField = { name: "externalId", type: "STRING", description: "", isCommon: true };
const id = { name: "id", type: () => String, description: "" };
const Quota = objectType("Quota", "", [id]);
const QuotaInput = inputType("CreateQuotaInput", "", [id]);
const operation = { rule: "signed in", type: () => Quota, description: "" } as const;
const quotas: Feature = {
  resolvers: [
    resolverFor("Quotas", [
      { ...operation, kind: "query", name: "quotas", args: [], resolve: () => ({ id: "built in" }) },
      {
        ...operation,
        kind: "mutation",
        name: "createQuota",
        args: [{ name: "input", type: () => QuotaInput, description: "" }],
        resolve: (_context, { input }) => input,
      },
    ]),
  ],
  recordFields: () => [{ ...id, name: "groups", read: () => "built in" }],
};
const newcomers = { entities: [Squad], fields: [externalId], features: [quotas] };

/** One database, on which servers of different releases follow one another. */
function installation() {
  let database, server;
  beforeAll(async () => {
    database = await createDatabase();
    await restart({});
  });
  afterAll(async () => {
    await server?.stop();
    await database.drop();
  });
  const site = { restart, admin: null as Client, make: null as Fixtures, logs: [] as string[], sql, as };
  function sql(statement: string) {
    return query(database.url, statement);
  }
  function as({ token }: Client) {
    return new Client(server.url, token);
  }
  async function restart({ own = [] as EntityDeclaration[], isLater = false }) {
    await server?.stop();
    const entities = own.map(defineEntity);
    const added = [...entities, ...(isLater ? [Squad] : [])];
    for (const entity of added) {
      const columns = columnsOf(entity, new Catalog([...BUILT_IN_ENTITIES, ...added])).map(
        (column) => `${column.name} ${column.type} default ${column.default ?? "null"}`,
      );
      await sql(`create table if not exists ${entity.table} (id uuid primary key, ${columns.join()})`);
    }
    const env = { DATABASE_URL: database.url, PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD };
    site.logs = [];
    const onLog = (line: string) => line.includes("keep their names") && site.logs.push(JSON.parse(line).msg);
    server = await start({ env, entities }, { onLog, newcomers: isLater ? newcomers : {} });
    site.admin = site.admin ? as(site.admin) : await new Client(server.url).login("admin", PASSWORD);
    site.make = new Fixtures(site.admin);
  }
  return site;
}

const create = async (client: Client, mutation: string) =>
  (await client.run(`mutation { it: ${mutation} { id } }`)).it.id;
const permissionsOf = async (client: Client, roleId: string) =>
  (await client.run(`{ role(id: "${roleId}") { permissions { entity field } } }`)).role.permissions;
const historyOf = async (client: Client, entity: string) =>
  (
    await client.run(
      `{ history(filter: { entity: "${entity}", kinds: [CREATED] }) { nodes { entity recordId changes { field newValue } } } }`,
    )
  ).history.nodes;

describe("beside declared entities", () => {
  const site = installation();
  const own = [declaration("Squad", "squads", { externalId: text, groups: text }), declaration("Quota", "quotas")];
  const THEIRS = `{
    squads(filter: { externalId: { eq: "theirs" } }, orderBy: [{ field: EXTERNAL_ID }]) {
      __typename nodes { __typename id entity name externalId groups }
    }
    quotas { nodes { __typename name } }
  }`;
  let ann, before, squadId;

  beforeAll(async () => {
    await site.restart({ own });
    ann = await site.make.person(["Squad VIEW,CREATE,EDIT GLOBAL", "Quota VIEW,CREATE GLOBAL"]);
    squadId = await create(ann, `createSquad(input: { name: "Reds", externalId: "theirs", groups: "A" })`);
    await create(ann, `createQuota(input: { name: "Fair" })`);
    before = await ann.run(THEIRS);
    await site.restart({ own, isLater: true });
    ann = site.as(ann);
  });

  it("leaves them their names, data and API, and logs one line", async () => {
    expect(before.squads.nodes).toHaveLength(1);
    expect(await ann.run(THEIRS)).toEqual(before);
    await create(ann, `createQuota(input: { name: "Square" })`);
    expect(site.logs).toHaveLength(1);
    for (const part of [
      "the entity Squad is AmbitSquad",
      "the field Squad.externalId is ambitExternalId",
      "Quota is AmbitQuota",
      "Mutation.createQuota is ambitCreateQuota",
      "Squad.groups is ambitGroups",
    ])
      expect(site.logs[0]).toContain(part);
  });

  it("serves the newcomers under other names, which their roles do not open", async () => {
    const builtIn = await create(site.admin, `ambitCreateSquad(input: { name: "Deal", externalId: "ours" })`);
    const lookups = `{ ambitSquads { nodes { entity externalId } } node(id: "${builtIn}") { __typename } squad(id: "${builtIn}") { id } }`;
    expect(await site.admin.run(lookups)).toEqual({
      ambitSquads: { nodes: [{ entity: "AmbitSquad", externalId: "ours" }] },
      node: { __typename: "AmbitSquad" },
      squad: null,
    });
    expect(await ann.run(lookups)).toEqual({ ambitSquads: { nodes: [] }, node: null, squad: null });
    expect(await ann.fail(`mutation { ambitCreateSquad(input: { name: "No" }) { id } }`)).toMatchObject({
      code: "FORBIDDEN",
    });

    await create(ann, `updateSquad(id: "${squadId}", input: { ambitExternalId: "ours" })`);
    expect(
      await ann.run(`{
        squads(filter: { ambitExternalId: { eq: "ours" } }, orderBy: [{ field: AMBIT_EXTERNAL_ID }]) {
          nodes { externalId ambitExternalId ambitGroups }
        }
        ambitQuotas { __typename id }
      }`),
    ).toEqual({
      squads: { nodes: [{ externalId: "theirs", ambitExternalId: "ours", ambitGroups: "built in" }] },
      ambitQuotas: { __typename: "AmbitQuota", id: "built in" },
    });
    const rule = `mutation ($input: AmbitCreateQuotaInput!) { ambitCreateQuota(input: $input) { id } }`;
    expect(await ann.run(rule, { input: { id: "7" } })).toEqual({ ambitCreateQuota: { id: "7" } });
  });

  it("does not pass the permissions on a removed entity to the newcomer that then takes its name", async () => {
    await site.restart({ isLater: true });
    await create(site.admin, `createSquad(input: { name: "Second" })`);
    expect(await site.as(ann).run(`{ squads { totalCount } }`)).toEqual({ squads: { totalCount: 0 } });
    expect(site.logs).toEqual([]);
  });
});

describe("beside custom entities", () => {
  const site = installation();
  const define = (name: string, fields: string) =>
    site.admin.run(`mutation {
      createEntity(input: { name: "${name}", ownershipType: USER, fields: [${fields}] }) { entity { name fields { name target } } }
    }`);
  const valuesOf = async (client: Client, entity: string) =>
    (await client.run(`{ customRecords(entity: "${entity}") { nodes { values } } }`)).customRecords.nodes.map(
      ({ values }) => values,
    );

  it("leaves one that was there first its name, data and roles", async () => {
    await define("Squad", `{ name: "externalId", type: INTEGER }`);
    const ann = await site.make.person(["Squad VIEW,CREATE GLOBAL"]);
    await create(ann, `createCustomRecord(input: { entity: "Squad", values: { externalId: 7 } })`);
    await site.restart({ isLater: true });
    await create(site.admin, `createSquad(input: { name: "Deal" })`);
    await create(site.as(ann), `createCustomRecord(input: { entity: "Squad", values: { ambitExternalId: "ours" } })`);

    expect(await valuesOf(site.as(ann), "Squad")).toEqual([
      { externalId: 7, ambitExternalId: null },
      { externalId: null, ambitExternalId: "ours" },
    ]);
    expect(await site.as(ann).run(`{ squads { totalCount } }`)).toEqual({ squads: { totalCount: 0 } });
    expect(site.logs).toEqual([expect.stringContaining("the entity Squad is AmbitSquad")]);
    await site.admin.run(`mutation { deleteEntity(name: "Squad", confirmDataLoss: true) }`);
  });

  it("gives way to one that comes later, and takes its roles, history, workflows and references along", async () => {
    const { admin, make } = site;
    const bob = await make.person(["Squad VIEW GLOBAL"]);
    const watch = await connect(bob).watch("Squad");
    await define("Asset", `{ name: "squad", type: REFERENCE, target: "Squad" }`);
    await admin.run(`mutation {
      createWorkflow(input: { name: "forming", entity: "Squad", steps: ["new", "done"], transitions: [] }) { workflow { name } }
    }`);

    const { createEntity } = await define("Squad", `{ name: "parent", type: REFERENCE, target: "Squad" }`);
    expect(createEntity.entity.fields[0]).toEqual({ name: "parent", target: "Squad" });
    const theirs = await create(admin, `createCustomRecord(input: { entity: "Squad", values: {} })`);
    const ours = await create(admin, `createSquad(input: { name: "Late" })`);
    await create(admin, `createCustomRecord(input: { entity: "Asset", values: { squad: "${ours}" } })`);

    expect(await permissionsOf(admin, bob.roleId)).toEqual([{ entity: "AmbitSquad", field: null }]);
    expect(await bob.run(`{ squads { totalCount } }`)).toEqual({ squads: { totalCount: 2 } });
    expect(await valuesOf(bob, "Squad")).toEqual([]);
    expect(await watch.brief()).toEqual([["ADDED", ours]]);
    expect(await historyOf(admin, "AmbitSquad")).toMatchObject([
      { entity: "AmbitSquad", recordId: ours },
      { entity: "AmbitSquad" },
    ]);
    expect(await historyOf(admin, "Squad")).toMatchObject([{ entity: "Squad", recordId: theirs }]);
    const { workflows, entities } = await admin.run(
      `{ workflows { name entity } entities { name fields { target } } }`,
    );
    expect(workflows).toContainEqual({ name: "forming", entity: "AmbitSquad" });
    expect(entities.find(({ name }) => name === "Asset").fields[0]).toEqual({ target: "AmbitSquad" });

    const filter = encodeURIComponent(JSON.stringify({ name: { eq: "Late" } }));
    const csv = await (
      await fetch(`${admin.url}/export/AmbitSquad?filter=${filter}`, { headers: admin.headers })
    ).text();
    expect(csv.trim().split("\n").slice(1)).toEqual([expect.stringContaining(ours)]);
  });

  it("lets a field that is added to a built-in entity take the name, and leaves each its data and permissions", async () => {
    const { admin, make } = site;
    const dee = await make.person(["Account VIEW GLOBAL", "Account.externalId VIEW NONE"]);
    const id = await make.record("Account", { externalId: "secret" });
    await admin.run(
      `mutation { addEntityField(entity: "Account", input: { name: "externalId", type: INTEGER }) { __typename } }`,
    );
    await create(admin, `updateAccount(id: "${id}", input: { externalId: 7 })`);
    const read = `{ account(id: "${id}") { externalId ambitExternalId } }`;
    expect(await dee.run(read)).toEqual({ account: { externalId: 7, ambitExternalId: null } });
    expect(await admin.run(read)).toEqual({ account: { externalId: 7, ambitExternalId: "secret" } });
  });

  it("keeps a field hidden, and its history, when a later field takes its name", async () => {
    const { admin, make } = site;
    await define("Desk", `{ name: "name", type: STRING }`);
    const cy = await make.person(["Desk VIEW GLOBAL", "Desk.externalId VIEW NONE"]);
    const desk = await create(admin, `createCustomRecord(input: { entity: "Desk", values: { externalId: "secret" } })`);
    await admin.run(
      `mutation { addEntityField(entity: "Desk", input: { name: "externalId", type: STRING }) { __typename } }`,
    );
    await create(admin, `updateCustomRecord(id: "${desk}", input: { values: { externalId: "open" } })`);

    expect(await valuesOf(cy, "Desk")).toEqual([{ name: null, externalId: "open", ambitExternalId: null }]);
    expect(await valuesOf(admin, "Desk")).toEqual([{ name: null, externalId: "open", ambitExternalId: "secret" }]);
    expect((await historyOf(admin, "Desk"))[0].changes).toContainEqual({
      field: "ambitExternalId",
      newValue: "secret",
    });
  });
});
