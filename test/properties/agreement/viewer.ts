import { expect } from "vitest";
import { GranteeChoicesDocument, OwnerChoicesInDocument, ViewerGrantsDocument } from "../../generated/graphql.js";
import { CAPABILITIES } from "../../model/random-roles.js";
import type { Viewer } from "../../model/random-world.js";
import type { Random } from "../../model/random.js";
import { namedLevel, namedWorkflowLevel } from "../../model/rights.js";
import { granteeChoices, ownerChoices, ownerQuestions, seenValue, visibleRows } from "../../model/expected-records.js";
import { actionsOf, type Permissions, LEVELS, linked } from "../../model/world.js";
import type { Tally } from "../tally.js";

/** `viewer` must report, for each permission, the highest level among the roles that apply in the organization. */
export async function checkViewerGrants({ client, rights }: Viewer) {
  const { world, user } = rights;
  const { viewer } = await client.run(ViewerGrantsDocument);
  const expectMerged = (about: string, levelIn: (role: Permissions) => (typeof LEVELS)[number] | undefined) => {
    const highest = Math.max(0, ...rights.roles.map((role) => LEVELS.indexOf(rights.counted(levelIn(role)))));
    expect(levelIn(viewer) ?? "NONE", about).toBe(LEVELS[highest]);
  };
  for (const entity of world.entities) {
    const { name } = entity;
    for (const action of actionsOf(entity)) {
      expectMerged(`${action} ${name}`, (role) => namedLevel(role, name, action));
      for (const field of entity.fields.filter(({ actions }) => actions.includes(action))) {
        expectMerged(
          `${action} ${name}.${field.name}`,
          (role) => namedLevel(role, name, action, field.name) ?? namedLevel(role, name, action),
        );
      }
    }
  }
  for (const { name, transitions } of world.workflows) {
    for (const action of ["VIEW", "PERFORM"] as const)
      expectMerged(`${action} ${name}`, (role) => namedWorkflowLevel(role, name, action));
    for (const transition of transitions) {
      expectMerged(
        `${name}.${transition.name}`,
        (role) =>
          namedWorkflowLevel(role, name, "PERFORM", transition.name) ?? namedWorkflowLevel(role, name, "PERFORM"),
      );
    }
  }
  const own = (name: string) => seenValue(rights, user, world.field("User", name));
  const here = world.row(rights.organizationId).values;
  expect(viewer.capabilities.toSorted()).toEqual(CAPABILITIES.filter((capability) => rights.has(capability)).sort());
  expect(viewer.organizations.map(({ id }) => id).sort()).toEqual(linked(user, "organizations").toSorted());
  expect(viewer.settings).toEqual({
    locale: own("locale") ?? here.locale,
    timeZone: own("timeZone") ?? here.timeZone,
  });
}

export async function checkOwnerChoices({ client, rights }: Viewer, random: Random, tally: Tally) {
  for (const question of random.sample(ownerQuestions(rights), 8)) {
    const { entity, action, organizationId } = question;
    const expected = ownerChoices(rights, entity, action, organizationId);
    const { nodes, totalCount } = (await client.run(OwnerChoicesInDocument, question)).ownerChoices;
    expect(new Set(nodes), JSON.stringify(question)).toEqual(new Set(expected));
    expect(totalCount).toBe(expected.length);
    tally.add("owners on offer", expected.length > 0);
  }
}

export async function checkGranteeChoices({ client, rights }: Viewer, random: Random, tally: Tally) {
  const shareable = visibleRows(rights).filter((row) => rights.can("SHARE", row));
  for (const row of random.sample(shareable, 2)) {
    const { nodes } = (await client.run(GranteeChoicesDocument, { recordId: row.id, first: 100 })).granteeChoices;
    expect(nodes.map(({ id, name }) => [id, name]).sort()).toEqual(
      granteeChoices(rights, row)
        .map((id) => [id, rights.world.nameOf(id)])
        .sort(),
    );
    tally.add("grantees on offer", nodes.length);
  }
}
