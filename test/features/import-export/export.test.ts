import { beforeAll, expect, it } from "vitest";
import { AccountsDocument, CreateEntityDocument } from "../../generated/graphql.js";
import { useServer } from "../../support/server.js";
import { exportCsv, failed, importCsv, requestExport, stored } from "./support.js";

const server = useServer();

beforeAll(async () => {
  const lines = Array.from({ length: 1200 }, (_, index) => `Firm ${index},${index % 7},${index % 3 ? index : ""}`);
  await importCsv(server.admin, "Account", ["name,employees,annualRevenue", ...lines]);
});

it("takes the list's filter, search and order", async () => {
  const args = {
    filter: { employees: { in: [1, 2] }, not: { annualRevenue: { gt: "900" } } },
    search: "firm 1",
    orderBy: [{ field: "ANNUAL_REVENUE" as const, direction: "DESC" as const }, { field: "NAME" as const }],
  };
  const { accounts } = await server.admin.run(AccountsDocument, { ...args, first: 500 });
  const { rows } = await exportCsv(server.admin, "Account", args);
  expect(rows.length).toBeGreaterThan(50);
  expect(rows.map(({ ambitId }) => ambitId)).toEqual(accounts.nodes.map(({ id }) => id));
});

it("holds every row once, over several batches", async () => {
  const { rows } = await exportCsv(server.admin, "Account", { orderBy: { field: "employees" } });
  expect(new Set(rows.map(({ name }) => name)).size).toBe(1200);
  expect(rows.map(({ employees }) => employees)).toEqual(rows.map(({ employees }) => employees).sort());
});

it("takes a custom entity's filter", async () => {
  const fields = [{ name: "seat_count", type: "INTEGER" as const }];
  await server.admin.run(CreateEntityDocument, { input: { name: "Room", ownershipType: "NONE", fields } });
  await importCsv(server.admin, "Room", "seat count\n1\n2\n3");
  const { rows } = await exportCsv(server.admin, "Room", {
    filter: { fields: [{ name: "seat_count", gt: 1 }] },
    orderBy: [{ field: "seat_count", direction: "DESC" }],
  });
  expect(rows.map((row) => row.seat_count)).toEqual(["3", "2"]);
});

it.each([
  [{ filter: "{name:1}" }, /must be JSON/],
  [{ filter: { nmae: { eq: "x" } } }, /"nmae" is not defined/],
  [{ filter: { name: { eq: "\0" } } }, /NUL/],
  [{ filter: { and: 5 } }, /filter\.and/],
  [{ orderBy: [{ field: "NAME", direction: "down" }] }, /DESC/],
  [{ orderBy: [{ field: "DESCRIPTION" }] }, /Cannot order/],
  [{ first: "5" }, /no option "first"/],
])("refuses %j", async (query, message) => {
  const response = await requestExport(server.admin, "Account", query);
  expect({ status: response.status, ...(await response.json()) }).toEqual(failed(400, "BAD_USER_INPUT", message));
});

it("is a download for Excel, in which formulas stay text, and comes back unchanged", async () => {
  const campaignId = await server.make.record("Campaign", { name: "@home ", ownerId: await server.make.unit() });
  const values = { name: "=1+1", phone: "+49 30", description: ' a,"b"\r\nü\n', estimatedValue: "-1.234", campaignId };
  await server.make.record("Lead", values);
  const response = await requestExport(server.admin, "Lead");
  await response.arrayBuffer();
  expect(Object.fromEntries(response.headers)).toMatchObject({
    "content-type": "text/csv; charset=utf-8",
    "content-disposition": 'attachment; filename="Lead.csv"',
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
  });
  const { text, rows, bytes } = await exportCsv(server.admin, "Lead");
  expect(text).toMatch(/^\uFEFFambitId,name,.*\r\n/);
  expect(rows).toMatchObject([
    { name: "'=1+1", phone: "'+49 30", description: values.description, estimatedValue: "-1.234", campaign: "'@home " },
  ]);
  expect(await importCsv(server.admin, "Lead", bytes)).toMatchObject(stored(0, 0));
});
