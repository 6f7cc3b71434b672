import { stringify } from "csv-stringify/sync";
import { describe, expect, it } from "vitest";
import { unescapeText } from "../../../src/features/import-export/csv/formulas.js";
import { randomViewers, randomWorld, type Viewer } from "../../model/random-world.js";
import { seenValue, visibleRows } from "../../model/expected-records.js";
import { Tally } from "../../properties/tally.js";
import { exportCsv, fingerprint, importCsv, stored, TRANSFERS } from "./support.js";
import { inEachWorld } from "../../properties/worlds.js";

const tally = new Tally();

/** Holds an export against the model: the same rows, the same plain values, and the same cells empty. */
function checkCells({ rights }: Viewer, entity: string, rows: Record<string, string>[]) {
  const { world } = rights;
  const visibleIds = visibleRows(rights, entity).map(({ id }) => id);
  expect(rows.map(({ ambitId }) => ambitId).sort()).toEqual(visibleIds.sort());
  for (const cells of rows) {
    const row = world.row(cells.ambitId);
    tally.add("read-only row", !rights.can("EDIT", row));
    for (const field of world.entity(entity).fields) {
      const seen = [seenValue(rights, row, field) ?? []].flat();
      const cell = unescapeText(cells[field.name]);
      const where = `${entity}.${field.name}`;
      if (field.type === "REFERENCE") expect(cell === "", where).toBe(seen.length === 0);
      else expect(cell, where).toBe(seen.join());
      const isWithheld = seen.length === 0 && [row.values[field.name] ?? []].flat().length > 0;
      tally.add(rights.canOnField("VIEW", row, field) ? "hidden target" : "hidden cell", isWithheld);
    }
  }
}

describe("an export holds what its viewer sees, and importing it changes nothing", () => {
  inEachWorld(async (server, random) => {
    const world = await randomWorld(server, random);
    await server.sql("update role_grants set capabilities = $1", [JSON.stringify(TRANSFERS.capabilities)]);
    const viewers = (await randomViewers(server, world, random, 4)).filter(({ rights }) => rights.roles.length > 0);
    const before = await fingerprint(server);
    for (const { name } of world.entities.filter(({ name }) => name !== "Role" && name !== "Organization")) {
      const whole = await exportCsv(server.admin, name);
      expect(await importCsv(server.admin, name, whole.bytes), name).toMatchObject(stored(0, 0));
      for (const viewer of viewers) {
        const { bytes, rows } = await exportCsv(viewer.client, name);
        checkCells(viewer, name, rows);
        expect(await importCsv(viewer.client, name, bytes), name).toMatchObject(stored(0, 0));
        if (rows.length === 0) continue;
        const bare = stringify(
          rows.map((row) => ({ ...row, ambitKeep: "" })),
          { header: true, quoted: true },
        );
        expect(await importCsv(viewer.client, name, bare), `${name} without ambitKeep`).toMatchObject(stored(0, 0));
        expect(await importCsv(server.admin, name, bytes), `${name} by another`).toMatchObject(stored(0, 0));
      }
    }
    expect(await fingerprint(server)).toEqual(before);
  });

  it("was tried with what could go wrong", () =>
    tally.expectAtLeast(1, ["read-only row", "hidden cell", "hidden target"]));
});
