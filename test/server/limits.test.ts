import { getIntrospectionQuery } from "graphql";
import { describe, expect, test } from "vitest";
import { AccountsDocument, CreateAccountDocument } from "../generated/graphql.js";
import type { Operation } from "../support/client.js";
import { type TestServer, useServer } from "../support/server.js";
import { lockTable } from "./support.js";

const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, i) => make(i)).join(" ");
const nest = (count: number, open: string, middle: string, close: string) =>
  open.repeat(count) + middle + close.repeat(count);
const FULL_INTROSPECTION = getIntrospectionQuery({ inputValueDeprecation: true, schemaDescription: true });

async function expectRefusal(server: TestServer, message: RegExp, query: string, variables?: object) {
  const before = server.statements.length;
  const { data, errors } = await server.admin.send(query, variables);
  expect(errors).toMatchObject([{ code: "LIMIT_EXCEEDED", message: expect.stringMatching(message) }]);
  expect(data).toBeUndefined();
  expect(server.statements.slice(before).filter((text) => /accounts|users/.test(text))).toEqual([]);
}

describe("as shipped", () => {
  const server = useServer();
  const tree = (a: string, b: string, c: string) =>
    `accounts${a} { nodes { contacts${b} { edges { node { account { contacts${c} { nodes { id } } } } } } } }`;

  test.each([
    ["tokens", /15000 tokens/, `{ accounts(filter: { id: { in: [${times(15_000, String)}] } }) { totalCount } }`],
    ["comments", /15000 tokens/, `${"#\n".repeat(20_000)}{ __typename }`],
    ["depth", /20 deep/, `{ viewer { user { ${nest(19, "organization {", "id", "}")} } } }`],
    ["brackets", /nests too deep/, `{ accounts(filter: { and: ${nest(5000, "[", "", "]")} }) { totalCount } }`],
    ["aliases", /200 aliases/, `{ ${times(201, (i) => `a${i}: __typename`)} }`],
    ["a page", /at most 500/, "{ accounts { nodes { contacts(last: 501) { totalCount } } } }"],
    ["nodes", /500000 nodes/, `{ ${tree("(first: 100)", "(last: 100)", "(first: 100)")} }`],
    ["default pages", /500000 nodes/, `{ ${tree("(first: 500)", "", "")} }`],
    [
      "a variable's default",
      /500000 nodes/,
      `query ($n: Int = 100) { ${tree("(first: $n)", "(first: $n)", "(first: $n)")} }`,
    ],
    [
      "a fragment on a connection",
      /500000 nodes/,
      `{ accounts(first: 500) { ...Page } }
       fragment Page on AccountConnection { nodes { contacts(first: 500) { nodes { owner { __typename } } } } }`,
    ],
    [
      "plain lists",
      /500000 nodes/,
      `{ users(first: 500) { nodes { ${nest(3, "roles { owner { ... on User {", "id", "} } }")} } } }`,
    ],
    [
      "values",
      /10000000 values/,
      `{ accounts(first: 500) { nodes { contacts(first: 500) { nodes { ${times(50, (i) => `a${i}: id`)} } } } } }`,
    ],
    [
      "fragments that double",
      /aliases|nodes/,
      `{ viewer { user { organization { ...F0 } } } } fragment F60 on Organization { organization { id } }
       ${times(60, (i) => `fragment F${i} on Organization { ...F${i + 1} ...F${i + 1} }`)}`,
    ],
    [
      "fragments that double in an introspection",
      /introspection/,
      `{ __schema { ...F0 } } fragment F60 on __Schema { description }
       ${times(60, (i) => `fragment F${i} on __Schema { ...F${i + 1} ...F${i + 1} }`)}`,
    ],
    [
      "a recursive introspection",
      /introspection/,
      `{ __schema { types { ${nest(5, "fields { type {", "name", "} }")} } } }`,
    ],
    ["a repeated field", /repeats/, `{ viewer { user { ${"id ".repeat(5000)} } } }`],
    ["repeated parents", /repeats/, `{ ${times(300, () => "viewer { user { id id id id } }")} }`],
  ])("refuses too much of %s before any work", (_name, message, query) => expectRefusal(server, message, query));

  test("judges a known document anew when its variables change", async () => {
    const query = `query ($n: Int) { ${tree("(first: $n)", "(first: $n)", "(first: $n)")} }`;
    await server.admin.run(query, { n: 70 });
    await expectRefusal(server, /500000 nodes/, query, { n: 80 });
    await expectRefusal(server, /500000 nodes/, query, { n: 80 });
    await server.admin.run(query);
    expect(await server.admin.fail(query, { n: 501 })).toMatchObject({ code: "LIMIT_EXCEEDED", field: "first" });
  });

  test.each(["n", "valueOf", "constructor"])("counts the default of a variable called %s", async (name) => {
    const first = `(first: $${name})`;
    await expectRefusal(server, /500000 nodes/, `query ($${name}: Int = 80) { ${tree(first, first, first)} }`, {});
  });

  test("judges the chosen operation, over GET too", async () => {
    const query = "query Small { __typename } query Large { accounts(first: 501) { totalCount } }";
    const ask = async (operationName: string) => {
      const url = `${server.url}/graphql?${new URLSearchParams({ query, operationName })}`;
      return (await fetch(url, { headers: { "apollo-require-preflight": "1" } })).json();
    };
    expect(await ask("Small")).toEqual({ data: { __typename: "Query" } });
    expect((await ask("Large")).errors[0].extensions.code).toBe("LIMIT_EXCEEDED");
    expect((await ask("Other")).errors[0].extensions.code).toBe("OPERATION_RESOLUTION_FAILURE");
  });

  test("refuses a variable that would exhaust the stack, and a large body", async () => {
    const post = async (filter: string) => {
      const body = `{"query":"query ($f: AccountFilter) { accounts(filter: $f) { totalCount } }","variables":{"f":${filter}}}`;
      const headers = { "content-type": "application/json" };
      const response = await fetch(`${server.url}/graphql`, { method: "POST", headers, body });
      return [response.status, (await response.json()).errors[0].extensions];
    };
    expect(await post(nest(50_000, '{"not":', "{}", "}"))).toEqual([400, { code: "LIMIT_EXCEEDED", field: "f" }]);
    expect(await post(`"${"x".repeat(2 ** 20)}"`)).toEqual([413, { code: "LIMIT_EXCEEDED" }]);
  });

  test("names no places in a document where finding them would take minutes", async () => {
    const query = `${"\n".repeat(400_000)}{ accounts(${"first: 1 ".repeat(4000)}) { totalCount } }`;
    const headers = { "content-type": "application/json" };
    const response = await fetch(`${server.url}/graphql`, { method: "POST", headers, body: JSON.stringify({ query }) });
    expect((await response.json()).errors).toEqual([
      { message: 'There can be only one argument named "first".', extensions: { code: "GRAPHQL_VALIDATION_FAILED" } },
    ]);
  });

  test("passes what front ends send", async () => {
    await server.anonymous.run(FULL_INTROSPECTION);
    await server.admin.run("{ accounts(first: 500) { nodes { contacts(first: 500) { edges { node { id } } } } } }");
    await server.admin.run(`{ ${times(200, (i) => `a${i}: accounts(search: "${i}") { totalCount }`)} }`);
    await server.admin.run(`{ accounts { nodes { ${times(80, (i) => `...F${i}`)} } } }
      ${times(80, (i) => `fragment F${i} on Account { __typename id name owner { __typename ... on User { id } } }`)}`);
    const filter = JSON.parse(nest(9, '{"and":[', '{"name":{"in":["a"]}}', "]}"));
    await server.admin.run(AccountsDocument, { filter });
  });

  test.each([
    ["first", "{ accounts(first: 2147483648) { totalCount } }", undefined],
    ["first", "{ accounts(first: -1) { totalCount } }", undefined],
    ["n", "query ($n: Int) { accounts(first: $n) { totalCount } }", { n: 2 ** 31 }],
    ["in", "{ accounts(filter: { employees: { in: [1, -99999999999] } }) { totalCount } }", undefined],
    ["employees", CreateAccountDocument, { input: { name: "A", employees: 1e30 } }],
    ["annualRevenue", 'mutation { createAccount(input: { name: "A", annualRevenue: 1e999 }) { id } }', undefined],
    ["createdAt", '{ accounts(filter: { createdAt: { gt: "0000-01-01T00:00:00+99:00" } }) { totalCount } }', undefined],
    ["name", CreateAccountDocument, { input: { name: "a\0b" } }],
    ["search", AccountsDocument, { search: "\0" }],
    ["username", 'mutation { login(username: "\\u0000", password: "x") { token } }', undefined],
    [
      "values",
      'mutation ($v: JSON!) { createCustomRecord(input: { entity: "A", values: $v }) { id } }',
      { v: { "\0": 1 } },
    ],
    ["after", AccountsDocument, { after: "nonsense" }],
    ["id", "query ($id: ID = 1) { node(id: $id) { id } }", { id: null }],
  ])("calls a bad %s bad input", async (field, operation: Operation, variables) => {
    expect(await server.admin.fail(operation, variables)).toMatchObject({ code: "BAD_USER_INPUT", field });
  });

  test.each([
    ["{ accounts {", "GRAPHQL_PARSE_FAILED"],
    ["{ nothing }", "GRAPHQL_VALIDATION_FAILED"],
    [
      'subscription ($x: Boolean!) { recordChanged(entity: "Lead") @include(if: $x) { kind } }',
      "GRAPHQL_VALIDATION_FAILED",
    ],
    ['subscription { ... @skip(if: 5) { recordChanged(entity: "Lead") { kind } } }', "GRAPHQL_VALIDATION_FAILED"],
    ["{ ...A } fragment A on Query { viewer { ...A } viewer { ...A } }", "GRAPHQL_VALIDATION_FAILED"],
  ])("keeps Apollo's code, and the place, for %s", async (query, code) => {
    const headers = { "content-type": "application/json" };
    const response = await fetch(`${server.url}/graphql`, { method: "POST", headers, body: JSON.stringify({ query }) });
    const [error] = (await response.json()).errors;
    expect([response.status, error.extensions, error.locations[0].line]).toEqual([400, { code }, 1]);
  });
});

