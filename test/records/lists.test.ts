import { beforeAll, describe, expect, it } from "vitest";
import { exportCsv } from "../features/import-export/support.js";
import {
  type AccountFilter,
  CreateCustomRecordDocument,
  CreateEntityDocument,
  CustomRecordsDocument,
  FilteredAccountsDocument,
  GroupsOfEachAccountDocument,
  OpportunityGroupsDocument,
  type OpportunityGroupsQueryVariables,
  OpportunityPageDocument,
  type OpportunityPageQueryVariables,
  PerformTransitionDocument,
  UpdateUserSettingsDocument,
  WorkflowsDocument,
} from "../generated/graphql.js";
import type { Client } from "../support/client.js";
import { useServer } from "../support/server.js";

const server = useServer();
/** Ann sees every deal, but only her own accounts and amounts, and no workflow. */
let ann: Client & { id: string };
const ids: Record<string, string> = {};

beforeAll(async () => {
  const { make, admin } = server;
  const lines = ["Opportunity VIEW ORGANIZATION", "Opportunity.amount VIEW USER", "Account VIEW USER"];
  ann = await make.person(lines, { fullName: "Zoe Ann", email: "ann@example.com" });
  ids.acme = await make.record("Account", { name: "Acme" });
  ids.zenith = await make.record("Account", { name: "Zenith", ownerId: ann.id });
  await make.record("Account", { name: "Idle" });
  const deals = {
    a: { accountId: ids.zenith, amount: "10.00", closeDate: "2030-03-31", ownerId: ann.id },
    b: { accountId: ids.acme, amount: "10", closeDate: "2030-04-01" },
    c: { accountId: ids.acme, amount: "5", closeDate: "2030-04-30" },
    d: {},
  };
  for (const [name, input] of Object.entries(deals)) ids[name] = await make.record("Opportunity", { name, ...input });
  await server.sql("update opportunities set created_at = '2030-06-30T22:30:00Z'");
  const { workflows } = await admin.run(WorkflowsDocument);
  const { steps, transitions } = workflows.find(({ name }) => name === "opportunity_sales");
  const { name: transition, to } = transitions.find(({ from }) => from.includes(steps[0]));
  await admin.run(PerformTransitionDocument, { id: ids.a, workflow: "opportunity_sales", transition });
  Object.assign(ids, { firstStep: steps[0], nextStep: to });

  const fields = [
    { name: "name", type: "STRING" as const },
    { name: "size", type: "SELECT" as const, options: ["small", "medium", "large"] },
    { name: "account", type: "REFERENCE" as const, target: "Account" },
  ];
  await admin.run(CreateEntityDocument, { input: { name: "Crate", ownershipType: "USER", fields } });
  for (const size of ["large", null, "small", "medium"]) {
    const values = { name: `${size}`, size, account: size === "large" ? ids.acme : null };
    await admin.run(CreateCustomRecordDocument, { input: { entity: "Crate", values } });
  }
});

const page = async (variables: OpportunityPageQueryVariables, client = server.admin) =>
  (await client.run(OpportunityPageDocument, variables)).opportunities;
const names = ({ nodes }: { nodes: { name?: string }[] }) => nodes.map(({ name }) => name).join("");

