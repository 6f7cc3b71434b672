import { expect } from "vitest";
import { randomAttempt } from "../../model/random-attempts.js";
import { applyChange, sendChange } from "../../model/changes.js";
import type { Viewer } from "../../model/random-world.js";
import type { Random } from "../../model/random.js";
import { asSeen, selectionOf } from "../../model/reading.js";
import { seenRecord } from "../../model/expected-records.js";
import { effectOf, refusals } from "../../model/expected-writes.js";
import type { Tally } from "../tally.js";

/** Each write is refused for one of the model's reasons, or succeeds and is applied to the model too. */
export async function checkWrites({ client, rights }: Viewer, random: Random, tally: Tally, count: number) {
  const { world } = rights;
  for (let done = 0; done < count; done++) {
    const change = randomAttempt(rights, random);
    const entity = world.entity(change.kind === "create" ? change.entity : world.row(change.id).entity);
    const reasons = refusals(rights, change);
    const { id, record, errors } = await sendChange(client, world, change, selectionOf(entity));
    const about = JSON.stringify({ entity: entity.name, change, reasons, errors });

    if (reasons.length > 0) {
      const fits = ({ code, field }: (typeof reasons)[number]) =>
        code === errors[0]?.code && (!field || field === errors[0].field);
      expect(reasons.some(fits), about).toBe(true);
      tally.add(`${change.kind} refused`);
      tally.add(errors[0].code);
      tally.add(
        "field refused",
        reasons.some(({ code, field }) => code === "FORBIDDEN" && field),
      );
    } else {
      expect(errors, about).toEqual([]);
      applyChange(world, effectOf(rights, change), id);
      expect(asSeen(entity, record), about).toEqual(seenRecord(rights, world.row(id)));
      tally.add(`${change.kind} allowed`);
    }
  }
}
