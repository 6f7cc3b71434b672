import { expect } from "vitest";
import { BULK_KINDS, randomBulk, sendBulk } from "../../model/bulk.js";
import { applyChange } from "../../model/changes.js";
import { effectOf, refusals } from "../../model/expected-writes.js";
import type { Viewer } from "../../model/random-world.js";
import type { Random } from "../../model/random.js";
import type { Tally } from "../tally.js";

/** A bulk write does what its single writes would, or else is refused for the first of them that would be. */
export async function checkBulkWrites({ client, rights }: Viewer, random: Random, tally: Tally) {
  const { world } = rights;
  for (const kind of [...BULK_KINDS, ...BULK_KINDS]) {
    const changes = randomBulk(rights, random, kind);
    if (changes.length === 0) continue;
    const index = changes.findIndex((change) => refusals(rights, change).length > 0);
    const { ids, errors } = await sendBulk(client, world, changes);
    const about = JSON.stringify({ changes, errors });
    if (index >= 0) {
      expect(errors[0]?.index, about).toBe(index);
      expect(
        refusals(rights, changes[index]).map(({ code }) => code),
        about,
      ).toContain(errors[0].code);
    } else {
      expect(errors, about).toEqual([]);
      const effects = changes.map((change) => effectOf(rights, change));
      for (const [position, effect] of effects.entries()) applyChange(world, effect, ids[position]);
    }
    tally.add(index >= 0 ? "bulk write refused" : `bulk ${kind} allowed`);
  }
}
