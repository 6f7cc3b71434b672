import websocket from "@fastify/websocket";
import Fastify from "fastify";
import { buildSchema, graphql } from "graphql";
import { makeHandler } from "graphql-ws/use/@fastify/websocket";
import { afterAll, afterEach, beforeAll, expect, it } from "vitest";
import { registerGraphiql } from "../../../src/server/graphiql/routes.js";
import { GraphiqlPage } from "./graphiql-page.js";

const schema = buildSchema(`
  type Session { token: String!, name: String! }
  type Query { authorization: String, login: Session }
  type Mutation { login(name: String!): Session!, switchOrganization: Session!, createKey: Session!, logout: Boolean! }
  type Subscription { authorization: String }`);
const session = (name) => ({ token: `token-of-${name}`, name });
const tabs = [
  { query: "mutation LogIn($name: String!) {\n  login(name: $name) {\n    token\n  }\n}", variables: '{"name":"ann"}' },
  { query: "# </script><!-- is only text\nquery Who {\n  authorization\n}" },
  { query: "subscription Watch {\n  authorization\n}" },
  { query: "query Scratch {\n  __typename\n}" },
];
let openSubscriptions = 0;

/** A server that answers with the Authorization that it was sent. */
async function serve(tabs, port = 0) {
  const app = Fastify({ forceCloseConnections: true });
  await app.register(websocket);
  await registerGraphiql(app, { tabs });
  app.post<{ Body: { query; variables; operationName } }>("/graphql", ({ body, headers: { authorization } }) => {
    const rootValue = {
      authorization,
      login: ({ name = "query" }) => session(name),
      switchOrganization: session("other"),
      createKey: session("key"),
      logout: true,
    };
    const { query: source, variables: variableValues, operationName } = body;
    return graphql({ schema, rootValue, source, variableValues, operationName });
  });
  async function* authorization(_arguments, connectionParams) {
    yield connectionParams;
    await new Promise(() => {});
  }
  const handler = makeHandler({
    schema,
    roots: { subscription: { authorization } },
    context: ({ connectionParams }) => connectionParams,
    onConnect: ({ connectionParams }) => Boolean(connectionParams?.authorization),
  });
  app.get("/graphql", { websocket: true }, function (socket, request) {
    openSubscriptions++;
    socket.on("close", () => openSubscriptions--);
    return handler.call(this, socket, request);
  });
  return { app, url: await app.listen({ host: "127.0.0.1", port }) };
}

let server, graphiql: GraphiqlPage;
beforeAll(async () => {
  server = await serve(tabs);
  graphiql = await GraphiqlPage.launch();
  await graphiql.open(server.url);
});
afterEach(() => expect([...graphiql.outsideRequests, ...graphiql.consoleErrors]).toEqual([]));
afterAll(async () => {
  await graphiql?.close();
  await server.app.close();
});

const runTab = async (tab) => (await graphiql.selectTab(tab), graphiql.run());
const sent = async () => (await runTab("Who")).data.authorization;
const patiently = { timeout: 30_000 };
async function runQuery(query, headers = "") {
  await graphiql.selectTab(3);
  await graphiql.write("headers", headers);
  await graphiql.write("query", query);
  return graphiql.run();
}

it("opens on the first tab with its variables, and carries the token to other tabs", async () => {
  expect(await graphiql.tabTitles()).toEqual(["LogIn", "Who", "Watch", "Scratch"]);
  expect(await graphiql.hasToken()).toBe(false);
  expect(await graphiql.run()).toEqual({ data: { login: { token: "token-of-ann" } } });
  expect(await graphiql.hasToken()).toBe(true);
  await graphiql.screenshot("test/artifacts/graphiql-mock.png");
  expect(await sent()).toBe("Bearer token-of-ann");
});

it("keeps the token and the tabs over a reload", async () => {
  await graphiql.open(server.url);
  expect(await graphiql.tabTitles()).toEqual(["LogIn", "Who", "Watch", "Scratch"]);
  expect(await sent()).toBe("Bearer token-of-ann");
  expect((await runTab("LogIn")).data.login.token).toBe("token-of-ann");
});

it("follows aliases and fragments, and takes no other field for a login", async () => {
  await runQuery("mutation { a: switchOrganization { ...S } } fragment S on Session { t: token, token: name }");
  expect(await sent()).toBe("Bearer token-of-other");
  await runQuery("mutation { login: createKey { token } logout: createKey { token } }");
  await runQuery("{ login { token } }");
  expect(await sent()).toBe("Bearer token-of-other");
});

it("prefers a header that the user typed", async () => {
  const headers = '{"AUTHORIZATION": "Bearer mine"}';
  expect(await runQuery("{ authorization }", headers)).toEqual({ data: { authorization: "Bearer mine" } });
  await runQuery("mutation { logout }", headers);
  expect(await sent()).toBe("Bearer token-of-other");
});

it("subscribes with the token, and closes the socket when stopped", async () => {
  expect(await runTab("Watch")).toEqual({ data: { authorization: "Bearer token-of-other" } });
  expect(openSubscriptions).toBe(1);
  await graphiql.press();
  await expect.poll(() => openSubscriptions, patiently).toBe(0);
});

it("drops the token at logout, and says why a subscription is refused", async () => {
  await runQuery("mutation { bye: logout }");
  expect(await graphiql.hasToken()).toBe(false);
  expect(await sent()).toBeNull();
  expect(await runTab("Watch")).toEqual({ errors: [{ message: "The connection closed: 4403 Forbidden" }] });
});

it("forgets the token on request", async () => {
  await runTab("LogIn");
  await graphiql.page.getByRole("button", { name: "Forget" }).click();
  expect(await sent()).toBeNull();
});

it("checks a query against the schema in its worker", async () => {
  await runQuery("{ missing }");
  const markers = () => graphiql.page.evaluate("__MONACO.editor.getModelMarkers({}).map(({ message }) => message)");
  await expect.poll(markers, patiently).toContain('Cannot query field "missing" on type "Query".');
});

it("shows the defaults of another server on the same port", async () => {
  await graphiql.page.goto("about:blank");
  await server.app.close();
  server = await serve([{ query: "query Plain { __typename }" }], Number(new URL(server.url).port));
  await graphiql.open(server.url);
  expect(await graphiql.tabTitles()).toEqual(["Plain"]);
  expect(await graphiql.run()).toEqual({ data: { __typename: "Query" } });
});
