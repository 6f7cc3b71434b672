import { askPages, nestingsOf, type Page } from "../../model/lists.js";
import { type Question, RandomQuestions } from "../../model/questions.js";
import { withRoomLeft } from "../../support/room-left.js";
import type { Probe, ProbeContext } from "../probe.js";

function questionsOf({ world, random, secrets }: ProbeContext, count: number) {
  const questions = new RandomQuestions(world, random, secrets);
  const touched = secrets.map(({ entity }) => entity);
  const entities = [...world.entities.map(({ name }) => name), ...random.sample(touched, count)];
  return entities.map((entity) => questions.about(entity));
}

/** Lists and nested lists: filters, search, order, counts, totals, cursors, and pages from cursors issued before. */
export default {
  async start(context) {
    const { client, world, random } = context;
    const asked = [];
    for (const question of questionsOf(context, 35)) {
      const [{ edges }] = await askPages(client, world, question, [{ first: 100 }]);
      const cursor = random.pick<{ cursor: string }>(edges)?.cursor;
      asked.push({ question, pages: [{ first: 100 }, { first: 2, after: cursor }, { last: 2, before: cursor }] });
    }
    return asked;
  },

  async ask({ client: usual, shapes, world, random }, asked) {
    const answers = [];
    for (const { question, pages } of asked) {
      const client = random.pick([usual, ...shapes]);
      const nesting = random.pick(nestingsOf(world, world.entity(question.entity)));
      const nested =
        nesting && random.chance(0.5) && (await askPages(client, world, question, [{ first: 2 }], nesting));
      answers.push({ question, pages: await withRoomLeft(() => askPages(client, world, question, pages)), nested });
    }
    return answers;
  },
} satisfies Probe<{ question: Question; pages: Page[] }[]>;
