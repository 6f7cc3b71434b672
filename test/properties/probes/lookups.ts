import { lookupName } from "../../model/names.js";
import { askOwners, selectionOf } from "../../model/reading.js";
import type { Probe } from "../probe.js";

/** Every record by id, hidden ones included, with its fields, `access`, steps and shares, and the owners on pages. */
export default {
  async ask({ world, client, random }) {
    const answers = [await askOwners(client, world)];
    for (const entity of world.entities) {
      const lookups = world
        .all(entity.name)
        .map(({ id }, index) => `r${index}: ${random.pick([lookupName(entity), "node"])}(id: "${id}") { ...All }`);
      if (lookups.length > 0)
        answers.push(await client.run(`{ ${lookups.join(" ")} } fragment All on Node { ${selectionOf(entity)} }`));
    }
    return answers;
  },
} satisfies Probe;
