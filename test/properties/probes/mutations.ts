import { randomAttempt } from "../../model/attempts.js";
import { type Change, sendChange } from "../../model/changes.js";
import { plainFields } from "../../model/random-values.js";
import { selectionOf } from "../../model/reading.js";
import { refusals } from "../../model/verdicts.js";
import type { Probe, Scene } from "../probe.js";

/** Guesses at what the hidden changes touch: the old value, the new one, the step, the record itself. */
function guesses({ world, changes }: Scene): Change[] {
  return changes.flatMap((change): Change[] => {
    if (change.kind === "create") return [];
    const row = world.row(change.id);
    const asBefore = (values: object) =>
      Object.fromEntries(Object.keys(values).map((name) => [name, row.values[name]]));
    if (change.kind === "update" || change.kind === "settings")
      return [change, { ...change, values: asBefore(change.values) }];
    const referring = world.all().flatMap(({ id, entity }) =>
      plainFields(world, entity)
        .filter(({ name }) => world.row(id).values[name] === row.id)
        .map(({ name }): Change => ({ kind: "update", id, values: { [name]: row.id } })),
    );
    return [change, ...referring.slice(0, 1)];
  });
}

/** The errors of refused mutations, word for word, and the payloads of updates that change nothing. */
export default {
  leavesTraces: true,
  async ask(scene) {
    const { client, world, rights, random, changes } = scene;
    const attempts = [
      ...random.sample(guesses(scene), 30),
      ...Array.from({ length: 15 }, () => randomAttempt(rights, random)),
    ];
    // A refused deletion is the stated exception: it may tell that a unit owns something hidden.
    const refused = attempts.filter((change) =>
      refusals(rights, change).some(({ code }) => code !== "CONFLICT" || change.kind !== "delete"),
    );
    const touched = changes.flatMap((change) =>
      "id" in change && rights.can("EDIT", world.row(change.id)) ? change.id : [],
    );
    const idle = random.sample(touched, 5).map((id): Change => ({ kind: "update", id, values: {} }));

    const answers = [];
    for (const change of [...refused, ...idle]) {
      const entity = world.entity(change.kind === "create" ? change.entity : world.row(change.id).entity);
      answers.push({ change, ...(await sendChange(client, world, change, selectionOf(entity))) });
    }
    return answers;
  },
} satisfies Probe;
