import { createClient } from "graphql-ws";
import { describe, expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { useServer } from "../support/server.js";

const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, i) => make(i)).join(" ");
const TOO_LARGE = {
  data: null,
  errors: [{ code: "LIMIT_EXCEEDED", message: expect.stringMatching(/^The answer would take more than \d+ bytes/) }],
};

describe("with a limit of 1,000,000 bytes", () => {
  const server = useServer({ env: { AMBIT_MAX_ANSWER_BYTES: "1000000" } });
  const repeated = (count: number, field: string) => times(count, (i) => `a${i}: ${field}`);

  test.each([
    ["a", 1],
    ['"', 2],
    ["é", 2],
    ["語", 3],
    ["\u0001", 6],
  ])("counts %j as %i bytes", async (letter, bytes) => {
    const id = await server.make.record("Account", { description: letter.repeat(60_000 / bytes) });
    const ask = (count: number) => server.admin.send(`{ account(id: "${id}") { ${repeated(count, "description")} } }`);
    expect((await ask(16)).errors).toEqual([]);
    expect(await ask(17)).toEqual(TOO_LARGE);
  });

  test("counts custom records' values, history entries and errors", async () => {
    const { made } = await server.admin.run<{ made }, object>(
      `mutation ($values: JSON!) {
        createEntity(input: { name: "Memo", ownershipType: USER, fields: [{ name: "text", type: TEXT }] }) { __typename }
        made: createCustomRecord(input: { entity: "Memo", values: $values }) { id } }`,
      { values: { text: "a".repeat(60_000) } },
    );
    const queries = [
      (count) => `{ customRecords(entity: "Memo") { nodes { ${repeated(count, "values")} } } }`,
      (count) =>
        `{ history(filter: { recordId: { eq: "${made.id}" } }) { nodes { ${repeated(count, "changes { newValue }")} } } }`,
    ];
    for (const query of queries) {
      expect((await server.admin.send(query(16))).errors).toEqual([]);
      expect(await server.admin.send(query(17))).toEqual(TOO_LARGE);
    }
    const id = await server.make.record("Contact", { accountId: await server.make.record("Account") });
    const failing = (count) => `{ ${"a".repeat(100_000)}: contact(id: "${id}") {
      ${repeated(count, "account { contacts(first: -1) { totalCount } }")} } }`;
    expect((await server.admin.send(failing(8))).errors).toMatchObject(Array(8).fill({ code: "BAD_USER_INPUT" }));
    expect(await server.admin.send(failing(11))).toEqual(TOO_LARGE);
  });

  test("stops one statement whose rows pile up, and serves the next request", async () => {
    for (let i = 0; i < 10; i++) await server.make.record("Account", { description: "a".repeat(60_000) });
    // Asking for `access` reads whole records, though the answer itself would be small.
    expect(await server.admin.send("{ accounts { nodes { access { actions } } } }")).toEqual(TOO_LARGE);
    expect((await server.admin.send("{ accounts { nodes { id } } }")).errors).toEqual([]);
  });

  test("names a mutation that was stored before its payload passed the limit", async () => {
    const { data, errors } = await server.admin.send(
      `mutation ($text: String) { big: createAccount(input: { name: "Big", description: $text }) {
        account { ${repeated(17, "description")} } } }`,
      { text: "a".repeat(60_000) },
    );
    const [{ id }] = await server.sql("select id from accounts where name = 'Big'");
    expect(data).toBeNull();
    expect(errors).toMatchObject([{ ...TOO_LARGE.errors[0], committed: [{ path: ["big"], ids: [id] }] }]);
  });

  test("refuses an event that is too large, and goes on with the subscription", async () => {
    const url = `${server.url.replace("http", "ws")}/graphql`;
    const client = createClient({ url, webSocketImpl: WebSocket, connectionParams: server.admin.headers });
    onTestFinished(() => client.dispose());
    const events = client.iterate({
      query: `subscription { recordChanged(entity: "Account") { kind record { ... on Account { ${repeated(5, "description")} } } } }`,
    });
    await events.next();
    await server.make.record("Account", { description: "a".repeat(60_000) });
    expect((await events.next()).value).toMatchObject({
      data: null,
      errors: [{ extensions: { code: "LIMIT_EXCEEDED" } }],
    });
    await server.make.record("Account", { description: "short" });
    expect((await events.next()).value).toMatchObject({ data: { recordChanged: { record: { a0: "short" } } } });
  });
});
