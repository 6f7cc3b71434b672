import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { writeRoleFile } from "../../../src/cli/role-files/format/write.js";
import { HIDDEN, type RoleSpec } from "../../../src/cli/role-files/role-spec.js";
import { read } from "./vocabulary.js";

// Files like this one are in users' repositories, so it must always read as it does here.
const VERSION_1 = `version: 1
roles:
  "007":
    hidden:
      - description
      - onlyInOrganization
  Vertrieb Süd:
    description: |-
      First line.
      Second line.
    onlyInOrganization: Main
    entities:
      Account:
        view: Business Unit
        edit: User
    fields:
      Account:
        phone:
          view: None
    workflows:
      lead_qualification:
        perform: Division
        transitions:
          reopen: None
    capabilities:
      - EXPORT_RECORDS
`;

const NO_PERMISSIONS = { permissions: [], workflowPermissions: [], capabilities: [] };
const ROLES: RoleSpec[] = [
  { name: "007", description: HIDDEN, onlyInOrganization: HIDDEN, ...NO_PERMISSIONS },
  {
    name: "Vertrieb Süd",
    description: "First line.\nSecond line.",
    onlyInOrganization: "Main",
    permissions: [
      { entity: "Account", field: null, action: "VIEW", level: "BUSINESS_UNIT" },
      { entity: "Account", field: null, action: "EDIT", level: "USER" },
      { entity: "Account", field: "phone", action: "VIEW", level: "NONE" },
    ],
    workflowPermissions: [
      { workflow: "lead_qualification", transition: null, action: "PERFORM", level: "DIVISION" },
      { workflow: "lead_qualification", transition: "reopen", action: "PERFORM", level: "NONE" },
    ],
    capabilities: ["EXPORT_RECORDS"],
  },
];

const HEAD = "version: 1\nroles:\n";
const windows = VERSION_1.replaceAll("\n", "\r\n");

function problems(file: string | Buffer): string {
  try {
    return `no problems in ${JSON.stringify(read(file))}`;
  } catch (error) {
    return error.problems.map(({ line, message }) => `${line}: ${message}`).join("\n");
  }
}

describe("a good file", () => {
  it("is written as version 1", () => expect(writeRoleFile(ROLES)).toBe(VERSION_1));

  it.each<[string, string | Buffer]>([
    ["as written", VERSION_1],
    ["with a byte-order mark and CRLF", `\ufeff${windows}`],
    ["with CR", VERSION_1.replaceAll("\n", "\r")],
    ["with Ctrl-Z at its end", `${windows}\x1a`],
    ["with a directive and comments", `%YAML 1.1\n---\n# Roles\n${VERSION_1.replace("User", "User\t# own")}...\n`],
    ...["utf-16le", "utf-16be", "utf-32le", "utf-32be"].flatMap((encoding) =>
      [true, false].map((addBOM): [string, Buffer] => [
        `in ${encoding}, mark: ${addBOM}`,
        iconv.encode(windows, encoding, { addBOM }),
      ]),
    ),
    ...["business_unit", "BUSINESS-UNIT", "BusinessUnit", "'business\u00a0unit '"].map((level): [string, string] => [
      `with the level ${level}`,
      VERSION_1.replace("Business Unit", level),
    ]),
    ["with upper-case keys", VERSION_1.replace(/\b[a-z]\w+:|Account:/g, (key) => key.toUpperCase())],
    ["with a capability in words", VERSION_1.replace("\n      - EXPORT_RECORDS", " Export records")],
  ])("reads %s", (_, file) => expect(read(file)).toEqual(ROLES));

  it("keeps names that look like other things", () => {
    const names = ["007", "1.10", "1e3", "true", "No", "null", "~", "2030-01-31", "__proto__"];
    expect(read(HEAD + names.map((name) => `  ${name}:\n`).join("")).map(({ name }) => name)).toEqual(names);
  });

  it.each(["", "~", "null", "none", "None"])("takes %j for nothing, where nothing has one meaning", (nothing) => {
    const entities = `{Lead: ${nothing}, Account: {view: ${nothing}}}`;
    const file = `${HEAD}  A: {entities: ${entities}, fields: ${nothing}, capabilities: ${nothing}, workflows: ${nothing}}`;
    expect(read(file)).toEqual([{ name: "A", description: null, onlyInOrganization: null, ...NO_PERMISSIONS }]);
  });

  it("follows anchors, and lets a key override a merged one in any spelling", () => {
    const [role] = read(`x-own: &own {view: User, edit: User}\n${HEAD}  A:
    entities:
      Account: *own
      Lead: {VIEW: Division, <<: [*own, {edit: Global, share: User}]}`);
    expect(role.permissions.map(({ entity, action, level }) => `${entity} ${action} ${level}`)).toEqual([
      "Account VIEW USER",
      "Account EDIT USER",
      "Lead VIEW DIVISION",
      "Lead EDIT USER",
      "Lead SHARE USER",
    ]);
  });
});

