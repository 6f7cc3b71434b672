import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { REASON_CODES } from "../../../src/features/access-inspection/explain/reasons.js";
import {
  CreateApiKeyDocument,
  CreateCustomRecordDocument,
  CreateEntityDocument,
  CreateSharingRuleDocument,
  ExplainAccessDocument,
  type ExplainAccessQueryVariables,
  ShareOnTermsDocument,
  ShareRecordDocument,
  UpdateOrganizationDocument,
} from "../../generated/graphql.js";
import { Client } from "../../support/client.js";
import { useServer } from "../../support/server.js";
import { LATER } from "../../support/shares.js";

const server = useServer();
const ids: Record<string, string> = {};
const inspector = { capabilities: ["INSPECT_ACCESS" as const] };

type Asked = Partial<ExplainAccessQueryVariables>;
const variables = (asked: Asked) => ({ recordId: ids.account, action: "VIEW" as const, ...asked });
const explain = async (asked: Asked, client: Client = server.admin) =>
  (await client.run(ExplainAccessDocument, variables(asked))).explainAccess;
const messages = async (asked: Asked, client?: Client) =>
  (await explain(asked, client)).reasons.map(({ message }) => message);

// The account's owner is in Harbour, which is below Coast, which is below Sales.
beforeAll(async () => {
  const { make, admin, mainId } = server;
  ids.other = await make.organization({ name: "Other" });
  ids.global = await make.organization({ name: "Group", isGlobal: true });
  ids.closed = await make.organization({ name: "Closed" });
  ids.sales = await make.unit({ name: "Sales" });
  ids.coast = await make.unit({ name: "Coast", ownerId: ids.sales });
  ids.harbour = await make.unit({ name: "Harbour", ownerId: ids.coast });
  ids.owner = await make.user({ username: "olga", businessUnitIds: [ids.harbour] });
  ids.account = await make.record("Account", { ownerId: ids.owner });
  ids.shared = await make.record("Account", { ownerId: ids.owner });
  ids.lent = await make.record("Account", { ownerId: ids.owner });
  await admin.run(ShareOnTermsDocument, {
    id: ids.lent,
    granteeId: mainId,
    actions: ["VIEW", "EDIT"],
    expiresAt: LATER,
  });
  for (const [name, terms] of [
    ["ruled", {}],
    ["lentByRule", { actions: ["VIEW", "EDIT"], expiresAt: LATER }],
  ] as [string, object][]) {
    ids[name] = await make.record("Account", { name, ownerId: ids.owner });
    const rule = { name, entity: "Account", filter: { name: { eq: name } }, granteeId: mainId };
    await admin.run(CreateSharingRuleDocument, { input: { ...rule, actions: ["VIEW"], ...terms } });
  }
  const account = { name: "account", type: "REFERENCE" as const, target: "Account", required: true };
  await admin.run(CreateEntityDocument, {
    input: { name: "Note", ownershipType: "USER", parent: "account", fields: [account] },
  });
  const note = await admin.run(CreateCustomRecordDocument, {
    input: { entity: "Note", values: { account: ids.lent } },
  });
  ids.note = note.createCustomRecord.id;
  ids.industry = await make.record("Industry");
  ids.main = mainId;
  await admin.run(ShareRecordDocument, { id: ids.shared, granteeId: mainId });
  await admin.run(UpdateOrganizationDocument, { id: ids.closed, input: { enabled: false } });
});

interface Example {
  /** The lines of each role. */
  roles?: string[][];
  /** Names in `ids`. A record may also be "self", or "own" for an account of the user. */
  unit?: string;
  record?: string;
  from?: string;
  limitedTo?: string;
  member?: false;
  enabled?: false;
  capabilities?: ("UPDATE_OWN_PROFILE" | "UPDATE_OWN_SETTINGS")[];
  action?: Asked["action"];
  field?: string;
}

const view = (level: string, ...more: string[]) => [[`Account VIEW ${level}`, ...more]];

