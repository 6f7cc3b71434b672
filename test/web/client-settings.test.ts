import { readFileSync } from "node:fs";
import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { build } from "esbuild";
import Relay from "relay-runtime";
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { Ticket } from "../../docs/examples/own-entities/ticket.js";
import { apolloCacheSettings, fetchSchemaTypes, relayEnvironmentSettings } from "../../src/web/client/index.js";
import { startServer } from "../../src/index.js";
import * as op from "../generated/graphql.js";
import { Client } from "../support/client.js";
import { createDatabase } from "../support/database.js";
import { Fixtures, PASSWORD } from "../support/fixtures.js";
import { compileForRelay } from "./relay-compiler.js";
import { mutate, networkFor } from "./relay.js";

// Each test also runs without the settings, to show that they are what makes the difference.

let url: string, admin: Client, stop: () => Promise<unknown>;

beforeAll(async () => {
  const database = await createDatabase();
  const server = await startServer({
    env: { DATABASE_URL: database.url, PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD, AMBIT_LOG_LEVEL: "error" },
    entities: [Ticket],
    migrations: [{ name: "0001-tickets", sql: readFileSync("docs/examples/own-entities/0001-tickets.sql", "utf8") }],
  });
  stop = () => server.stop().then(database.drop);
  url = `${server.url}/graphql`;
  admin = await new Client(server.url).login("admin", PASSWORD);
});
afterAll(() => stop?.());

function silenceWarnings() {
  for (const method of ["warn", "error"] as const) {
    const spy = vi.spyOn(console, method).mockImplementation(() => undefined);
    onTestFinished(() => spy.mockRestore());
  }
}

const apollo = (settings: object) =>
  new ApolloClient({ link: new HttpLink({ uri: url, headers: admin.headers }), cache: new InMemoryCache(settings) });

it("keeps a payload and an owner choice apart from their record in Relay's store", async () => {
  const compiled = await compileForRelay([op.AddAccountDocument, op.AccountOwnerChoicesDocument]);
  async function storedWith(settings: object) {
    const environment = new Relay.Environment({ network: networkFor(url, admin.token), ...settings });
    const stored = (id: string) => environment.getStore().getSource().get(id);
    // The compiler adds `id` to the payload, though the operation does not ask for it.
    const { createAccount } = (await mutate(environment, compiled.AddAccount, {
      name: "Acme",
    })) as op.AddAccountMutation;
    const account = stored(createAccount.account.id);
    const choices = await Relay.fetchQuery(environment, compiled.AccountOwnerChoices, {}).toPromise();
    const { viewer } = choices as op.AccountOwnerChoicesQuery;
    return { account, user: stored(viewer.user.id) };
  }
  silenceWarnings();
  expect(await storedWith({})).toMatchObject({
    account: { __typename: "AccountPayload" },
    user: { __typename: "OwnerChoice" },
  });
  expect(await storedWith(relayEnvironmentSettings(await fetchSchemaTypes(url)))).toMatchObject({
    account: { __typename: "Account", name: "Acme" },
    user: { __typename: "User", username: "admin" },
  });
});

it("lets Apollo Client match an interface to an entity of one's own", async () => {
  const { createTicket } = await admin.run(`mutation { createTicket(input: { subject: "Help" }) { id } }`);
  const cached = async (settings: object) => {
    const client = apollo(settings);
    const request = { query: op.RecordVersionDocument, variables: createTicket };
    await client.query(request);
    return client.readQuery(request).node;
  };
  silenceWarnings();
  expect(await cached({})).toEqual({ __typename: "Ticket" });
  expect(await cached(apolloCacheSettings(await fetchSchemaTypes(url)))).toMatchObject({ ...createTicket, version: 1 });
});

it("lets Apollo Client keep two selections of the viewer and of a record's access", async () => {
  const variables = { id: await new Fixtures(admin).record("Account") };
  const cached = async (settings: object) => {
    const client = apollo(settings);
    await client.query({ query: op.AllowedActionsDocument, variables });
    await client.query({ query: op.HiddenFieldsDocument, variables });
    return client.readQuery({ query: op.AllowedActionsDocument, variables });
  };
  silenceWarnings();
  expect(await cached({})).toBeNull();
  expect((await cached(apolloCacheSettings(await fetchSchemaTypes(url)))).account.access.actions).toContain("EDIT");
});

it("says why a URL gives no schema", async () => {
  await expect(fetchSchemaTypes(admin.url + "/api")).rejects.toThrow("The API is at /graphql");
});

it("bundles for a browser, with nothing of the server", async () => {
  const { metafile } = await build({ entryPoints: ["ambit/client"], bundle: true, write: false, metafile: true });
  expect(Object.keys(metafile.inputs)).toEqual(["dist/src/web/client/index.js"]);
});