describe("groups", () => {
  async function groups(by: OpportunityGroupsQueryVariables["by"], client = server.admin) {
    const { opportunities } = await client.run(OpportunityGroupsDocument, { by });
    return opportunities.groups.map(({ keys, count, aggregates }) => [
      ...keys.map(({ label }) => label),
      count,
      aggregates.amount.sum,
    ]);
  }

  it("counts and totals all pages by owner and month", async () => {
    expect(await groups([{ field: "OWNER" }, { field: "CLOSE_DATE", bucket: "MONTH" }])).toEqual([
      ["admin", "2030-04-01", 2, "15"],
      ["admin", null, 1, null],
      ["Zoe Ann", "2030-03-01", 1, "10.00"],
    ]);
  });

  it.each([
    [undefined, ["2030-03-31", "2030-04-01", "2030-04-30", null]],
    ["WEEK", ["2030-03-25", "2030-04-01", "2030-04-29", null]],
    ["QUARTER", ["2030-01-01", "2030-04-01", null]],
    ["YEAR", ["2030-01-01", null]],
  ] as const)("names a bucket of %s by its first day", async (bucket, days) => {
    expect((await groups({ field: "CLOSE_DATE", bucket })).map(([day]) => day)).toEqual(days);
  });

  it.each([
    ["America/New_York", "2030-06-01"],
    ["Asia/Tokyo", "2030-07-01"],
    ["CET", "2030-07-01"],
    ["UTC", "2030-06-01"],
  ])("puts a moment into the month that it has in %s", async (timeZone, month) => {
    await server.admin.run(UpdateUserSettingsDocument, { id: ann.id, input: { timeZone } });
    expect(await groups({ field: "CREATED_AT", bucket: "MONTH" }, ann)).toEqual([[month, 4, "10.00"]]);
  });

  it("puts hidden values, references and steps with the empty ones", async () => {
    expect(await groups({ field: "AMOUNT" })).toEqual([
      ["5", 1, "5"],
      ["10", 2, "20.00"],
      [null, 1, null],
    ]);
    expect(await groups({ field: "AMOUNT" }, ann)).toEqual([
      ["10", 1, "10.00"],
      [null, 3, null],
    ]);
    const { opportunities } = await ann.run(OpportunityGroupsDocument, { by: { field: "ACCOUNT" } });
    expect(opportunities.groups).toMatchObject([
      { keys: [{ value: ids.zenith, label: "Zenith" }], count: 1 },
      { keys: [{ value: null, label: null }], count: 3 },
    ]);
    expect(await groups({ workflow: "opportunity_sales" })).toEqual([
      [ids.firstStep, 3, "15"],
      [ids.nextStep, 1, "10.00"],
    ]);
    expect(await groups({ workflow: "opportunity_sales" }, ann)).toEqual([[null, 4, "10.00"]]);
  });

  it("groups the lists of all parents in one statement", async () => {
    const before = server.statements.length;
    const { accounts } = await server.admin.run(GroupsOfEachAccountDocument, { by: { field: "CREATED_AT" } });
    expect(accounts.nodes.map(({ opportunities }) => opportunities.groups.map(({ count }) => count))).toEqual([
      [2],
      [],
      [1],
    ]);
    expect(server.statements.slice(before).filter((text) => text.includes("group by"))).toHaveLength(1);
  });

  it("refuses more groups than atMost, and never cuts them short", async () => {
    const by = { field: "NAME" } as const;
    expect((await server.admin.run(OpportunityGroupsDocument, { by, atMost: 4 })).opportunities.groups).toHaveLength(4);
    expect(await server.admin.fail(OpportunityGroupsDocument, { by, atMost: 3 })).toMatchObject({
      code: "LIMIT_EXCEEDED",
      message: expect.stringContaining("more than 3 groups"),
    });
  });

  it("counts toward the size of the answer, whatever the page size of its list", async () => {
    const variables = { by: [{ field: "NAME" as const }], first: 500 };
    expect((await server.admin.fail(GroupsOfEachAccountDocument, variables)).message).toContain("could hold more than");
    expect((await server.admin.send(GroupsOfEachAccountDocument, { ...variables, atMost: 20 })).errors).toEqual([]);
  });

  it.each<[OpportunityGroupsQueryVariables, string]>([
    [{ by: [] }, "at least one"],
    [{ by: Array(5).fill({ field: "NAME" }) }, "at most 4"],
    [{ by: {} }, "either field or workflow"],
    [{ by: { field: "NAME", workflow: "opportunity_sales" } }, "either field or workflow"],
    [{ by: { field: "NAME", bucket: "DAY" } }, "bucket is for dates"],
    [{ by: { workflow: "lead_qualification" } }, "no workflow named"],
    [{ by: { field: "NAME" }, atMost: 0 }, "1 or more"],
    [{ by: { field: "NAME" }, atMost: 10_001 }, "at most 10000"],
  ])("refuses %j", async (variables, message) => {
    expect((await server.admin.fail(OpportunityGroupsDocument, variables)).message).toContain(message);
  });
});

describe("orderBy", () => {
  const byAccount = [{ field: "ACCOUNT" as const }, { field: "NAME" as const }];

  it("follows a reference's title, and a hidden one sorts as null, also in the cursor", async () => {
    expect(names(await page({ orderBy: byAccount }))).toBe("bcad");
    const head = await page({ orderBy: byAccount, first: 2 }, ann);
    expect(names(head)).toBe("ab");
    expect(Buffer.from(head.pageInfo.endCursor, "base64url").toString()).not.toContain("Acme");
    expect(names(await page({ orderBy: byAccount, after: head.pageInfo.endCursor }, ann))).toBe("cd");
  });

  it("follows the owner's name", async () => {
    expect(names(await page({ orderBy: [{ field: "OWNER" }, { field: "NAME" }] }, ann))).toBe("bcda");
  });

  it("follows a SELECT's options only when asked to", async () => {
    const sizes = async (inOptionOrder?: boolean) => {
      const orderBy = { field: "size", inOptionOrder };
      const { customRecords } = await server.admin.run(CustomRecordsDocument, { entity: "Crate", orderBy });
      return customRecords.nodes.map(({ values }) => values["size"]);
    };
    expect(await sizes()).toEqual(["large", "medium", "small", null]);
    expect(await sizes(true)).toEqual(["small", "medium", "large", null]);
    const orderBy = { field: "NAME", inOptionOrder: true } as const;
    expect((await server.admin.fail(OpportunityPageDocument, { orderBy })).message).toContain("for SELECT fields");
  });

  it("orders an export in the same way", async () => {
    const { rows } = await exportCsv(server.admin, "Opportunity", { orderBy: byAccount });
    expect(names({ nodes: rows })).toBe("bcad");
  });
});

