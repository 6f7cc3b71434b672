import { describe, expect, it } from "vitest";
import { modelAllows } from "../features/access-inspection/support.js";
import { CreateSharingRuleDocument, DeleteSharingRuleDocument, type PermissionInput } from "../generated/graphql.js";
import { makeChange } from "../model/changes.js";
import type { Filter } from "../model/questions.js";
import { RandomChanges } from "../model/random-changes.js";
import { type NewRule, randomRule, ruleInput } from "../model/random-rules.js";
import { randomWorld } from "../model/random-world.js";
import type { Random } from "../model/random.js";
import { Rights } from "../model/rights.js";
import { actionsOf, LEVELS_BY_OWNERSHIP, linked, type Row, type World } from "../model/world.js";
import { PASSWORD } from "../support/fixtures.js";
import type { TestServer } from "../support/server.js";
import { Tally } from "./tally.js";
import { inEachWorld } from "./worlds.js";

const tally = new Tally();

/** Someone who manages rules, holds most of what they take, and has other roles besides. */
async function newAuthor(server: TestServer, world: World, random: Random, username: string) {
  const level = (entity: string) =>
    random.pick(LEVELS_BY_OWNERSHIP[world.entity(entity).ownershipType].slice(random.chance(0.7) ? -2 : 0));
  const permissions = world.entities.flatMap((entity): PermissionInput[] => [
    ...actionsOf(entity).map((action) => ({ entity: entity.name, action, level: level(entity.name) })),
    ...random
      .some(
        entity.fields.filter(({ actions }) => actions.includes("VIEW")),
        0.3,
      )
      .map(({ name }) => ({ entity: entity.name, field: name, action: "VIEW" as const, level: "NONE" as const })),
  ]);
  const workflowPermissions = world.workflows.map(({ name, entity }) => ({
    workflow: name,
    action: "VIEW" as const,
    level: level(entity),
  }));
  const grants = { permissions, workflowPermissions, capabilities: ["MANAGE_SHARING_RULES" as const] };
  const roleId = await makeChange(server.admin, world, {
    kind: "create",
    entity: "Role",
    values: { name: username },
    grants,
  });
  const { organizationId } = random.pick(world.rules);
  const values = { username, roles: [roleId, ...new RandomChanges(world, random).roles().slice(0, 1)] };
  const id = await makeChange(server.admin, world, {
    kind: "create",
    entity: "User",
    organizationId,
    values,
    password: PASSWORD,
  });
  return { rights: new Rights(world, id, organizationId), client: await server.anonymous.login(username, PASSWORD) };
}

/** Whether the author could read, on this record, all that the filter tests. */
function canRead(author: Rights, row: Row, filter: Filter): boolean {
  const { world } = author;
  if ("parts" in filter) return filter.parts.every((part) => canRead(author, row, part));
  if (filter.kind === "not") return canRead(author, row, filter.part);
  if (filter.kind === "step")
    return author.canOnWorkflow(
      "VIEW",
      row,
      world.workflows.find(({ name }) => name === filter.workflow),
    );
  if (filter.kind !== "value") return true;
  const target = world.row(row.values[filter.field]);
  return (
    author.canOnField("VIEW", row, world.field(row.entity, filter.field)) && (!target || author.can("VIEW", target))
  );
}

/** What the rule gives or reveals that its author did not hold. */
function excess(author: Rights, rule: NewRule) {
  const { world } = author;
  const after = world.copy();
  after.rules.push({ ...rule, id: "new" });
  const rows = world.all(rule.entity).filter(({ organizationId }) => organizationId === rule.organizationId);
  const found = rows
    .filter((row) => !canRead(author, row, rule.filter))
    .map(({ id }) => `tests a hidden value of ${id}`);
  for (const user of world.all("User")) {
    for (const place of linked(user, "organizations")) {
      const [was, is] = [world, after].map((each) => new Rights(each, user.id, place));
      const fields = user.id === author.userId ? world.entity(rule.entity).fields.map(({ name }) => name) : [];
      const children = user.id === author.userId ? rows.flatMap(({ id }) => world.childrenOf(id)) : [];
      for (const child of children) {
        const gained = (["VIEW", "CREATE", "EDIT"] as const).filter(
          (each) => is.can(each, child) && !was.can(each, child),
        );
        found.push(...gained.map((action) => `the author gains ${action} on a ${child.entity}`));
      }
      for (const row of rows) {
        for (const action of ["VIEW", "EDIT"] as const) {
          const gains = (field?: string) =>
            modelAllows(is, row, action, field) && !modelAllows(was, row, action, field);
          found.push(...fields.filter(gains).map((field) => `the author gains ${action} on ${field}`));
          if (!gains()) continue;
          tally.add(`${action} gained`);
          // A rule that gives only View lets a grantee's own Edit level work.
          const isOwnLevel = action === "EDIT" && was.reachesByLevel("EDIT", row);
          const isHeld = author.can("SHARE", row) && (isOwnLevel || author.reachesByLevel(action, row));
          if (!isHeld) found.push(`${user.values.username} gains ${action} on ${row.id}`);
        }
      }
    }
  }
  return found;
}

describe("a sharing rule gives nobody more than its author holds", () => {
  inEachWorld(async (server, random) => {
    const world = await randomWorld(server, random);
    for (const username of ["authora", "authorb", "authorc"]) {
      const { client, rights } = await newAuthor(server, world, random, username);
      for (let count = 0; count < 30; count++) {
        const organizationId = random.chance(0.8) ? rights.organizationId : random.pick(world.all("Organization")).id;
        const rule = randomRule(world, random, organizationId);
        const { data, errors } = await client.send(CreateSharingRuleDocument, { input: ruleInput(world, rule) });
        expect([undefined, "FORBIDDEN", "NOT_FOUND"], errors[0]?.message).toContain(errors[0]?.code);
        tally.add(errors[0]?.field ?? "saved");
        if (errors.length > 0) continue;
        expect(excess(rights, rule), JSON.stringify(rule)).toEqual([]);
        await client.run(DeleteSharingRuleDocument, { id: data.createSharingRule.id });
      }
    }
  });

  it("was tried with rules that are saved, and that are refused for each cause", () => {
    tally.expectAtLeast(1, ["saved", "entity", "actions", "filter", "granteeId", "VIEW gained", "EDIT gained"]);
  });
});