/** The outcome is "allowed", "denied", or the level that it would take. */
// prettier-ignore
const EXAMPLES: [title: string, Example, outcome: string, codes: string][] = [
  ["one's own record", { roles: view("USER"), record: "own" }, "allowed", "OWNER LEVEL_REACHES"],
  ["a colleague's", { roles: view("BUSINESS_UNIT"), unit: "harbour" }, "allowed", "SAME_UNIT LEVEL_REACHES"],
  ["one further down", { roles: view("BUSINESS_UNIT"), unit: "sales" }, "DIVISION", "UNIT_BELOW LEVEL_TOO_LOW LEVEL_NEEDED"],
  ["one outside", { roles: view("NONE") }, "ORGANIZATION", "SAME_ORGANIZATION LEVEL_NONE LEVEL_NEEDED"],
  ["no roles", {}, "ORGANIZATION", "SAME_ORGANIZATION NO_ROLES LEVEL_NEEDED"],
  ["two roles", { roles: [...view("USER"), ...view("GLOBAL")] }, "allowed", "SAME_ORGANIZATION LEVEL_REACHES"],
  ["another organization", { roles: view("ORGANIZATION"), from: "other" }, "GLOBAL", "OTHER_ORGANIZATION LEVEL_TOO_LOW LEVEL_NEEDED"],
  ["the global organization", { roles: view("DIVISION"), from: "global" }, "GLOBAL", "OTHER_ORGANIZATION LEVEL_NOT_GLOBAL LEVEL_NEEDED"],
  ["a limited role", { roles: view("GLOBAL"), limitedTo: "other" }, "ORGANIZATION", "SAME_ORGANIZATION ROLE_LIMITED_ELSEWHERE LEVEL_NEEDED"],
  ["no ownership", { roles: view("GLOBAL"), record: "industry" }, "GLOBAL", "LEVEL_NONE LEVEL_NEEDED"],
  ["a disabled user", { roles: view("GLOBAL"), enabled: false }, "denied", "USER_DISABLED"],
  ["a disabled organization", { roles: view("GLOBAL"), from: "closed" }, "denied", "ORGANIZATION_DISABLED"],
  ["a stranger", { roles: view("GLOBAL"), from: "other", member: false }, "denied", "NOT_A_MEMBER"],
  ["a share", { roles: view("USER"), record: "shared" }, "allowed", "SAME_ORGANIZATION SHARED LEVEL_REACHES"],
  ["a share without View", { roles: view("NONE"), record: "shared" }, "USER", "SAME_ORGANIZATION SHARE_NEEDS_VIEW LEVEL_NONE LEVEL_NEEDED"],
  ["editing a share", { roles: [["Account VIEW,EDIT USER"]], record: "shared", action: "EDIT" }, "ORGANIZATION", "SAME_ORGANIZATION SHARE_GIVES_ONLY_VIEW LEVEL_TOO_LOW LEVEL_NEEDED"],
  ["a share with Edit", { roles: [["Account VIEW,EDIT USER"]], record: "lent", action: "EDIT" }, "allowed", "SAME_ORGANIZATION SHARED SHARED_FOR_EDITING LEVEL_REACHES LEVEL_REACHES"],
  ["a share with Edit, but no Edit level", { roles: view("USER"), record: "lent", action: "EDIT" }, "USER", "SAME_ORGANIZATION SHARE_NEEDS_EDIT LEVEL_NONE LEVEL_NEEDED"],
  ["passing on a share that ends", { roles: view("USER", "Account SHARE GLOBAL"), record: "lent", action: "SHARE" }, "ORGANIZATION", "SAME_ORGANIZATION SHARE_ENDS VIEW_NEEDED LEVEL_TOO_LOW LEVEL_NEEDED"],
  ["a rule", { roles: view("USER"), record: "ruled" }, "allowed", "SAME_ORGANIZATION SHARED_BY_RULE LEVEL_REACHES"],
  ["a rule without View", { roles: view("NONE"), record: "ruled" }, "USER", "SAME_ORGANIZATION RULE_NEEDS_VIEW LEVEL_NONE LEVEL_NEEDED"],
  ["editing under a rule", { roles: [["Account VIEW,EDIT USER"]], record: "ruled", action: "EDIT" }, "ORGANIZATION", "SAME_ORGANIZATION RULE_GIVES_ONLY_VIEW LEVEL_TOO_LOW LEVEL_NEEDED"],
  ["a rule with Edit", { roles: [["Account VIEW,EDIT USER"]], record: "lentByRule", action: "EDIT" }, "allowed", "SAME_ORGANIZATION SHARED_BY_RULE SHARED_FOR_EDITING_BY_RULE LEVEL_REACHES LEVEL_REACHES"],
  ["a rule with Edit, but no Edit level", { roles: view("USER"), record: "lentByRule", action: "EDIT" }, "USER", "SAME_ORGANIZATION RULE_NEEDS_EDIT LEVEL_NONE LEVEL_NEEDED"],
  ["passing on a rule that ends", { roles: view("USER", "Account SHARE GLOBAL"), record: "lentByRule", action: "SHARE" }, "ORGANIZATION", "SAME_ORGANIZATION RULE_ENDS VIEW_NEEDED LEVEL_TOO_LOW LEVEL_NEEDED"],
  ["a child of a hidden parent", { roles: [["Note VIEW GLOBAL"]], record: "note" }, "USER", "FOLLOWS_PARENT SAME_ORGANIZATION SHARE_NEEDS_VIEW LEVEL_NONE LEVEL_NEEDED"],
  ["creating a child under a share, with no Create level", { roles: [["Account VIEW,EDIT USER", "Note VIEW USER"]], record: "note", action: "CREATE" }, "USER", "FOLLOWS_PARENT SAME_ORGANIZATION SHARE_NEEDS_CREATE LEVEL_NONE LEVEL_NEEDED"],
  ["Edit without View", { roles: [["Account EDIT GLOBAL"]], action: "EDIT" }, "ORGANIZATION", "SAME_ORGANIZATION VIEW_NEEDED LEVEL_NONE LEVEL_NEEDED"],
  ["Create without View", { roles: [["Account CREATE DIVISION"]], unit: "sales", action: "CREATE" }, "allowed", "UNIT_BELOW LEVEL_REACHES"],
  ["creating a unit", { roles: [["BusinessUnit CREATE BUSINESS_UNIT"]], unit: "coast", record: "harbour", action: "CREATE" }, "DIVISION", "UNIT_BELOW LEVEL_TOO_LOW LEVEL_NEEDED"],
  ["Assign", { roles: [["Account VIEW,ASSIGN USER"]], record: "own", action: "ASSIGN" }, "allowed", "OWNER LEVEL_REACHES LEVEL_REACHES NEW_OWNER_MUST_BE_IN_REACH"],
  ["an action that the entity lacks", { record: "industry", action: "SHARE" }, "denied", "ACTION_NOT_APPLICABLE"],
  ["one's own unit", { unit: "coast", record: "coast" }, "allowed", "ALWAYS_VISIBLE"],
  ["one's own name", { roles: [[]], capabilities: ["UPDATE_OWN_PROFILE"], record: "self", action: "EDIT", field: "fullName" }, "allowed", "CAPABILITY_HELD ALWAYS_VISIBLE FIELD_FOLLOWS_RECORD"],
  ["one's own settings", { roles: [["User VIEW,CONFIGURE GLOBAL"]], record: "self", action: "CONFIGURE" }, "denied", "CAPABILITY_MISSING"],
  ["a fixed field", { record: "main", action: "EDIT", field: "isGlobal" }, "denied", "FIELD_FIXED"],
  ["a field with no level", { roles: view("GLOBAL"), field: "phone" }, "allowed", "SAME_ORGANIZATION LEVEL_REACHES FIELD_FOLLOWS_RECORD"],
  ["a field that a silent role does not open", { roles: [...view("GLOBAL", "Account.phone VIEW NONE"), ...view("USER")], field: "phone" }, "ORGANIZATION", "SAME_ORGANIZATION LEVEL_NONE ROLE_DOES_NOT_OPEN_RECORD LEVEL_NEEDED"],
];

