import { expect } from "vitest";
import { listName, lookupName } from "../../model/names.js";
import type { Viewer } from "../../model/random-world.js";
import type { Random } from "../../model/random.js";
import { askOwners, asSeen, plainUserFields, selectionOf } from "../../model/reading.js";
import { seenRecord, visibleRows } from "../../model/expected-records.js";
import { Rights } from "../../model/rights.js";
import { type Row, World } from "../../model/world.js";
import type { Tally } from "../tally.js";

const byId = (a: { id: string }, b: { id: string }) => (a.id < b.id ? -1 : 1);

/** Each entity's whole list, and some lookups: fields, references, `access`, steps and shares. */
export async function checkRecords({ client, rights }: Viewer, random: Random, tally: Tally) {
  const { world } = rights;
  for (const entity of world.entities) {
    const rows = random.sample(world.all(entity.name), 4);
    const lookups = rows.map(
      ({ id }, index) => `r${index}: ${index % 2 ? "node" : lookupName(entity)}(id: "${id}") { ...All }`,
    );
    const data = await client.run<{ list }, object>(`{
      list: ${listName(entity)}(first: 100 ${entity.isCustom ? `entity: "${entity.name}"` : ""}) { totalCount nodes { ...All } }
      ${lookups.join(" ")}
    } fragment All on Node { ${selectionOf(entity)} }`);

    const visible = visibleRows(rights, entity.name);
    const expected = visible.map((row) => seenRecord(rights, row)).sort(byId);
    expect(data.list.nodes.map((node) => asSeen(entity, node)).sort(byId), entity.name).toEqual(expected);
    expect(data.list.totalCount, entity.name).toBe(expected.length);
    expect(rows.map((_, index) => asSeen(entity, data[`r${index}`]))).toEqual(
      rows.map((row) => seenRecord(rights, row)),
    );

    const isPartly = (count: number, total: number) => count > 0 && count < total;
    tally.add(
      `partly visible, ownership ${entity.ownershipType}`,
      isPartly(visible.length, world.all(entity.name).length),
    );
    tally.add(
      "field hidden on some rows",
      entity.fields.some(({ name }) =>
        isPartly(expected.filter((seen) => seen.hiddenFields.includes(name)).length, expected.length),
      ),
    );
    tally.add(
      "visible by share alone",
      visible.some((row) => !rights.can("VIEW", { ...row, granteeIds: [] })),
    );
    const withoutRules = new Rights(
      new World(world.entities, world.workflows, world.rows),
      rights.userId,
      rights.organizationId,
    );
    const isByRule = (action: "VIEW" | "EDIT") =>
      visible.some((row) => rights.can(action, row) && !withoutRules.can(action, row));
    tally.add("visible by rule alone", isByRule("VIEW"));
    tally.add("editable by rule alone", isByRule("EDIT"));
    const withoutTeams = (row: Row) => row.granteeIds.filter((id) => world.row(id).entity !== "Team");
    tally.add(
      "visible by team alone",
      visible.some((row) => !rights.can("VIEW", { ...row, granteeIds: withoutTeams(row) })),
    );
    tally.add(
      "editable by share alone",
      visible.some((row) => rights.can("EDIT", row) && !rights.can("EDIT", { ...row, granteeIds: [] })),
    );
    tally.add(
      "visible until a share ends",
      visible.some((row) => !rights.viewsForGood(row)),
    );
    tally.add(
      "child visible through a share of its parent",
      visible.some((row) => world.parentOf(row) && !rights.reachesByLevel("VIEW", row)),
    );
    tally.add(
      "child hidden with its parent",
      world.all(entity.name).some((row) => rights.reachesByLevel("VIEW", row) && !visible.includes(row)),
    );
    tally.add(
      "shares listed",
      expected.some(({ shares }) => shares.length > 0),
    );
    tally.add(
      "transition available",
      expected.some(({ workflows }) => workflows.some((state) => state.availableTransitions.length > 0)),
    );
  }
}

/** An owner that comes with a page is hidden and masked like any other record. */
export async function checkOwners({ client, rights }: Viewer, tally: Tally) {
  const { world } = rights;
  for (const { id, owner } of await askOwners(client, world)) {
    const { ownerId } = world.row(id);
    const seen = seenRecord(rights, world.row(ownerId));
    const fields = seen?.entity === "User" ? plainUserFields(world) : [];
    expect(owner).toEqual(
      seen && { id: seen.id, ...Object.fromEntries(fields.map((name) => [name, seen.values[name]])) },
    );
    tally.add("owner hidden", Boolean(ownerId) && !seen);
    tally.add(
      "owner with a hidden field",
      fields.some((name) => seen.hiddenFields.includes(name)),
    );
  }
}
