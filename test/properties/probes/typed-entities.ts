import { expect } from "vitest";
import { askPages, nestingsOf } from "../../model/lists.js";
import { lookupName } from "../../model/names.js";
import { RandomQuestions } from "../../model/questions.js";
import { asSeen, selectionOf } from "../../model/reading.js";
import { World } from "../../model/world.js";
import type { Probe } from "../probe.js";

/** Custom entities through their own GraphQL types and connections. Each answer must also be that of `customRecords`. */
export default {
  async ask({ client, world, random, secrets }) {
    // The helpers write an operation for a custom entity's own types if they take it for a declared one.
    const entities = world.entities.map((entity) => ({ ...entity, isCustom: false }));
    const typed = new World(entities, world.workflows, world.rows);
    const questions = new RandomQuestions(world, random, secrets);
    const answers = [];
    for (const entity of world.entities.filter(({ isCustom }) => isCustom)) {
      const own = typed.entity(entity.name);
      for (const question of [1, 2, 3].map(() => questions.about(entity.name))) {
        const pages = await askPages(client, typed, question, [{ first: 100 }]);
        const [{ edges, totalCount }] = await askPages(client, world, question, [{ first: 100 }]);
        expect(pages[0]).toMatchObject({ edges, totalCount });
        const nesting = random.pick(nestingsOf(typed, own));
        answers.push(pages, nesting && (await askPages(client, typed, question, [{ first: 2 }], nesting)));
      }
      const lookups = world
        .all(entity.name)
        .map(({ id }, index) => `r${index}: ${random.pick([lookupName(own), "node"])}(id: "${id}") { ...All }`);
      if (lookups.length === 0) continue;
      const ids = world.all(entity.name).map(({ id }, index) => `r${index}: node(id: "${id}") { ...All }`);
      const read = async (as: typeof entity, fields: string[]) =>
        Object.values(await client.run(`{ ${fields.join(" ")} } fragment All on Node { ${selectionOf(as)} }`)).map(
          (node) => asSeen(as, node),
        );
      const records = await read(own, lookups);
      expect(records).toEqual(await read(entity, ids));
      answers.push(records);
    }
    return answers;
  },
} satisfies Probe;
