import { expect, it } from "vitest";
import { ApiClient } from "../../../src/cli/api-client.js";
import { applyRoleFile, diffRoles, exportRoles } from "../../../src/cli/role-files/commands.js";
import { createRule, EDIT } from "../../features/sharing-rules/support.js";
import { CreateTeamDocument, SharingRulesDocument } from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";
import { useServer } from "../../support/server.js";
import { LATER } from "../../support/shares.js";

const server = useServer();
const api = ({ url, token }: Client = server.admin) => new ApiClient({ url, token });
const exported = async () => (await exportRoles(api())).text;
const apply = (text: string, prune = false, client?: Client) =>
  applyRoleFile(api(client), Buffer.from(text), { prune });
const diff = async (text: string, prune = false) =>
  (await diffRoles(api(), Buffer.from(text), { prune })).lines.join("\n");
const rules = async () => (await server.admin.run(SharingRulesDocument)).sharingRules.nodes;
const fileOf = (rest: string) => `version: 2
roles: { Newcomer: {} }
sharingRules:
  - name: Large
    organization: Main
    entity: Account
${rest.replace(/^/gm, "    ")}
`;

it("exports rules, restores them from the file, and leaves them alone for a file of version 1", async () => {
  const withoutRules = await exported();
  expect(withoutRules).toMatch(/^version: 1\n/);
  const team = (await server.admin.run(CreateTeamDocument, { input: { name: "Key accounts" } })).createTeam.id;
  const twins = [await server.make.unit({ name: "Twin" }), await server.make.unit({ name: "Twin" })];
  const grantees = [team, twins[1], await server.make.unit({ name: "East" }), server.adminId, server.mainId];
  const filter = {
    or: [{ name: { in: ["100", "true", "null", "", "007", "a: b", "no", "Infinity"] } }, { employees: { gte: 100 } }],
    phone: { isNull: false },
    annualRevenue: { gt: "1.50", lt: 2.5 },
  };
  for (const id of grantees) await createRule(server.admin, id, filter, { actions: EDIT, expiresAt: LATER });
  await createRule(server.admin, team, {}, { name: "Everything" });
  const [before, file] = [await rules(), await exported()];
  expect(file).toMatch(/^version: 2\n/);
  for (const to of ["team: Key accounts", `id: ${twins[1]}`, "businessUnit: East", "user: admin", "to: organization"]) {
    expect(file).toContain(to);
  }
  for (const text of [file, withoutRules]) expect(await diff(text, true)).toMatch(/^No changes/);

  const emptied = `${withoutRules.replace("version: 1", "version: 2")}sharingRules: []\n`;
  expect(await diff(emptied)).toContain("left alone (--prune deletes): sharing rule A rule (Account in Main)");
  expect(await diff(emptied, true)).toContain("0 sharing rules to create, 0 to change, 6 to delete.");
  await apply(emptied, true);
  expect(await rules()).toEqual([]);
  await apply(file);
  expect(await rules()).toEqual(before.map((rule) => ({ ...rule, id: expect.any(String) })));
  await apply(emptied, true);
});

it.each([
  ["filter: { size: { eq: 1 } }\nto: organization", /^7: Large: A rule tests only/],
  ["filter: {}\nto: { team: Nobody }", /^8: There is no such grantee/],
  ["filter: {}\nto: { businessUnit: Twin }", /^8: Several grantees/],
  ["filter: {}\nto: everyone", /^8: Write `to: organization`/],
  ["filter:\nto: organization", /^4: This sharing rule needs: filter/],
  ["filter: {}\nto: organization\nactions: [delete]", /^9: There is no shared action/],
  ["filter: {}\nto: organization\nexpiresAt: Friday", /^9: expiresAt must be a moment/],
])("names the line of a mistake, and changes nothing: %j", async (rest, message) => {
  await expect(diff(fileOf(rest))).rejects.toThrow(message);
  await expect(apply(fileOf(rest))).rejects.toThrow(message);
  expect(await server.sql("select from roles where name = 'Newcomer'")).toEqual([]);
});

it("needs version 2 and the capability", async () => {
  const file = fileOf("filter: {}\nto: organization");
  await expect(apply(file.replace("version: 2", "version: 1"))).rejects.toThrow(/^3: Sharing rules need the line/);
  const editor = await server.make.person(["Role VIEW,CREATE GLOBAL"]);
  await expect(apply(file, false, editor)).rejects.toThrow(/^3: Sharing rules take the capability/);
});

it("shows who would gain and lose records, warns, and skips a new rule that has ended", async () => {
  await server.make.person(["Account VIEW USER", "Account.employees VIEW NONE"], { username: "ann" });
  for (const employees of [50, 100, 200]) await server.make.record("Account", { employees });
  const from = (least: number) => fileOf(`filter: { employees: { gte: ${least} } }\nto: { user: ann }`);
  expect(await diff(from(100))).toMatch(
    /\+ sharing rule Large \(Account in Main\) \(new\)[^]*Main +Account +View +1 +2 +0\n/,
  );
  expect(await apply(from(100))).toContainEqual(expect.stringMatching(/^Large: Some role hides Account.employees/));
  expect(await diff(from(200))).toMatch(/"gte":100}} -> {"employees":{"gte":200}}[^]*Main +Account +View +1 +0 +1\n/);
  await apply(from(200));
  await apply(fileOf("filter: {}\nto: organization\nexpiresAt: 2001-01-01T00:00Z").replace("Large", "Ended"));
  expect(await rules()).toMatchObject([{ filter: { employees: { gte: 200 } }, version: 2 }]);
});
