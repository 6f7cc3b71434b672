import { describe, expect, it } from "vitest";
import { REASON_CODES } from "../../../src/features/access-inspection/explain/reasons.js";
import { type AccessLevel, ExplainAccessDocument, WhoCanAccessDocument } from "../../generated/graphql.js";
import { randomWorld } from "../../model/random-world.js";
import { Rights } from "../../model/rights.js";
import { rulesMetBy } from "../../model/rules.js";
import { visibleRows } from "../../model/expected-records.js";
import { LEVELS_BY_OWNERSHIP, linked, type Row } from "../../model/world.js";
import { Tally } from "../../properties/tally.js";
import { INSPECTION_WORLDS } from "../../support/tunings.js";
import { allPages, askers, canLogIn, contextsFor, modelAllows, type Question, randomQuestion } from "./support.js";
import { inEachWorld } from "../../properties/worlds.js";

const tally = new Tally();
const isOf = (kind: keyof typeof REASON_CODES) => (code: string) => REASON_CODES[kind].some((known) => known === code);

/** Whether it would be allowed with one more role, which holds that level for everything on the entity, and for View on its parent. */
function allowedWith(level: AccessLevel, rights: Rights, row: Row, { action, field }: Question) {
  const world = rights.world.copy();
  const actions = [...new Set(["VIEW", action, ...(row.entity === "User" ? ["CONFIGURE"] : [])])] as (typeof action)[];
  const permissions = actions.flatMap((each) => [
    { entity: row.entity, action: each, level },
    ...(field && each !== "CONFIGURE" ? [{ entity: row.entity, field, action: each, level }] : []),
  ]);
  const parent = world.parentOf(row);
  if (parent) permissions.push({ entity: parent.entity, action: "VIEW", level });
  // A level on a field that nobody mentions would restrict it.
  const isMentioned = (p) =>
    rights.roles.some((role) =>
      role.permissions.some((q) => q.entity === p.entity && q.field === p.field && q.action === p.action),
    );
  const grants = {
    permissions: permissions.filter((p) => !("field" in p) || isMentioned(p)),
    workflowPermissions: [],
    capabilities: [],
  };
  world.rows.set("extra", { ...row, id: "extra", entity: "Role", values: { onlyInOrganization: null }, grants });
  linked(world.row(rights.userId), "roles").push("extra");
  return modelAllows(new Rights(world, rights.userId, rights.organizationId), row, action, field);
}

describe("explainAccess and whoCanAccess agree with what each user gets", () => {
  inEachWorld(async (server, random) => {
    const world = await randomWorld(server, random);

    for (const { client, rights: asker } of await askers(server, world, random)) {
      const contexts = contextsFor(asker);
      const visible = visibleRows(asker);
      const directory = visible.filter(({ entity }) =>
        ["User", "BusinessUnit", "Role", "Organization"].includes(entity),
      );
      const shared = visible.filter((row) => (world.parentOf(row) ?? row).granteeIds.length > 0);
      const ruled = visible.filter((row) => rulesMetBy(world, world.parentOf(row) ?? row).length > 0);

      for (const row of [visible, directory, shared, ruled].flatMap((rows) => random.sample(rows, 12))) {
        const question = randomQuestion(world, row, random);
        const about = JSON.stringify({ ...question, entity: row.entity });
        const holders = contexts.filter((rights) => modelAllows(rights, row, question.action, question.field));
        const first = random.pick([3, 50, 50]);
        const listed = await allPages(
          async (after) => (await client.run(WhoCanAccessDocument, { ...question, first, after })).whoCanAccess,
        );
        const key = ({ userId, organizationId }) => `${userId} ${organizationId}`;
        expect(listed.map(key).sort(), about).toEqual(holders.map(key).sort());
        tally.add("holders", listed.length);

        const related = contexts.filter((rights) => rights.isAlwaysVisible(row) || rights.isSharedWithViewer(row));
        for (const pool of [holders, related, contexts.filter(canLogIn), contexts].filter(({ length }) => length)) {
          const rights = random.pick(pool);
          const { userId, organizationId } = rights;
          const answer = (await client.run(ExplainAccessDocument, { ...question, userId, organizationId }))
            .explainAccess;
          const codes = answer.reasons.map(({ code }) => code);
          const told = `${about} ${JSON.stringify(answer)}`;
          const allowed = holders.includes(rights);
          expect([answer.allowed, codes.some(isOf("allowing")), codes.some(isOf("denying"))], told).toEqual([
            allowed,
            allowed,
            !allowed,
          ]);
          for (const code of codes) tally.add(code);
          // A share that the asker may not see does not lower the level that they are told.
          if (!asker.can("SHARE", world.parentOf(row) ?? row) && rights.isSharedWithViewer(row)) continue;
          const levels = allowed ? [] : LEVELS_BY_OWNERSHIP[world.entity(row.entity).ownershipType];
          const lowest = levels.find((level) => allowedWith(level, rights, row, question));
          expect(answer.requiredLevel, told).toBe(lowest ?? null);
        }
      }
    }
  }, INSPECTION_WORLDS);

  it("met the usual reasons", () => {
    tally.expectAtLeast(1, [
      "holders",
      "LEVEL_REACHES",
      "LEVEL_TOO_LOW",
      "LEVEL_NEEDED",
      "SHARED",
      "SHARED_BY_RULE",
      "ALWAYS_VISIBLE",
      "NOT_A_MEMBER",
      "USER_DISABLED",
      "FIELD_FOLLOWS_RECORD",
      "SAME_UNIT",
      "OTHER_ORGANIZATION",
      "VIEW_NEEDED",
      "FOLLOWS_PARENT",
    ]);
  });
});
