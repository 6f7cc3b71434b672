import { expect, it } from "vitest";
import { policyIn } from "../../src/access/delegation.js";
import { allows } from "../../src/access/scope.js";
import { Account } from "../../src/features/crm/account.js";
import { grants } from "../support/fixtures.js";

const RELATIONSHIPS = {
  own: { level: "USER" },
  unit: { level: "BUSINESS_UNIT" },
  division: { level: "DIVISION" },
  organization: { level: "ORGANIZATION" },
  shared: { level: "ORGANIZATION", kinds: ["share"] },
  abroad: { level: "GLOBAL" },
};
const phone = Account.fields.find(({ name }) => name === "phone");

/** Each decision with the records on which it is allowed. A decision that is allowed nowhere is left out. */
function decide(roles: string[][], { inGlobal = false, onlyIn = null, relationships = RELATIONSHIPS as object } = {}) {
  const held = roles.map((lines) => ({
    id: "",
    name: "",
    isAdministrator: false,
    onlyInOrganizationId: onlyIn,
    permissions: grants(...lines),
    workflowPermissions: [],
    capabilities: [],
  }));
  const policy = policyIn(held, "here", inGlobal);
  const scopes = [
    ...Account.actions.map((action) => [action, policy.record(Account, action)]),
    ...phone.actions.map((action) => [`${action} phone`, policy.field(Account, phone, action)]),
  ];
  const where = (scope) =>
    Object.keys(relationships).filter((name) => allows(scope, { kinds: [], ...relationships[name] }));
  return Object.fromEntries(
    scopes.map(([name, scope]) => [name, where(scope).join(" ")]).filter(([, allowed]) => allowed),
  );
}

const ALL = "own unit division organization shared abroad";

it.each([
  ["no role allows nothing", [], {}],
  ["any View level opens shares", [["Account VIEW USER"]], { VIEW: "own shared", "VIEW phone": "own shared" }],
  [
    "the highest level wins, and None is no veto",
    [["Account VIEW NONE"], ["Account VIEW DIVISION"], ["Account VIEW USER"]],
    { VIEW: "own unit division shared", "VIEW phone": "own unit division shared" },
  ],
  ["other actions need View", [["Account EDIT,DELETE,ASSIGN,SHARE GLOBAL"]], {}],
  ["Create does not", [["Account CREATE BUSINESS_UNIT"]], { CREATE: "own unit", "CREATE phone": "own unit" }],
  [
    "a share supplies the View that another level needs",
    [["Account VIEW USER", "Account DELETE ORGANIZATION"]],
    { VIEW: "own shared", "VIEW phone": "own shared", DELETE: "own shared" },
  ],
  [
    "View and Edit may come from different roles",
    [["Account VIEW GLOBAL"], ["Account EDIT USER"]],
    { VIEW: ALL, "VIEW phone": ALL, EDIT: "own", "EDIT phone": "own" },
  ],
  ["a field level opens no record", [["Account.phone VIEW,EDIT GLOBAL"]], {}],
  [
    "editing a field needs View on it",
    [["Account VIEW,EDIT GLOBAL", "Account.phone VIEW NONE"]],
    { VIEW: ALL, EDIT: ALL },
  ],
  [
    "a silent role lifts a restriction only where it opens the record",
    [["Account VIEW GLOBAL", "Account.phone VIEW NONE"], ["Account VIEW USER"], ["Contact VIEW GLOBAL"]],
    { VIEW: ALL, "VIEW phone": "own shared" },
  ],
])("%s", (_rule, roles, allowed) => {
  expect(decide(roles)).toEqual(allowed);
});

const BY_RULE = {
  viewed: { level: "ORGANIZATION", kinds: ["rule", "lastingRule"] },
  edited: { level: "ORGANIZATION", kinds: ["rule", "lastingRule", "editRule"] },
  covered: { level: "ORGANIZATION", kinds: ["rule", "editRule"] },
};
const MET = "viewed edited covered";

it.each([
  ["gives nothing without View", [["Account EDIT USER"]], {}],
  ["gives no Edit without an Edit level", [["Account VIEW USER"]], { VIEW: MET, "VIEW phone": MET }],
  [
    "gives View and Edit, and nothing else",
    [["Account VIEW,CREATE,EDIT,DELETE,ASSIGN,SHARE USER"]],
    { VIEW: MET, "VIEW phone": MET, EDIT: "edited covered", "EDIT phone": "edited covered" },
  ],
  [
    "lifts no level on a field",
    [["Account VIEW,EDIT USER", "Account.phone VIEW USER"]],
    { VIEW: MET, EDIT: "edited covered" },
  ],
  [
    "supplies the View for Share and Assign only if it has no end",
    [["Account VIEW USER", "Account DELETE,ASSIGN,SHARE ORGANIZATION"]],
    { VIEW: MET, "VIEW phone": MET, DELETE: MET, ASSIGN: "viewed edited", SHARE: "viewed edited" },
  ],
])("a sharing rule %s", (_rule, roles, allowed) => {
  expect(decide(roles, { relationships: BY_RULE })).toEqual(allowed);
});

it("counts only Global in the global organization, for fields too", () => {
  const role = ["Account VIEW GLOBAL", "Account EDIT ORGANIZATION", "Account.phone VIEW ORGANIZATION"];
  expect(decide([role], { inGlobal: true })).toEqual({ VIEW: ALL });
});

it("counts a limited role only in its organization", () => {
  expect(decide([["Account VIEW GLOBAL"]], { onlyIn: "elsewhere" })).toEqual({});
  expect(decide([["Account VIEW GLOBAL"]], { onlyIn: "here" })).toMatchObject({ VIEW: ALL });
});
