import { TypeAheadDocument } from "../../generated/graphql.js";
import { askGroups } from "../../model/groups.js";
import { askPages } from "../../model/lists.js";
import { RelatedQuestions } from "../../model/related-questions.js";
import type { Probe } from "../probe.js";

/** Orders and filters by related records, offsets, groups and type-ahead: on what is changed, and on what refers to it. */
export default {
  async ask({ shapes, world, random, secrets }) {
    const questions = new RelatedQuestions(world, random, secrets);
    const touched = random.sample(secrets, 10).map(({ entity }) => entity);
    const neighbors = touched.flatMap((entity) => [
      ...world.entity(entity).fields.flatMap(({ target }) => target ?? []),
      ...world.entities.flatMap(({ name, fields }) => (fields.some(({ target }) => target === entity) ? name : [])),
    ]);
    const answers = [];
    for (const entity of [...touched, ...random.sample(neighbors, 10)]) {
      const [client, question] = [random.pick(shapes), questions.about(entity)];
      const [by, text] = [questions.groupBy(entity), questions.typedText(entity)];
      answers.push({
        question,
        by,
        text,
        pages: await askPages(client, world, question, [{ first: 100 }, { first: 2, offset: 1 }]),
        groups: await askGroups(client, world, { entity, orderBy: [] }, by),
        matches: await client.run(TypeAheadDocument, { text, first: 20 }),
      });
    }
    return answers;
  },
} satisfies Probe;
