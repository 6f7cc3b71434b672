import { sendBulk } from "../../model/bulk.js";
import type { Change } from "../../model/changes.js";
import { refusals } from "../../model/expected-writes.js";
import { isDirectory } from "../../model/world.js";
import type { Probe } from "../probe.js";

/** The errors of bulk writes that name the records which the hidden changes touch, word for word. */
export default {
  hasSideEffects: true,
  async ask({ client, world, rights, changes, random }) {
    const touching = changes.filter(
      (change) =>
        ["update", "assign", "delete"].includes(change.kind) &&
        "id" in change &&
        !isDirectory(world.row(change.id).entity),
    ) as (Change & { id: string })[];
    const answers = [];
    for (const change of random.sample(touching, 12).filter((each) => refusals(rights, each).length > 0)) {
      const others = world.all(world.row(change.id).entity).filter(({ id }) => id !== change.id);
      const beside = random.sample(others, 2).map(({ id }) => ({ ...change, id }));
      answers.push(await sendBulk(client, world, random.sample([change, ...beside], 3)));
    }
    return answers;
  },
} satisfies Probe;
