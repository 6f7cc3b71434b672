import { expect, it } from "vitest";
import { gainsByGrants, policyIn } from "../../src/access/delegation.js";
import { blankRole } from "../../src/access/permissions.js";
import { allows } from "../../src/access/scope.js";
import { Account } from "../../src/features/crm/account.js";
import { grants } from "../support/fixtures.js";

/** Shares of a record that only Organization level reaches. */
const SHARES = {
  view: ["share", "lastingShare"],
  viewUntil: ["share"],
  edit: ["share", "lastingShare", "editShare"],
  editUntil: ["share", "editShare"],
};
const ALL = Object.keys(SHARES).join(" ");
const phone = Account.fields.find(({ name }) => name === "phone");

const policyOf = (roles: string[][], inGlobal = false) =>
  policyIn(
    roles.map((lines) => ({ ...blankRole(""), permissions: grants(...lines) })),
    "here",
    inGlobal,
  );

/** Each decision but View with the shares under which it is allowed. One that none allows is left out. */
function decide(roles: string[][]) {
  const policy = policyOf(roles);
  const scopes = [
    ...(["EDIT", "DELETE", "ASSIGN", "SHARE"] as const).map((action) => [action, policy.record(Account, action)]),
    ["EDIT phone", policy.field(Account, phone, "EDIT")],
    ["workflow", policy.workflow(Account, "review", "VIEW")],
  ];
  const where = (scope) =>
    Object.keys(SHARES).filter((name) => allows(scope, { level: "ORGANIZATION", kinds: SHARES[name] }));
  return Object.fromEntries(scopes.map(([name, scope]) => [name, where(scope).join(" ")]).filter(([, found]) => found));
}

it.each([
  ["a shared Edit needs an Edit level", [["Account VIEW USER"]], {}],
  ["and a View level", [["Account EDIT USER"]], {}],
  [
    "which may come from different roles",
    [["Account VIEW USER"], ["Account EDIT USER"]],
    { EDIT: "edit editUntil", "EDIT phone": "edit editUntil" },
  ],
  ["no share gives Delete, Assign or Share", [["Account VIEW,DELETE,ASSIGN,SHARE DIVISION"]], {}],
  [
    "a field's own level must still reach the record",
    [["Account VIEW,EDIT USER", "Account.phone EDIT DIVISION"]],
    { EDIT: "edit editUntil" },
  ],
  [
    "a silent role lifts that restriction on what is shared for editing",
    [["Account VIEW,EDIT ORGANIZATION", "Account.phone EDIT NONE"], ["Account EDIT USER"]],
    { EDIT: ALL, "EDIT phone": "edit editUntil" },
  ],
  [
    "a share that ends supplies the View for Edit and Delete, but not for Assign and Share",
    [["Account VIEW USER", "Account EDIT,DELETE,ASSIGN,SHARE ORGANIZATION"]],
    { EDIT: ALL, "EDIT phone": ALL, DELETE: ALL, ASSIGN: "view edit", SHARE: "view edit" },
  ],
  ["and takes nothing from a level", [["Account VIEW,ASSIGN,SHARE ORGANIZATION"]], { ASSIGN: ALL, SHARE: ALL }],
])("%s", (_rule, roles, allowed) => {
  expect(decide(roles)).toEqual(allowed);
});

it.each([
  [[], false],
  [[["Account VIEW ORGANIZATION"]], false],
  [[["Account VIEW,EDIT ORGANIZATION", "Account.phone VIEW NONE"]], false],
  [[["Account VIEW DIVISION"]], true],
  [[["Account VIEW GLOBAL", "Account EDIT USER"]], true],
  [[["Account VIEW GLOBAL", "Account.phone VIEW NONE"], ["Account VIEW USER"]], true],
])("tells whether %j could gain by joining a team: %s", (roles, gains) => {
  expect(gainsByGrants(policyOf(roles), { entities: [Account], workflows: [] })).toBe(gains);
});