describe("a mistake", () => {
  it.each([
    ["", /^1: The file is empty/],
    ["# later\n", /^1: The file is empty/],
    ["- a\n", /^1: Expected lines such as `version: 1` here.$/],
    ["roles: {}\n", /^1: The file needs the line `version: 1`/],
    ["version: 1\n", /^1: The file needs the key `roles`/],
    ["groups: {}\nversion: 3\n", /^2: This Ambit reads versions 1 and 2, not "3". Use a newer Ambit.$/],
    [`${HEAD}  - A\n`, /^2: Expected lines such as `Sales Rep:`/],
    [`${HEAD}  A:\n  B:\n  A:\n`, /^5: "A" stands twice, here and on line 3/],
    [`${HEAD}  A:\n---\n${HEAD}`, /^4: A second YAML document/],
    [`${HEAD}  " ":\n`, /^3: A name cannot be empty/],
    [`${HEAD}<<<<<<< HEAD\n  A:\n=======\n  B:\n>>>>>>> other\n`, /^3: A merge conflict/],
    [`${HEAD}  A: &a\n    <<: *a\n`, /^4: \*a stands inside its own anchor/],
    [iconv.encode(VERSION_1, "windows-1252"), /^7: This line is not valid UTF-8/],
  ])("in the file %j gives its line", (file, expected) => expect(problems(file)).toMatch(expected));

  it.each([
    ["Business Unit", "Team", /^14: There is no level named "Team". Use one of: None, User, Business Unit,/],
    ["Business Unit", "[User]", /^14: Expected a level/],
    ["Business Unit", "*gone", /^14: There is no anchor &gone/],
    ["Business Unit", "!x User", /^14: A roles file takes no YAML tags/],
    ["Business Unit", "\x1b[2J", /^14: This line holds a control character/],
    ["Main", "Main: office", /^11: .*double quotes/],
    ["Main", '"Main"x', /^11: This is not valid YAML/],
    ["version: 1", "```yaml\nversion: 1", /^1: This line is a Markdown code fence/],
    ["version: 1", "version:\u00a01", /^1: This line has a no-break space/],
    ["edit: User", "edit:\u00a0User", /^15: This line has a no-break space/],
    ["        edit", `${"\u00a0".repeat(8)}edit`, /^15: This line has a no-break space/],
    ["        edit", "\tedit", /^15: This line is indented with a tab/],
    ["edit:", "View:", /^15: "View" stands twice, here and on line 14/],
    ["edit:", "configure:", /^15: There is no action on Account named "configure"/],
    ["entities:", "entity:", /^12: There is no key of a role named "entity"/],
    ["Account:", "Acount:", /^13: There is no entity named "Acount"/],
    ["Account:", "Product:", /^14: Product has ownership Organization, so Business Unit does not apply.*\n15: /],
    ["phone:", "fax:", /^18: There is no field of Account with permissions named "fax"/],
    ["view: None", "delete: None", /^19: There is no action on Account.phone named "delete"/],
    ["view: None", "view: null", /^19: This needs a level. Write None to forbid it/],
    ["\n          view: None", " none", /^18: Expected lines such as `view: None`/],
    ["\n          view: None", "", /^18: Account.phone has no levels/],
    ["lead_qualification", "leads", /^21: There is no workflow named "leads"/],
    ["reopen: None", "win: None", /^24: There is no transition of lead_qualification named "win"/],
    ["reopen: None", "reopen:", /^24: This needs a level/],
    ["EXPORT_RECORDS", "EXPORT", /^26: There is no capability named "EXPORT"/],
    ["    hidden:", "    description: x\n    hidden:", /^6: description is both given and listed as hidden/],
  ])("of %j as %j gives its line", (right, wrong, expected) => {
    expect(problems(VERSION_1.replace(right, wrong))).toMatch(expected);
  });

  it("in an anchor is reported once", () => {
    const file = `${HEAD}  A: &a {capabilities: [FLY]}\n  B: *a\n`;
    expect(problems(file)).toMatch(/^3: There is no capability named "FLY".*$/);
  });

  it("of aliases that multiply ends with a message", () => {
    const layers = Array.from({ length: 9 }, (_, n) => `x-${n + 1}: &a${n + 1} {<<: [${`*a${n},`.repeat(10)}]}\n`);
    expect(problems(`x-0: &a0 {}\n${layers.join("")}${HEAD}  A: *a9\n`)).toMatch(/over 1000000 values/);
  });
});
