import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { applyRoleFile, diffRoles, exportRoles } from "../../../src/cli/role-files/commands.js";
import { ApiClient } from "../../../src/cli/api-client.js";
import { ApplyRolesDocument, UpdateRoleDocument } from "../../generated/graphql.js";
import { ambit } from "../../support/cli.js";
import type { Client } from "../../support/client.js";
import { useServer } from "../../support/server.js";

const folder = mkdtempSync(join(tmpdir(), "ambit-roles-"));
afterAll(() => rmSync(folder, { recursive: true }));

const HEAD = "version: 1\nroles:\n";
const EDITOR = ["Role VIEW,CREATE,EDIT,DELETE GLOBAL", "Account VIEW DIVISION"];

let files = 0;
function saved(content: string | Buffer) {
  const path = join(folder, `roles${++files}.yaml`);
  writeFileSync(path, content);
  return path;
}

const roles = ({ url, token }: Client, ...args: string[]) =>
  ambit(["roles", ...args], { AMBIT_URL: url, AMBIT_TOKEN: token });
const fileOf = (body: string) => Buffer.from(HEAD + body);
const snapshot = async (server) => [
  await server.sql("select * from roles r join role_grants g on g.role_id = r.id order by r.id"),
  await server.sql("select count(*) from history where kind <> 'REFUSED'"),
];

describe("the built command", () => {
  const server = useServer();

  it("exports, shows an edit as a diff, applies it, and then has nothing to do", async () => {
    const path = saved("");
    expect(await roles(server.admin, "export", "-o", path)).toEqual({ status: 0, stdout: "", stderr: "" });
    const exported = readFileSync(path, "utf8");
    expect(exported).toMatch(/^version: 1\nroles:\n {2}Sales Manager:\n/);
    const edited = exported.replace("reopen: None", "reopen: User").replace("roles:\n", "roles:\n  Büro: {}\n");
    writeFileSync(path, Buffer.from(`\ufeff${edited.replaceAll("\n", "\r\n")}`, "utf16le"));

    const before = await snapshot(server);
    const diff = await roles(server.admin, "diff", path, "--exit-code");
    const changes = "+ Büro (new)\n\n~ Sales Rep\n  workflow opportunity_sales.reopen perform: None -> User\n\n";
    expect(diff).toMatchObject({ status: 2, stdout: expect.stringContaining(`${changes}1 role to create, 1 to`) });
    expect(await snapshot(server)).toEqual(before);

    const applied = await roles(server.admin, "apply", path, "--plan", /Plan: (\w+)/.exec(diff.stdout)[1]);
    expect(applied).toEqual({ status: 0, stdout: `${changes}1 role created, 1 changed, 0 deleted.\n`, stderr: "" });
    const after = await snapshot(server);
    expect((await roles(server.admin, "apply", path)).stdout).toMatch(/^No changes/);
    expect((await roles(server.admin, "diff", path, "--exit-code")).status).toBe(0);
    expect(await snapshot(server)).toEqual(after);
    expect((await roles(server.admin, "export")).stdout).toBe(edited);
  });

  it("gives the file and line of what the server refuses, and saves none of it", async () => {
    const editor = await server.make.person(EDITOR);
    const path = saved(`${HEAD}  A:\n  B:\n    entities:\n      Account:\n        edit: User\n        view: User\n`);
    const before = await snapshot(server);
    const { status, stderr } = await roles(editor, "apply", path);
    expect(status).toBe(1);
    expect(stderr).toContain(`${path}:7: B: You cannot hand out Edit on Account at User level`);
    expect(await snapshot(server)).toEqual(before);
  });

  it("shows a role", async () => {
    await server.make.role(["Account VIEW DIVISION", "Account.phone VIEW NONE"], {
      name: "Shown",
      description: "For show.",
      onlyInOrganizationId: server.mainId,
      capabilities: ["VIEW_AUDIT"],
      workflowPermissions: [{ workflow: "lead_qualification", transition: "reopen", action: "PERFORM", level: "USER" }],
    });
    const lines = (await roles(server.admin, "show", "shown")).stdout.replace(/ {2,}/g, "|").split("\n");
    expect(lines.slice(0, 6)).toEqual([
      "Shown",
      "|For show.",
      "Counts only in Main.",
      "",
      "Entity|View|Create|Edit|Delete|Assign|Share|Configure",
      "Account|Division|None|None|None|None|None|-",
    ]);
    expect(lines.slice(-10)).toEqual([
      "Field|View|Create|Edit",
      "Account.phone|None|(as entity)|(as entity)",
      "",
      "Workflow|Transition|View|Perform",
      "lead_qualification|None|None",
      "lead_qualification|reopen|-|User",
      "",
      "Capabilities",
      "|VIEW_AUDIT",
      "",
    ]);
  });

  it("prints no control sequence that a user wrote", async () => {
    const name = "Odd\x1b[2J\x9b\u202e\rname";
    await server.make.person([], {}, { name, description: name });
    const empty = saved(HEAD);
    const runs = [["export"], ["show", name], ["show", "nobody"], ["diff", empty], ["apply", empty, "--prune"]];
    for (const { stdout, stderr } of await Promise.all(runs.map((args) => roles(server.admin, ...args)))) {
      expect(stdout + stderr).toContain("Odd\\u001b[2J\\u009b\\u202e");
      expect(stdout + stderr).not.toMatch(/(?!\n)[\p{Cc}\u202e]/u);
    }
  });
});