describe("offset", () => {
  const orderBy = { field: "NAME" } as const;

  it("skips records from the start or from a cursor", async () => {
    const middle = await page({ orderBy, offset: 1, first: 1 });
    expect(middle).toMatchObject({ totalCount: 4, nodes: [{ name: "b" }] });
    expect(middle.pageInfo).toMatchObject({ hasPreviousPage: true, hasNextPage: true });
    expect(names(await page({ orderBy, offset: 1, after: middle.pageInfo.endCursor }))).toBe("d");
    expect(await page({ orderBy, offset: 10_000 })).toMatchObject({
      nodes: [],
      pageInfo: { hasPreviousPage: true, hasNextPage: false },
    });
  });

  it.each([
    [{ offset: -1 }, "BAD_USER_INPUT"],
    [{ offset: 1, last: 1 }, "BAD_USER_INPUT"],
    [{ offset: 10_001 }, "LIMIT_EXCEEDED"],
  ])("refuses %j", async (variables, code) => {
    expect(await server.admin.fail(OpportunityPageDocument, variables)).toMatchObject({ code, field: "offset" });
  });
});

describe("filter", () => {
  async function accounts(filter: AccountFilter, client = server.admin) {
    const { accounts } = await client.run(FilteredAccountsDocument, { filter });
    return accounts.nodes.map(({ name }) => name);
  }

  it("asks for some or none of a connection", async () => {
    expect(await accounts({ opportunities: { none: {} } })).toEqual(["Idle"]);
    const ten = { amount: { eq: "10" } };
    expect(await accounts({ opportunities: { some: ten } })).toEqual(["Acme", "Zenith"]);
    expect(await accounts({ opportunities: { some: ten, none: { not: ten } } })).toEqual(["Zenith"]);
  });

  it("takes hidden records, and those whose reference is hidden, as absent", async () => {
    for (const lines of [[], ["Opportunity VIEW ORGANIZATION", "Opportunity.account VIEW NONE"]]) {
      const bob = await server.make.person(["Account VIEW ORGANIZATION", ...lines]);
      expect(await accounts({ opportunities: { some: {} } }, bob)).toEqual([]);
      expect(await accounts({ opportunities: { none: {} } }, bob)).toHaveLength(3);
    }
  });

  it("follows a reference that has no connection", async () => {
    const referencedBy = { entity: "Crate", field: "account", some: { size: { eqIgnoreCase: "LARGE" } } };
    expect(await accounts({ referencedBy })).toEqual(["Acme"]);
  });

  it("matches the owner's name always, and the owner's record only where that is viewable", async () => {
    expect(
      names(await page({ filter: { ownerName: { eqIgnoreCase: "ADMIN" } }, orderBy: { field: "NAME" } }, ann)),
    ).toBe("bcd");
    expect(names(await page({ filter: { owner: { username: { eq: "admin" } } } }, ann))).toBe("");
    expect(names(await page({ filter: { owner: { email: { eq: "ann@example.com" } } } }, ann))).toBe("a");
  });

  it("compares the whole text with eqIgnoreCase", async () => {
    expect(await accounts({ name: { eqIgnoreCase: "aCME" } })).toEqual(["Acme"]);
    expect(await accounts({ name: { eqIgnoreCase: "acm_" } })).toEqual([]);
  });

  const nested = (depth: number): AccountFilter =>
    depth > 0 ? { opportunities: { some: { account: nested(depth - 1) } } } : {};

  it.each<[AccountFilter, string]>([
    [{ contacts: { some: null } }, "cannot be null"],
    [{ referencedBy: { entity: "Crate", field: "size", some: {} } }, "Use one of: account."],
    [{ referencedBy: { entity: "Crate", field: "account", some: 5 } }, "needs an object"],
    [nested(5), "at most 10 deep"],
  ])("refuses %j", async (filter, message) => {
    expect((await server.admin.fail(FilteredAccountsDocument, { filter })).message).toContain(message);
  });
});

it("gives each alias of a field the totals that it selects", async () => {
  for (const employees of [1, 5]) await server.make.record("Account", { name: "Selected totals", employees });
  const { accounts } = await server.admin.run(`{
    accounts(filter: { name: { eq: "Selected totals" } }) {
      aggregates { a: employees { sum } b: employees { least: min ... { avg } } c: employees { __typename } }
    }
  }`);
  expect(accounts.aggregates).toEqual({
    a: { sum: "6" },
    b: { least: "1", avg: "3" },
    c: { __typename: "DecimalAggregate" },
  });
});