it.each(EXAMPLES)("explains %s", async (title, example, outcome, codes) => {
  const { make, mainId } = server;
  const { roles = [], unit, record = "account", from = "main", limitedTo, capabilities, action = "VIEW" } = example;
  const roleIds = await Promise.all(
    roles.map((lines, index) =>
      make.role(lines, { name: `${title} ${index}`, capabilities, onlyInOrganizationId: ids[limitedTo] }),
    ),
  );
  const userId = await make.user({
    roleIds,
    enabled: example.enabled,
    businessUnitIds: unit ? [ids[unit]] : [],
    organizationIds: example.member === false ? [mainId] : [mainId, ids[from]],
  });
  const own = record === "own" ? await make.record("Account", { ownerId: userId }) : userId;
  const answer = await explain({
    userId,
    action,
    field: example.field,
    recordId: ids[record] ?? own,
    organizationId: ids[from],
  });
  expect(answer.reasons.map(({ code }) => code).join(" ")).toBe(codes);
  expect(answer.allowed ? "allowed" : (answer.requiredLevel ?? "denied")).toBe(outcome);
});

it("has an example and a line in the manual for every code", () => {
  const codes = Object.values(REASON_CODES).flat().sort();
  const shown = new Set(["HIDDEN_ROLE", ...EXAMPLES.flatMap((example) => example[3].split(" "))]);
  const documented = readFileSync("docs/explaining-access.md", "utf8").match(/(?<=^\| `)[A-Z_]+(?=`)/gm);
  expect([[...shown].sort(), documented.sort()]).toEqual([codes, codes]);
});