describe("comparing with the server", () => {
  const server = useServer({ env: { AMBIT_MAX_PAGE_SIZE: "60" } });
  const api = (client = server.admin) => new ApiClient(client);

  it("exports every page, and applies the export as no change", async () => {
    const save = Array.from({ length: 70 }, (_, index) => ({ name: `Many ${index}` }));
    await server.admin.run(ApplyRolesDocument, { save });
    await server.make.role(["Account VIEW NONE"]);
    const { text } = await exportRoles(api());
    expect(text.match(/^ {2}Many \d+: \{\}$/gm)).toHaveLength(70);
    expect(await applyRoleFile(api(), Buffer.from(text), { prune: true })).toEqual([expect.stringMatching(/^No chan/)]);
  });

  it("deletes a missing role only with prune", async () => {
    const { text } = await exportRoles(api());
    await server.make.role([], { name: "Extra" });
    expect(await applyRoleFile(api(), Buffer.from(text), {})).toContainEqual(expect.stringMatching(/alone.*: Extra$/));
    expect(await applyRoleFile(api(), Buffer.from(text), { prune: true })).toContain("- Extra (deleted)");
    expect((await exportRoles(api())).text).toBe(text);
  });

  it("keeps what the caller may not view, and never takes it for nothing", async () => {
    const onlyInOrganizationId = await server.make.organization({ name: "Secret Org" });
    const id = await server.make.role([], { name: "Limited", description: "Secret text", onlyInOrganizationId });
    const editor = api(await server.make.person([...EDITOR, "Role.description VIEW NONE"]));
    const { text, notes } = await exportRoles(editor);
    expect(text).toContain("  Limited:\n    hidden:\n      - description\n      - onlyInOrganization\n");
    expect(text).not.toContain("Secret");
    expect(notes).toHaveLength(1);
    for (const caller of [editor, api()]) expect((await diffRoles(caller, Buffer.from(text), {})).differs).toBe(false);

    const hidden = "{hidden: [description, onlyInOrganization], entities: {Account: {view: User}}}";
    await applyRoleFile(api(), fileOf(`  Limited: ${hidden}`), {});
    expect(await server.sql("select * from roles where id = $1", [id])).toMatchObject([
      { version: 2, description: "Secret text", only_in_organization_id: onlyInOrganizationId },
    ]);
    for (const [caller, body, expected] of [
      [editor, "Limited: {hidden: description}", /cannot lift the limit/],
      [editor, "Limited: {hidden: onlyInOrganization}", /may not view this role's description/],
      [editor, "Copy: {onlyInOrganization: Secret Org}", /no organization named "Secret Org", or you may not view/],
      [api(), "Copy: {hidden: onlyInOrganization}", /no limit here to keep/],
      [api(), "Sales Rep: {hidden: onlyInOrganization}", /no limit here to keep/],
      [api(), "Copy: {hidden: description}", /no hidden description to keep/],
    ] as const) {
      await expect(applyRoleFile(caller, fileOf(`  ${body}`), {})).rejects.toThrow(expected);
    }
  });

  it("sets and lifts a limit, and changes a name's letter case", async () => {
    await applyRoleFile(api(), fileOf("  local: {onlyInOrganization: MAIN, description: Here}"), {});
    expect((await exportRoles(api())).text).toContain(
      "  local:\n    description: Here\n    onlyInOrganization: Main\n",
    );
    await applyRoleFile(api(), fileOf("  Local:"), {});
    expect((await exportRoles(api())).text).toContain("  Local: {}\n");
  });

  it("refuses the Administrator, twins, and a caller who sees only their own roles", async () => {
    await expect(diffRoles(api(), fileOf("  administrator:\n  Twin:\n  TWIN:"), {})).rejects.toThrow(
      /^3: Administrator is built in.*\n5: This role stands on line 4/,
    );
    await expect(exportRoles(api(await server.make.person([])))).rejects.toThrow("takes View on Role");
  });

  it("overwrites no change made since the diff, or while it runs", async () => {
    const id = await server.make.role([], { name: "Raced" });
    const change = (description) => server.admin.run(UpdateRoleDocument, { id, input: { description } });
    const file = fileOf("  Raced: {description: Mine}");
    const [, plan] = /Plan: (\w+)/.exec((await diffRoles(api(), file, {})).lines.at(-1));
    await change("Theirs");
    await expect(applyRoleFile(api(), file, { plan })).rejects.toThrow("no longer those of plan");

    const overtaken = {
      async graphql<Data>(query, variables) {
        if (query.startsWith("mutation")) await change("Theirs again");
        return api().graphql<Data>(query, variables);
      },
    };
    await expect(applyRoleFile(overtaken, file, {})).rejects.toThrow("3: Raced: Someone changed this role meanwhile");
    expect((await exportRoles(api())).text).toContain("description: Theirs again");
  });

  it("prints the changes for a caller without capabilities, and leaves workflows to the server", async () => {
    await server.make.role([], { name: "Plain" });
    const editor = api(await server.make.person(EDITOR));
    const file = fileOf("  Plain:\n    entities: {Account: {view: User}}\n    workflows: {gone: {view: User}}");
    const text = (await diffRoles(editor, file, {})).lines.join("\n");
    expect(text).toMatch(/Account view: None -> User[^]*INSPECT_ACCESS[^]*MANAGE_WORKFLOWS/);
    await expect(applyRoleFile(editor, file, {})).rejects.toThrow('5: Plain: There is no workflow named "gone"');
  });
});
