import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { ApolloServerPluginInlineTrace } from "@apollo/server/plugin/inlineTrace";
import { GraphQLError } from "graphql";
import { beforeEach, describe, expect, it, onTestFinished } from "vitest";
import { AccountsDocument } from "../generated/graphql.js";
import { connect } from "../features/subscriptions/support.js";
import { Client } from "../support/client.js";
import { startTestServer, useServer } from "../support/server.js";

let heard: string[] = [];
let starts = 0;
beforeEach(() => void (heard = []));

const server = useServer({
  plugins: [
    ApolloServerPluginInlineTrace(),
    {
      serverWillStart: async () => void starts++,
      requestDidStart: async () => ({
        async didResolveOperation({ operationName }) {
          if (operationName === "Blocked") throw new GraphQLError("Not today.", { extensions: { code: "BLOCKED" } });
        },
        executionDidStart: async () => ({
          willResolveField:
            ({ info }) =>
            () =>
              heard.push(`${info.parentType.name}.${info.fieldName}`),
          executionDidEnd: async () => void heard.push("end"),
        }),
        didEncounterErrors: async ({ errors }) => void heard.push(`error: ${errors[0].message}`),
      }),
    },
  ],
});

describe("an Apollo plugin", () => {
  it("hears of each field and of the end of the execution", async () => {
    await server.make.record("Industry");
    heard = [];
    await server.admin.run("{ industries { nodes { name } } }");
    expect(heard).toEqual(["Query.industries", "IndustryConnection.nodes", "Industry.name", "end"]);
  });

  it("can refuse an operation", async () => {
    expect(await server.admin.fail("query Blocked { __typename }")).toEqual({ code: "BLOCKED", message: "Not today." });
  });

  it("hears of a refused document, whose errors the caller gets in full", async () => {
    const { errors } = await server.admin.send("{ one two }");
    expect(errors.map(({ code }) => code)).toEqual(["GRAPHQL_VALIDATION_FAILED", "GRAPHQL_VALIDATION_FAILED"]);
    expect(heard).toEqual([`error: ${errors[0].message}`]);
  });

  it("leaves the errors as they are without it", async () => {
    const plain = await startTestServer({ env: { DATABASE_URL: server.databaseUrl } });
    onTestFinished(() => plain.stop());
    const answer = async (url: string, query: string, variables?: object) => {
      const headers = { ...server.admin.headers, "content-type": "application/json" };
      const response = await fetch(`${url}/graphql`, {
        method: "POST",
        headers,
        body: JSON.stringify({ query, variables }),
      });
      return [response.status, await response.json()];
    };
    for (const [query, variables] of [
      ["{"],
      ["{ accounts(first: 100000) { totalCount } }"],
      ['{ accounts(after: "x") { nodes { id } } }'],
      ["query ($first: Int) { accounts(first: $first) { totalCount } }", { first: "many" }],
    ] as [string, object?][]) {
      expect(await answer(server.url, query, variables)).toEqual(await answer(plain.url, query, variables));
    }
  });

  it("leaves the earlier mutations named when a later one fails", async () => {
    const failure = await server.admin.fail(`mutation {
      createIndustry(input: { name: "Kept" }) { id }
      deleteIndustry(id: "nothing") { id }
    }`);
    expect(failure).toMatchObject({ code: "NOT_FOUND", committed: [{ mutation: "createIndustry" }] });
  });

  it("does not keep events from a subscription", async () => {
    const watch = await connect(server.admin).watch("Lead");
    const id = await server.make.record("Lead");
    expect(await watch.take()).toMatchObject([{ recordId: id }]);
  });

  it("hears of the fields of an entity that was made at run time, and of no second start", async () => {
    await server.admin.run(`mutation {
      createEntity(input: { name: "Asset", ownershipType: USER, fields: [{ name: "cost", type: INTEGER }] }) { entity { name } }
    }`);
    heard = [];
    await server.admin.run("{ assets { totalCount } }");
    expect({ heard, starts }).toEqual({ heard: ["Query.assets", "AssetConnection.totalCount", "end"], starts: 1 });
  });
});

it.each([
  ["Ambit's executor", undefined],
  ["graphql-js", []],
])("sends no more statements for a longer page under %s", async (_, plugins) => {
  const other = await startTestServer({ plugins, env: { DATABASE_URL: server.databaseUrl } });
  onTestFinished(() => other.stop());
  const client = new Client(other.url, server.admin.token);
  if ((await client.run(AccountsDocument)).accounts.totalCount === 0) {
    await server.admin.run(`mutation {
      createEntity(input: { name: "Visit", ownershipType: USER, parent: "account", fields: [
        { name: "account", type: REFERENCE, target: "Account", required: true, connection: "visits" }
        { name: "host", type: REFERENCE, target: "User" }
      ] }) { __typename }
    }`);
    for (let count = 0; count < 6; count++) {
      const accountId = await server.make.record("Account");
      const visit = `{ accountId: "${accountId}", hostId: "${await server.make.user()}" }`;
      await server.admin.run(`mutation { createVisit(input: ${visit}) { id } }`);
      await server.make.record("Contact", { accountId });
      await server.make.record("Opportunity", { accountId, amount: 5 });
    }
  }
  const statementsFor = async (first: number) => {
    const before = other.statements.length;
    const { accounts } = await client.run(`{ accounts(first: ${first}) { nodes {
      owner { ... on User { roles { name } } } shares { granteeId } workflows { step } access { actions }
      contacts(first: 3) { totalCount edges { node { account { name } opportunities(first: 2) { nodes { id } } } } }
      visits(first: 3) { totalCount nodes { host { username } access { actions } } }
      opportunities(first: 3) { aggregates { amount { sum } } nodes { name } }
    } } }`);
    expect(accounts.nodes).toHaveLength(first);
    return other.statements.length - before;
  };
  await statementsFor(2);
  expect(await statementsFor(6)).toBe(await statementsFor(2));
});

it("shows the operation, its resolvers and its SQL to OpenTelemetry's instrumentations", async () => {
  const env = { PATH: process.env.PATH, DATABASE_URL: server.databaseUrl, PORT: "0", AMBIT_LOG_LEVEL: "error" };
  const { stdout } = await promisify(execFile)(process.execPath, ["test/server/traced.mjs", server.admin.token], {
    env,
  });
  const { answer, spans, unfinished } = JSON.parse(stdout);
  expect(answer.data.industries.totalCount).toBeTypeOf("number");
  expect(spans).toEqual(
    expect.arrayContaining([
      { name: "query Counted" },
      { name: "graphql.resolve industries", parent: "query Counted" },
      {
        name: expect.stringMatching(/^pg\.query:/),
        parent: "graphql.resolve industries.totalCount",
        sql: expect.stringContaining('"industries"'),
      },
    ]),
  );
  expect(JSON.stringify(spans)).not.toContain("confidential");
  expect(unfinished).toBe(0);
});
