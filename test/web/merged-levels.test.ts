import fc from "fast-check";
import { expect, it } from "vitest";
import { policyIn } from "../../src/access/delegation.js";
import { blankRole } from "../../src/access/permissions.js";
import { levelOf, type Scope } from "../../src/access/scope.js";
import { Account } from "../../src/features/crm/account.js";
import { keyOf, RISING_LEVELS, type Target } from "../../src/web/console/roles/levels.js";
import { MergedLevels } from "../../src/web/console/roles/merged-levels.js";

// The console merges a user's roles itself, to name the role behind each level. It must agree with the server.

const Note = { ...Account, name: "Note", isChild: true, parent: Account };
const phone = Account.securedFields.find(({ name }) => name === "phone");

type Cell = [Target, (policy: ReturnType<typeof policyIn>) => Scope];

const CELLS: Cell[] = [
  ...[Account, Note].flatMap((entity) =>
    (["VIEW", "CREATE", "EDIT", "DELETE"] as const).map((action): Cell => [
      ["entity", entity.name, null, action],
      (policy) => policy.record(entity, action),
    ]),
  ),
  ...phone.actions.map((action): Cell => [
    ["entity", "Account", "phone", action],
    (policy) => policy.field(Account, phone, action),
  ]),
  ...(["VIEW", "PERFORM"] as const).map((action): Cell => [
    ["workflow", "review", null, action],
    (policy) => policy.workflow(Account, "review", action),
  ]),
  [["workflow", "review", "approve", "PERFORM"], (policy) => policy.transition(Account, "review", "approve")],
];

const role = fc
  .record({
    onlyInOrganizationId: fc.constantFrom(null, null, "here", "elsewhere"),
    levels: fc.tuple(...CELLS.map(() => fc.constantFrom(undefined, undefined, ...RISING_LEVELS))),
  })
  .map(({ onlyInOrganizationId, levels }) => {
    const held = (wanted: string) =>
      CELLS.flatMap(([[kind, name, part, action]], index) =>
        kind === wanted && levels[index] ? [{ name, part, action, level: levels[index] }] : [],
      );
    return {
      ...blankRole(""),
      onlyInOrganizationId,
      permissions: held("entity").map(({ name, part, ...rest }) => ({ entity: name, field: part, ...rest })),
      workflowPermissions: held("workflow").map(({ name, part, ...rest }) => ({
        workflow: name,
        transition: part,
        ...rest,
      })),
    };
  });

it("gives each entity, child, field, workflow and transition the level that the server's policy does", () => {
  fc.assert(
    fc.property(fc.array(role, { maxLength: 4 }), fc.boolean(), (roles, isGlobal) => {
      const policy = policyIn(roles as never, "here", isGlobal);
      const merged = new MergedLevels(roles as never, { id: "here", isGlobal });
      const placeOf = ([, name]: Target) =>
        name === "Note" ? { entity: name, parentEntity: "Account" } : { entity: "Account" };
      expect(CELLS.map(([target]) => [target, merged.at(keyOf(...target), placeOf(target)).level])).toEqual(
        CELLS.map(([target, scope]) => [target, levelOf(scope(policy))]),
      );
    }),
    { seed: 16, numRuns: 500 },
  );
});
