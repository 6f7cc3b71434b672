import fc from "fast-check";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { CAPABILITIES, WORKFLOW_ACTIONS } from "../../../src/access/permissions.js";
import { LEVELS_BY_OWNERSHIP } from "../../../src/access/levels.js";
import { firstGrantProblem } from "../../../src/access/validation.js";
import { writeRoleFile } from "../../../src/cli/role-files/format/write.js";
import { HIDDEN } from "../../../src/cli/role-files/role-spec.js";
import { read, VOCABULARY } from "./vocabulary.js";

const { entities, workflows } = VOCABULARY;
const levelsOf = (name) => LEVELS_BY_OWNERSHIP[entities.find((entity) => entity.name === name).ownership];

const PIECES = [
  "007",
  "1.10",
  "1e3",
  "0x1F",
  "true",
  "No",
  "null",
  "nULL",
  "none",
  "~",
  "<<",
  "2030-01-31",
  "__proto__",
  "---",
  ..."ab :#-?*&!|>'\"%@`[]{},\\\n\r\t\x1b\x7f\x85\x9b\xa0\u2028\u202e\ufeff\ufffdé名😀",
  ": ",
  " #",
  "\n\n",
  "...",
];
const text = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 5 });
const name = text.filter((value) => value.trim() !== "");

const withLevels = <Subject extends object>(subjects: Subject[], entityOf) =>
  fc
    .shuffledSubarray(subjects, { maxLength: 8 })
    .chain((some) =>
      fc.tuple(...some.map((one) => fc.constantFrom(...levelsOf(entityOf(one))).map((level) => ({ ...one, level })))),
    );

const role = fc.record({
  name,
  description: fc.oneof(fc.constantFrom(null, HIDDEN), text, text),
  onlyInOrganization: fc.oneof(fc.constantFrom(null, HIDDEN), name),
  permissions: withLevels(
    entities.flatMap(({ name: entity, actions, securedFields }) => [
      ...actions.map((action) => ({ entity, field: null, action })),
      ...securedFields
        .slice(0, 3)
        .flatMap(({ name: field, actions }) => actions.map((action) => ({ entity, field, action }))),
    ]),
    ({ entity }) => entity,
  ),
  workflowPermissions: withLevels(
    workflows.flatMap(({ name: workflow, transitions }) => [
      ...WORKFLOW_ACTIONS.map((action) => ({ workflow, transition: null, action })),
      ...transitions.map(({ name: transition }) => ({ workflow, transition, action: "PERFORM" as const })),
    ]),
    ({ workflow }) => workflows.find(({ name }) => name === workflow).entity,
  ),
  capabilities: fc.shuffledSubarray([...CAPABILITIES]),
});
const roles = fc.uniqueArray(role, { selector: ({ name }) => name, maxLength: 4 });
const SETTINGS = { seed: 5, numRuns: 150 };

/** What the roles say, in no order. */
function meaning(list) {
  const said = (entries) => new Set(entries.filter((one) => one.level !== "NONE" || one.field || one.transition));
  return new Map(
    list.map(({ name, description, onlyInOrganization, permissions, workflowPermissions, capabilities }) => [
      name,
      [description, onlyInOrganization, said(permissions), said(workflowPermissions), new Set(capabilities)],
    ]),
  );
}

it("reads back what it wrote, as roles that the server accepts", () => {
  fc.assert(
    fc.property(roles, (given) => {
      const back = read(writeRoleFile(given));
      expect(meaning(back)).toEqual(meaning(given));
      for (const one of back) expect(firstGrantProblem(one, VOCABULARY)).toBeUndefined();
    }),
    SETTINGS,
  );
});

it("writes the same printable text in any order, with names that other YAML readers keep", () => {
  fc.assert(
    fc.property(roles, (given) => {
      const file = writeRoleFile(given);
      const reversed = given.toReversed().map((one) => ({
        ...one,
        permissions: one.permissions.toReversed(),
        workflowPermissions: one.workflowPermissions.toReversed(),
        capabilities: one.capabilities.toReversed(),
      }));
      expect(writeRoleFile(reversed)).toBe(file);
      expect(file).not.toMatch(/(?!\n)[\p{Cc}\u2028\u202e\ufeff]|\S +$/mu);
      for (const version of ["1.1", "1.2"] as const) {
        const names = parse(file, { version, mapAsMap: true }).get("roles").keys();
        expect(new Set(names)).toEqual(new Set(given.map(({ name }) => name)));
      }
    }),
    SETTINGS,
  );
});

it("keeps the longest name, even if all of it needs escapes", () => {
  const empty = { description: null, onlyInOrganization: null, permissions: [], workflowPermissions: [] };
  for (const name of ["\x9b".repeat(255), "\x01".repeat(255)]) {
    expect(read(writeRoleFile([{ ...empty, name, capabilities: [] }]))[0].name).toBe(name);
  }
});
