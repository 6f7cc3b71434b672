import { isDeepStrictEqual } from "node:util";
import {
  ExplainAccessDocument,
  InspectRoleChangeDocument,
  InspectUnitMoveDocument,
  InspectUserChangeDocument,
  WhoCanAccessDocument,
} from "../../generated/graphql.js";
import { randomQuestion } from "../../features/access-inspection/support.js";
import { applyChange } from "../../model/changes.js";
import { visibleRows } from "../../model/expected-records.js";
import { rulesMetBy } from "../../model/rules.js";
import { LEVELS_BY_OWNERSHIP, linked, type Row, termsOf, type World } from "../../model/world.js";
import type { Probe } from "../probe.js";

/** The units above a record's owner, or above a unit. */
function ancestry(world: World, id: string) {
  const row = world.row(id);
  const owner = row.entity === "BusinessUnit" ? row : world.row(row.ownerId);
  const units = owner?.entity === "User" ? linked(owner, "businessUnits") : [owner?.id];
  return units.map((unitId) =>
    world
      .all("BusinessUnit")
      .filter((unit) => world.isWithin(unitId, unit.id))
      .map((unit) => unit.id),
  );
}

/** A record's shares and the rules that it meets, with their terms, and with the members of those that are with a team. */
function sharesOf(world: World, id: string) {
  const row = world.row(id);
  if (!row) return undefined;
  if (world.parentOf(row)) return sharesOf(world, world.parentOf(row).id);
  const shares = row.granteeIds.map((granteeId) => ({ granteeId, ...termsOf(row, granteeId) }));
  return [...shares, ...rulesMetBy(world, row)].map((share) => [share, world.row(share.granteeId).values.members]);
}

/**
 * Explanations, `whoCanAccess` and previews. By design they reveal where a record's owner is in the unit tree and, with
 * INSPECT_ACCESS, who can access it. So this skips records whose place in the tree or whose shares change.
 */
export default {
  async ask({ world, client, rights, changes, random }) {
    const later = world.copy();
    for (const change of changes) if (change.kind !== "create") applyChange(later, change);
    const staysPut = ({ id }: Row) => !later.row(id) || isDeepStrictEqual(ancestry(world, id), ancestry(later, id));
    const staysOpen = (row: Row) =>
      staysPut(row) && isDeepStrictEqual(sharesOf(world, row.id), sharesOf(later, row.id));
    const visible = visibleRows(rights);
    const touched = world.all().filter(({ id }) => changes.some((change) => "id" in change && change.id === id));
    const answers = [];

    for (const row of [...random.sample(touched, 15), ...random.sample(visible, 5)].filter(staysPut)) {
      const question = randomQuestion(world, row, random);
      answers.push(await client.send(ExplainAccessDocument, question));
      if (!rights.has("INSPECT_ACCESS") || (visible.includes(row) && !staysOpen(row))) continue;
      answers.push(await client.send(WhoCanAccessDocument, question));
      answers.push(
        await client.send(ExplainAccessDocument, { ...question, userId: random.pick(world.all("User")).id }),
      );
    }
    if (!rights.has("INSPECT_ACCESS")) return answers;

    const permissions = world.entities.map(({ name, ownershipType }) => {
      return { entity: name, action: "VIEW" as const, level: random.pick(LEVELS_BY_OWNERSHIP[ownershipType]) };
    });
    const previews = [
      [InspectRoleChangeDocument, { roleId: random.pick(linked(rights.user, "roles")), input: { permissions } }],
      [InspectUserChangeDocument, { userId: rights.userId, input: { businessUnitIds: [] } }],
      [InspectUnitMoveDocument, { businessUnitId: random.pick(visibleRows(rights, "BusinessUnit"))?.id ?? "" }],
    ] as const;
    const unsettled = new Set(visible.filter((row) => !staysOpen(row)).map(({ entity }) => entity));
    for (const [document, variables] of previews) {
      let after: string;
      do {
        const { data, errors } = await client.send(
          document as typeof InspectUnitMoveDocument,
          { ...variables, first: 500, after } as never,
        );
        answers.push(...errors, ...(data?.preview.nodes ?? []).filter(({ entity }) => !unsettled.has(entity)));
        after = data?.preview.pageInfo.hasNextPage ? data.preview.pageInfo.endCursor : undefined;
      } while (after);
    }
    return answers;
  },
} satisfies Probe;
