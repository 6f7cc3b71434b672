import { expect } from "vitest";
import { DeletedRecordsDocument, PurgeRecordDocument, RestoreRecordDocument } from "../../generated/graphql.js";
import { makeChange } from "../../model/changes.js";
import { purge, reachesDeleted, refusalOfDeleted, restore, seenDeleted } from "../../model/deleted.js";
import type { Viewer } from "../../model/random-world.js";
import type { Random } from "../../model/random.js";
import { isDirectory } from "../../model/world.js";
import type { Client } from "../../support/client.js";
import type { Tally } from "../tally.js";

/** The administrator deletes some records. The viewer then lists, restores and purges those that the model allows. */
export async function checkDeleted(admin: Client, { client, rights }: Viewer, random: Random, tally: Tally) {
  const { world } = rights;
  const rows = world.all().filter(({ entity }) => !isDirectory(entity));
  const reached = rows.filter((row) => rights.can("DELETE", row));
  for (const { id } of [...random.sample(reached, 5), ...random.sample(rows, 3)]) {
    if (world.row(id)) await makeChange(admin, world, { kind: "delete", id });
  }

  for (const { name: entity } of world.entities.filter(({ name }) => !isDirectory(name))) {
    const expected = seenDeleted(rights, entity);
    const { deletedRecords } = await client.run(DeletedRecordsDocument, { entity, first: 500 });
    const nodes = deletedRecords.nodes.toSorted((a, b) => (a.id < b.id ? -1 : 1));
    expect({ ...deletedRecords, nodes }, entity).toMatchObject({ totalCount: expected.length, nodes: expected });
    const times = deletedRecords.nodes.map(({ deletedAt }) => Date.parse(deletedAt));
    expect(times).toEqual(times.toSorted((a, b) => b - a));
    tally.add("deleted record listed", expected.length > 0);
  }

  for (let count = 0; count < 8; count++) {
    const ids = [...world.deleted.keys()];
    const id =
      (random.chance(0.6) && random.pick(ids.filter((each) => reachesDeleted(rights, each)))) || random.pick(ids);
    if (!id) return;
    const action = random.chance(0.7) ? "restore" : "purge";
    const refusal = refusalOfDeleted(rights, action, id);
    const { errors } = await (action === "restore"
      ? client.send(RestoreRecordDocument, { id })
      : client.send(PurgeRecordDocument, { id }));
    expect(errors[0]?.code, JSON.stringify({ action, errors, ...world.deleted.get(id) })).toBe(refusal);
    if (!refusal) ({ restore, purge })[action](world, id);
    tally.add(`${action} ${refusal ? "refused" : "allowed"}`);
  }
}
