import { expect } from "vitest";
import { isNumeric } from "../../model/comparisons.js";
import { compareRows, matchingRows, totalsOf } from "../../model/expected-lists.js";
import { askPages, nestingsOf, type Page } from "../../model/lists.js";
import { type Question, RandomQuestions } from "../../model/questions.js";
import type { Viewer } from "../../model/random-world.js";
import type { Random } from "../../model/random.js";
import type { Rights } from "../../model/rights.js";
import { seenValue, visibleRows } from "../../model/expected-records.js";
import type { Row } from "../../model/world.js";
import type { Tally } from "../tally.js";

const WHOLE = { first: 100 };
const idsIn = (page): string[] => page.edges.map(({ node }) => node.id);

function expectWholeList(rights: Rights, question: Question, page, rows: Row[]) {
  const { world } = rights;
  const about = JSON.stringify(question);
  expect(idsIn(page).sort(), about).toEqual(rows.map(({ id }) => id).sort());
  expect(page.totalCount, about).toBe(rows.length);

  const nodes = page.edges.map(({ node }) => node);
  const compare = (a, b) =>
    question.orderBy.length > 0
      ? compareRows(rights, question, world.row(a.id), world.row(b.id))
      : Date.parse(a.createdAt) - Date.parse(b.createdAt);
  expect(nodes, about).toEqual(nodes.toSorted(compare));

  for (const field of world.entity(question.entity).fields.filter(isNumeric)) {
    for (const [name, total] of Object.entries(totalsOf(rights, rows, field))) {
      const given = (page.aggregates ?? page)[field.name][name];
      expect(given && Number(given), `${name} of ${field.name}, ${about}`).toEqual(
        total === null ? null : expect.closeTo(total, 4),
      );
    }
  }
}

/** Small pages, from both ends and from cursors, must be slices of the whole list. */
async function checkPages({ client, rights }: Viewer, question: Question, whole, random: Random) {
  const ids = idsIn(whole);
  const size = random.between(1, 4);
  const slices: [Page, number, number][] = [
    [{ first: size }, 0, size],
    [{ first: size, offset: size }, size, 2 * size],
    [{ last: size }, ids.length - size, ids.length],
  ];
  for (const index of random.sample([...ids.keys()], 2)) {
    const { cursor } = whole.edges[index];
    slices.push(
      [{ first: size, after: cursor }, index + 1, index + 1 + size],
      [{ last: size, before: cursor }, index - size, index],
    );
  }
  const pages = await askPages(
    client,
    rights.world,
    question,
    slices.map(([page]) => page),
  );
  for (const [index, [page, from, to]] of slices.entries()) {
    const edges = whole.edges.slice(Math.max(from, 0), to);
    const pageInfo = {
      hasPreviousPage: from > 0,
      hasNextPage: to < ids.length,
      startCursor: edges[0]?.cursor ?? null,
      endCursor: edges.at(-1)?.cursor ?? null,
    };
    expect(pages[index], JSON.stringify({ question, page })).toMatchObject({ edges, pageInfo });
  }
}

async function checkNested({ client, rights }: Viewer, question: Question, rows: Row[], random: Random, tally: Tally) {
  const { world } = rights;
  const nesting = random.pick(nestingsOf(world, world.entity(question.entity)));
  if (!nesting) return;
  const parentOf = (row: Row) =>
    row[nesting.field] ??
    (nesting.field in row.values && seenValue(rights, row, world.field(row.entity, nesting.field)));
  const parents = await askPages(client, world, question, [WHOLE, { first: 1 }, { last: 2 }], nesting);
  expect(parents).toHaveLength(visibleRows(rights, nesting.parent.name).length);
  for (const { id, pages } of parents) {
    const [whole, head, tail] = pages;
    expectWholeList(
      rights,
      question,
      whole,
      rows.filter((row) => parentOf(row) === id),
    );
    expect([head.edges, tail.edges]).toEqual([whole.edges.slice(0, 1), whole.edges.slice(-2)]);
    tally.add("nested list of several", whole.edges.length > 1);
  }
}

export async function checkLists(
  viewer: Viewer,
  random: Random,
  tally: Tally,
  count: number,
  questions = new RandomQuestions(viewer.rights.world, random),
) {
  const { client, rights } = viewer;
  const { world } = rights;
  // By record, so that longer lists get more questions.
  const entities = [...visibleRows(rights).map(({ entity }) => entity), ...world.entities.map(({ name }) => name)];
  for (const entity of random.sample(entities, count)) {
    const question = questions.about(entity);
    const rows = matchingRows(rights, question);
    const [whole] = await askPages(client, world, question, [WHOLE]);
    expectWholeList(rights, question, whole, rows);
    if (rows.length > 0) await checkPages(viewer, question, whole, random);
    if (random.chance(0.5)) await checkNested(viewer, question, rows, random, tally);

    const narrows = rows.length > 0 && rows.length < visibleRows(rights, entity).length;
    const hides = ({ field }) =>
      field !== "owner" && rows.some((row) => !rights.canOnField("VIEW", row, world.field(entity, field)));
    tally.add("filter that narrows", narrows && !!question.filter);
    tally.add("search that narrows", narrows && !!question.search);
    tally.add("order by a hidden value", rows.length > 1 && question.orderBy.some(hides));
  }
}
