import { beforeAll, describe, expect, it } from "vitest";
import * as op from "../generated/graphql.js";
import { useServer } from "../support/server.js";

const server = useServer();
const page = async (variables: op.AccountsQueryVariables) =>
  (await server.admin.run(op.AccountsDocument, variables)).accounts;

const REVENUES = [null, "5", "5", null, "10", "5.00", "-1", null, "9"];
const ids: string[] = [];

beforeAll(async () => {
  for (const [index, annualRevenue] of REVENUES.entries()) {
    ids.push(await server.make.record("Account", { name: `Twin ${index % 2}`, annualRevenue }));
  }
  // Moments that differ by less than a JavaScript Date can tell.
  await server.sql(
    `update accounts set created_at = '2030-01-01T00:00:00Z'::timestamptz + array_position($1::uuid[], id) * interval '1 microsecond'`,
    [ids],
  );
});

describe.each<[op.AccountOrder[]]>([
  [[]],
  [[{ field: "CREATED_AT", direction: "DESC" }]],
  [[{ field: "NAME" }]],
  [[{ field: "ANNUAL_REVENUE" }]],
  [[{ field: "ANNUAL_REVENUE", direction: "DESC" }]],
  [[{ field: "NAME", direction: "DESC" }, { field: "ANNUAL_REVENUE" }]],
  [[{ field: "ANNUAL_REVENUE" }, { field: "PHONE", direction: "DESC" }, { field: "NAME" }]],
])("ordered by %j", (orderBy) => {
  it("has each row's cursor split the list exactly, in both directions", async () => {
    const whole = await page({ orderBy });
    const all = whole.nodes.map(({ id }) => id);
    expect([...all].sort()).toEqual([...ids].sort());
    for (const [index, { cursor }] of whole.edges.entries()) {
      const after = await page({ orderBy, first: 2, after: cursor });
      expect(after.nodes.map(({ id }) => id)).toEqual(all.slice(index + 1, index + 3));
      expect(after.pageInfo).toMatchObject({ hasPreviousPage: true, hasNextPage: index + 3 < all.length });
      const before = await page({ orderBy, last: 2, before: cursor });
      expect(before.nodes.map(({ id }) => id)).toEqual(all.slice(Math.max(0, index - 2), index));
      expect(before.pageInfo).toMatchObject({ hasPreviousPage: index > 2, hasNextPage: true });
      expect(before.totalCount).toBe(all.length);
    }
  });
});

it("lists the oldest first by default, to the microsecond", async () => {
  expect((await page({})).nodes.map(({ id }) => id)).toEqual(ids);
});

it("sorts nulls as the largest", async () => {
  const { nodes } = await page({ orderBy: [{ field: "ANNUAL_REVENUE" }] });
  expect(nodes.map(({ annualRevenue }) => annualRevenue && Number(annualRevenue))).toEqual([
    -1,
    5,
    5,
    5,
    9,
    10,
    null,
    null,
    null,
  ]);
});

it("totals all pages", async () => {
  const { aggregates } = await page({ first: 1 });
  expect(aggregates.annualRevenue).toMatchObject({ sum: "33.00", min: "-1", max: "10", avg: "5.5" });
});

it.each<[op.AccountFilter, number]>([
  [{ or: [] }, 0],
  [{ and: [] }, 9],
  [{ id: { in: [] } }, 0],
  [{ id: { in: ["junk"] } }, 0],
  [{ not: { or: [] } }, 9],
  [{ not: { annualRevenue: { eq: 5 } } }, 6],
  [{ annualRevenue: { gt: 5, lte: "10" } }, 2],
  [{ or: [{ annualRevenue: { isNull: true } }, { name: { contains: "WIN 1" } }] }, 5],
  [{ name: { startsWith: "%" } }, 0],
  [{ createdAt: { gt: "2030-01-01T01:00:00.000007+01:00" } }, 2],
])("counts %j as %i", async (filter, count) => {
  expect((await page({ filter })).totalCount).toBe(count);
});

it("refuses what it cannot page by", async () => {
  const { endCursor } = (await page({ first: 1 })).pageInfo;
  const refusal = (variables: op.AccountsQueryVariables) => server.admin.fail(op.AccountsDocument, variables);
  expect(await refusal({ after: "junk" })).toMatchObject({ code: "BAD_USER_INPUT", field: "after" });
  expect(await refusal({ after: endCursor, orderBy: [{ field: "NAME" }] })).toMatchObject({ code: "BAD_USER_INPUT" });
  expect(await refusal({ first: -1 })).toMatchObject({ code: "BAD_USER_INPUT", field: "first" });
  expect(await refusal({ first: 1, last: 1 })).toMatchObject({ code: "BAD_USER_INPUT" });
  expect(await refusal({ first: 501 })).toMatchObject({ code: "LIMIT_EXCEEDED" });
  expect(await refusal({ filter: { name: { eq: null } } })).toMatchObject({ code: "BAD_USER_INPUT" });
});