describe("set low", () => {
  const server = useServer({
    env: {
      AMBIT_MAX_TOKENS: "400",
      AMBIT_MAX_DEPTH: "5",
      AMBIT_MAX_ALIASES: "2",
      AMBIT_MAX_NODES: "70",
      AMBIT_MAX_PAGE_SIZE: "10",
      AMBIT_MAX_FILTER_DEPTH: "2",
      AMBIT_MAX_LIST_LENGTH: "3",
      AMBIT_MAX_TEXT_LENGTH: "5",
      AMBIT_MAX_BODY_BYTES: "5000",
      AMBIT_STATEMENT_TIMEOUT_MS: "1500",
    },
  });
  const filtered = (filter: string) => `{ accounts(filter: ${filter}) { totalCount } }`;

  test.each<[string, number, (n: number) => string]>([
    ["tokens", 400, (n) => `${"#\n".repeat(n - 3)}{ __typename }`],
    ["depth", 5, (n) => `{ viewer { ${nest(n - 2, "organization {", "id", "}")} } }`],
    ["aliases", 2, (n) => `{ ${times(n, (i) => `a${i}: __typename`)} }`],
    ["nodes", 7, (n) => `{ accounts(first: ${n}) { nodes { contacts(first: 7) { nodes { id } } } } }`],
    ["page size", 10, (n) => `{ accounts(first: ${n}) { nodes { id } } }`],
    ["filter depth", 2, (n) => filtered(nest(n - 1, "{ not: ", "{}", "}"))],
    ["list length", 3, (n) => filtered(`{ employees: { in: [${times(n, String)}] } }`)],
    ["text", 5, (n) => `mutation { createAccount(input: { name: "A", description: "${"x".repeat(n)}" }) { id } }`],
    ["body", 5000, (n) => "{ __typename }".padEnd(n - '{"query":""}'.length)],
  ])("allows %s up to the limit", async (_name, most, query) => {
    await server.admin.run(query(most));
    expect((await server.admin.fail(query(most + 1))).code).toBe("LIMIT_EXCEEDED");
  });

  test("still answers introspection", async () => {
    expect(await server.anonymous.run(FULL_INTROSPECTION)).toHaveProperty("__schema.types");
  });

  test("ends a statement at the timeout, and goes on", async () => {
    const lock = await lockTable(server.databaseUrl, "accounts");
    const failure = await server.admin.fail("{ accounts { nodes { id } } }");
    expect(failure).toMatchObject({ code: "LIMIT_EXCEEDED", message: expect.stringContaining("statement timeout") });
    await lock.release();
    await server.admin.run("{ accounts { nodes { id } } }");
  });
});
