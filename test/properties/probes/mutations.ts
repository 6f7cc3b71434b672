import { randomAttempt } from "../../model/random-attempts.js";
import { type Change, sendChange } from "../../model/changes.js";
import { plainFields } from "../../model/random-values.js";
import { selectionOf } from "../../model/reading.js";
import { refusals } from "../../model/expected-writes.js";
import type { Probe, ProbeContext } from "../probe.js";

/** Mutations that try to discover what the hidden changes touch: the old or new value, the step, or the record. */
function guesses({ world, changes }: ProbeContext): Change[] {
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
  hasSideEffects: true,
  async ask(context) {
    const { client, world, rights, random, changes } = context;
    const attempts = [
      ...random.sample(guesses(context), 30),
      ...Array.from({ length: 15 }, () => randomAttempt(rights, random)),
    ];
    // A refused deletion is a documented exception: it may reveal that a unit owns a hidden record.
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
