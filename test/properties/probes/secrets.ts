import { askPages } from "../../model/lists.js";
import { isSearched, type Question } from "../../model/questions.js";
import type { Probe } from "../probe.js";

/** Looks directly for the hidden values: by filter, by search, and through the records that refer to them. */
export default {
  async ask({ client, world, random, secrets, changes }) {
    const questions: Question[] = [];
    const single = secrets.filter(({ value }) => !Array.isArray(value));
    for (const { entity, field, value } of random.sample(single, 25)) {
      const filter = { kind: "value", field, operator: "eq", operand: value } as const;
      const referring = world.entities.flatMap(({ name, fields }) =>
        fields.filter(({ target }) => target === entity).map((via) => ({ entity: name, field: via.name })),
      );
      const via = random.pick(referring);
      questions.push({ entity, filter, orderBy: [] });
      if (isSearched(world.field(entity, field))) questions.push({ entity, search: value as string, orderBy: [] });
      if (via)
        questions.push({
          entity: via.entity,
          filter: { kind: "related", field: via.field, part: filter },
          orderBy: [],
        });
    }
    for (const change of changes) {
      if (change.kind !== "transition") continue;
      const { name, entity, transitions } = world.workflows.find(({ name }) => name === change.workflow);
      const steps = [transitions.find(({ name }) => name === change.transition).to];
      questions.push({ entity, filter: { kind: "step", workflow: name, steps }, orderBy: [] });
    }
    const answers = [];
    for (const question of questions)
      answers.push({ question, pages: await askPages(client, world, question, [{ first: 100 }]) });
    return answers;
  },
} satisfies Probe;