it("gives the role, its level and the path down to the owner", async () => {
  const roleIds = [await server.make.role(["Account VIEW BUSINESS_UNIT"], { name: "Seller" })];
  const organizationIds = [server.mainId, ids.global];
  const userId = await server.make.user({ username: "sam", roleIds, organizationIds, businessUnitIds: [ids.sales] });
  expect((await explain({ userId })).reasons.map(({ message, roleName, level }) => [message, roleName, level])).toEqual(
    [
      ["This Account is owned by olga, who is in a unit below one of sam's: Sales > Coast > Harbour.", null, null],
      [
        "Seller has View on Account at Business Unit level, which does not reach this Account.",
        "Seller",
        "BUSINESS_UNIT",
      ],
      ["The lowest level that would give View on Account here is Division.", null, "DIVISION"],
    ],
  );
  expect((await explain({ userId })).reasons.map(({ causes }) => causes)).toEqual([
    [
      { kind: "USER", causeId: ids.owner, name: "olga" },
      { kind: "BUSINESS_UNIT", causeId: ids.sales, name: "Sales" },
      { kind: "BUSINESS_UNIT", causeId: ids.coast, name: "Coast" },
      { kind: "BUSINESS_UNIT", causeId: ids.harbour, name: "Harbour" },
    ],
    [{ kind: "ROLE", causeId: roleIds[0], name: "Seller" }],
    [],
  ]);
  expect(await messages({ userId, organizationId: ids.global })).toContain(
    "Seller has View on Account at Business Unit level, which counts as None in the global organization.",
  );
});

