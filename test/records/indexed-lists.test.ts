import pg from "pg";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import * as op from "../generated/graphql.js";
import { Client } from "../support/client.js";
import { eventually } from "../support/process.js";
import { startTestServer, useServer } from "../support/server.js";
import { SHAPE_TUNINGS } from "../support/tunings.js";

const server = useServer();

describe("an order by an indexed field that is null on some records and hidden on others", () => {
  let token: string;
  /** The viewable accounts, in ascending order of the revenue that shows. */
  const seen: { id: string; revenue: number }[] = [];

  beforeAll(async () => {
    const { make, sql } = server;
    const unit = await make.unit();
    const below = await make.unit({ ownerId: unit });
    const viewer = await make.person(["Account VIEW DIVISION", "Account.annualRevenue VIEW BUSINESS_UNIT"], {
      businessUnitIds: [unit],
    });
    token = viewer.token;
    const [peer, junior] = [
      await make.user({ businessUnitIds: [unit] }),
      await make.user({ businessUnitIds: [below] }),
    ];
    for (const ownerId of [viewer.id, peer, junior, server.adminId]) {
      for (const annualRevenue of [7, null, 3]) {
        const id = await make.record("Account", { ownerId, annualRevenue });
        const isShared = ownerId === server.adminId && annualRevenue === 3;
        if (isShared) await sql("update accounts set shared_with = array[$2::uuid] where id = $1", [id, viewer.id]);
        const shows = annualRevenue !== null && (ownerId === viewer.id || ownerId === peer);
        if (isShared || ownerId !== server.adminId) seen.push({ id, revenue: shows ? annualRevenue : Infinity });
      }
    }
    seen.sort((a, b) => a.revenue - b.revenue || (a.id < b.id ? -1 : 1));
  });

  it.each(Object.entries(SHAPE_TUNINGS))("is cut exactly by cursors and ranges, by %s", async (_, tuning) => {
    const other = await startTestServer({ tuning, env: { DATABASE_URL: server.databaseUrl } });
    try {
      for (const direction of ["ASC", "DESC"] as const) {
        const page = async (variables: op.AccountsQueryVariables) => {
          const orderBy: op.AccountOrder[] = [{ field: "ANNUAL_REVENUE", direction }];
          return (await new Client(other.url, token).run(op.AccountsDocument, { orderBy, ...variables })).accounts;
        };
        const idsOf = async (variables: op.AccountsQueryVariables) => (await page(variables)).nodes.map(({ id }) => id);
        const ordered = direction === "ASC" ? seen : [...seen].reverse();
        const all = ordered.map(({ id }) => id);
        const { edges, nodes, totalCount } = await page({});
        expect([nodes.map(({ id }) => id), totalCount]).toEqual([all, 10]);
        for (const index of [1, 3, 6]) {
          const [after, before] = [edges[index].cursor, edges[index + 3].cursor];
          expect(await idsOf({ first: 4, after })).toEqual(all.slice(index + 1, index + 5));
          expect(await idsOf({ last: 4, before })).toEqual(all.slice(Math.max(0, index - 1), index + 3));
          expect(await idsOf({ after, before })).toEqual(all.slice(index + 1, index + 3));
        }
        expect(await idsOf({ filter: { annualRevenue: { gt: 3 } } })).toEqual(
          ordered.filter(({ revenue }) => revenue === 7).map(({ id }) => id),
        );
      }
    } finally {
      await other.stop();
    }
  });
});

