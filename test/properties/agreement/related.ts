import { expect } from "vitest";
import { TypeAheadDocument } from "../../generated/graphql.js";
import { visibleRows } from "../../model/expected-records.js";
import { askGroups, expectedGroups } from "../../model/groups.js";
import type { Viewer } from "../../model/random-world.js";
import type { Random } from "../../model/random.js";
import { RelatedQuestions } from "../../model/related-questions.js";
import { typeAheadMatches } from "../../model/titles.js";
import type { Tally } from "../tally.js";
import { checkLists } from "./lists.js";

const sortedBy = <T>(items: T[], key: (item: T) => string) =>
  items.toSorted((a, b) => Number(key(a) > key(b)) - Number(key(a) < key(b)));

async function checkTypeAhead({ client, rights }: Viewer, text: string, tally: Tally) {
  const ask = async (first: number) =>
    (await client.run(TypeAheadDocument, { text, first })).search.map(({ id, title }) => ({ id, title }));
  const [found, expected] = [await ask(500), typeAheadMatches(rights, text)];
  expect(
    sortedBy(found, ({ id }) => id),
    text,
  ).toMatchObject(sortedBy(expected, ({ id }) => id).map(({ id, title }) => ({ id, title })));
  const ranked = found.flatMap(({ id, title }) => (title === null ? [] : expected.find((match) => match.id === id)));
  expect(ranked, text).toEqual(sortedBy(ranked, ({ rank, key }) => `${rank}${key}`));
  expect(await ask(3), text).toEqual(found.slice(0, 3));
  tally.add("type-ahead of several ranks", new Set(expected.map(({ rank }) => rank)).size > 1);
}

/** Orders and filters by related records, groups, and type-ahead. */
export async function checkRelated(viewer: Viewer, random: Random, tally: Tally) {
  const { client, rights } = viewer;
  const questions = new RelatedQuestions(rights.world, random);
  await checkLists(viewer, random, tally, 8, questions);
  for (const { entity } of random.sample(visibleRows(rights), 6)) {
    const question = random.chance(0.5) ? questions.about(entity) : { entity, orderBy: [] };
    const by = questions.groupBy(entity);
    const [groups, expected] = [
      await askGroups(client, rights.world, question, by),
      expectedGroups(rights, question, by),
    ];
    const byKeys = (all: typeof expected) => sortedBy(all, ({ keys }) => JSON.stringify(keys));
    expect(byKeys(groups), JSON.stringify({ question, by })).toEqual(byKeys(expected));
    tally.add("several groups", groups.length > 1);
    await checkTypeAhead(viewer, questions.typedText(entity), tally);
  }
}