describe("the asker's own View", () => {
  it("lets anyone ask about themselves, and about others only with INSPECT_ACCESS and View", async () => {
    const plain = await server.make.person(["Account VIEW GLOBAL", "User VIEW GLOBAL"]);
    const blind = await server.make.person(["Account VIEW GLOBAL"], {}, inspector);
    expect((await explain({ userId: plain.id }, plain)).allowed).toBe(true);
    const refusal = (client: Client, asked: Asked) => client.fail(ExplainAccessDocument, variables(asked));
    expect(await refusal(plain, { userId: ids.owner })).toMatchObject({ code: "FORBIDDEN" });
    expect(await refusal(blind, { userId: ids.owner })).toMatchObject({ code: "NOT_FOUND", field: "userId" });
    expect(await refusal(plain, { organizationId: ids.other })).toMatchObject({ code: "NOT_FOUND" });
    const hidden = await refusal(plain, { recordId: ids.industry });
    expect(hidden).toMatchObject({ code: "NOT_FOUND", field: "recordId" });
    expect(await refusal(plain, { recordId: "nonsense" })).toEqual(hidden);
  });

  it("answers for an API key with the key's roles, and only in its organization", async () => {
    const [narrow, wide] = await Promise.all(
      [[], ["Account EDIT GLOBAL"]].map((more) => server.make.role(["Account VIEW GLOBAL", ...more])),
    );
    const userId = await server.make.user({ roleIds: [narrow, wide], organizationIds: [server.mainId, ids.other] });
    const { createApiKey } = await server.admin.run(CreateApiKeyDocument, {
      input: { name: "Reader", userId, roleIds: [narrow] },
    });
    const key = new Client(server.url, createApiKey.secret);
    expect((await explain({ action: "EDIT", userId })).allowed).toBe(true);
    expect((await explain({ action: "EDIT" }, key)).allowed).toBe(false);
    expect(await key.fail(ExplainAccessDocument, variables({ organizationId: ids.other }))).toMatchObject({
      code: "FORBIDDEN",
    });
  });

  it("names no hidden role or unit", async () => {
    const asker = await server.make.person(
      ["Account VIEW GLOBAL", "User VIEW GLOBAL"],
      { businessUnitIds: [ids.harbour] },
      inspector,
    );
    const roleIds = [await server.make.role(["Account VIEW DIVISION"])];
    const userId = await server.make.user({ username: "dana", roleIds, businessUnitIds: [ids.sales] });
    expect((await explain({ userId }, asker)).reasons).toMatchObject([
      {
        message: "This Account is owned by olga, who is in a unit below one of dana's: (hidden) > Harbour.",
        causes: [{ name: "olga" }, { name: "Harbour" }],
      },
      { code: "HIDDEN_ROLE", roleName: null, level: null, causes: [] },
    ]);
    const denied = await explain({ userId, action: "EDIT" }, asker);
    expect(denied.reasons.map(({ code }) => code)).toEqual(["UNIT_BELOW", "LEVEL_NEEDED"]);
  });

  it("does not say which unit a hidden owner is in", async () => {
    const lines = ["Account VIEW DIVISION", "BusinessUnit VIEW GLOBAL"];
    const asker = await server.make.person(lines, { businessUnitIds: [ids.sales] });
    expect((await messages({}, asker))[0]).toMatch(/: Sales > \(hidden\)\.$/);
    expect((await explain({}, asker)).reasons[0].causes.map(({ name }) => name)).toEqual(["Sales"]);
  });

  it("tells of a share that the asker may not see only where it decides, and not with whom it is", async () => {
    const needsIt = await server.make.person(["Account VIEW USER"], { username: "nina" });
    const doesNot = await server.make.person(["Account VIEW ORGANIZATION"]);
    expect(await messages({ recordId: ids.shared }, needsIt)).toContain(
      "This Account is shared with nina, in person or through a team, a unit or the organization.",
    );
    expect(await explain({ recordId: ids.shared }, doesNot)).toEqual(await explain({}, doesNot));
    expect(await messages({ recordId: ids.shared, userId: doesNot.id })).toContain(
      "This Account is shared with all of Main.",
    );
  });
});

it("refuses an unknown field, and an action that fields do not take", async () => {
  expect(await server.admin.fail(ExplainAccessDocument, variables({ field: "fax" }))).toMatchObject({
    code: "BAD_USER_INPUT",
    field: "field",
    message: expect.stringContaining("Use one of: name,"),
  });
  const deleting = variables({ field: "phone", action: "DELETE" });
  expect(await server.admin.fail(ExplainAccessDocument, deleting)).toMatchObject({
    code: "BAD_USER_INPUT",
    field: "action",
  });
});