it.each([0, 3, 200])(
  "looks up a value or a prefix alike, whether it gives up after %i records",
  async (maxLookedUp) => {
    const { make } = server;
    const phone = `+${maxLookedUp} Ä`;
    const viewer = await make.person(["Account VIEW ORGANIZATION", "Account.phone VIEW USER"]);
    const phones = { a: phone, b: phone.toLowerCase(), c: `${phone}\u{10FFFF}x`, d: `+${maxLookedUp} Å` };
    for (const [name, phone] of Object.entries(phones))
      await make.record("Account", { name, phone, ownerId: viewer.id });
    await make.record("Account", { name: "with a hidden phone", phone });
    const other = await startTestServer({ tuning: { maxLookedUp }, env: { DATABASE_URL: server.databaseUrl } });
    onTestFinished(() => other.stop());
    const found = async (phone: op.AccountFilter["phone"]) => {
      const { accounts } = await new Client(other.url, viewer.token).run(op.AccountsDocument, { filter: { phone } });
      expect(accounts.totalCount).toBe(accounts.nodes.length);
      return accounts.nodes.map(({ name }) => name).join("");
    };
    expect(await found({ eq: phone })).toBe("a");
    expect(await found({ eqIgnoreCase: phone })).toBe("ab");
    expect(await found({ startsWith: phone })).toBe("abc");
    expect(await found({ eq: "nothing" })).toBe("");
  },
);

it("reads a page and its owners in one statement", async () => {
  const owner = await server.make.user({ fullName: "Olga Owner" });
  await server.make.record("Opportunity", { ownerId: owner });
  const ask = () => server.admin.run("{ opportunities { nodes { owner { ... on User { fullName } } } } }");
  await ask();
  const from = server.statements.length;
  expect(await ask()).toEqual({ opportunities: { nodes: [{ owner: { fullName: "Olga Owner" } }] } });
  expect(server.statements.slice(from).filter((text) => /"opportunities"|"users"/.test(text))).toHaveLength(1);
});

it("counts a whole list without reading the records that the viewer's level reaches", async () => {
  const viewer = await server.make.person(["Lead VIEW ORGANIZATION"]);
  for (const name of ["One", "Two"]) await server.make.record("Lead", { name });
  const from = server.statements.length;
  expect(await viewer.run("{ leads { totalCount } }")).toEqual({ leads: { totalCount: 2 } });
  expect(server.statements.slice(from).filter((text) => text.includes('"leads"'))).toEqual([]);
});

/** Of 12 requests that wait for a lock on the accounts, only half of the pool's 10 connections may hold one. */
async function expectFreeConnections(client: Client, field: string) {
  const blocker = new pg.Client(server.databaseUrl);
  await blocker.connect();
  await blocker.query("begin; lock table accounts");
  const slow = Promise.all(Array.from({ length: 12 }, () => client.run(`{ ${field} }`)));
  const blocked = async () =>
    (
      await blocker.query(
        "select from pg_locks where relation = 'accounts'::regclass and not granted and database = (select oid from pg_database where datname = current_database())",
      )
    ).rowCount;
  try {
    await eventually(async () => expect(await blocked()).toBeGreaterThanOrEqual(5));
    expect(await client.run("{ contacts { nodes { id } } }")).toEqual({ contacts: { nodes: [] } });
    expect(await blocked()).toBe(5);
  } finally {
    await blocker.end();
    await slow;
  }
}

it.each([
  "accounts(orderBy: { field: EMPLOYEES }) { nodes { id } }",
  "accounts(filter: { employees: { gt: 5 } }) { nodes { id } }",
  'accounts(search: "qx") { nodes { id } }',
  "accounts { aggregates { employees { sum } } }",
])("keeps connections free while many requests wait for %s", (field) => expectFreeConnections(server.admin, field));

it("keeps connections free while many requests test a step on each record of some owners", async () => {
  const input = { name: "Care", entity: "Account", steps: ["New", "Lost"], transitions: [] };
  await server.admin.run(op.CreateWorkflowDocument, { input });
  const { token } = await server.make.person(
    ["Account VIEW USER", "Contact VIEW USER"],
    {},
    { workflowPermissions: [{ workflow: "Care", action: "VIEW", level: "GLOBAL" }] },
  );
  const other = await startTestServer({ tuning: { fewOwners: 0 }, env: { DATABASE_URL: server.databaseUrl } });
  onTestFinished(() => other.stop());
  const field = 'accounts(filter: { workflowStep: { workflow: "Care", in: ["Lost"] } }) { nodes { id } }';
  await expectFreeConnections(new Client(other.url, token), field);
});
