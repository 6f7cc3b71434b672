import { compare, holds, plain, unpunctuated } from "./comparisons.js";
import { type Filter, isSearched, type Question } from "./questions.js";
import type { Rights } from "./rights.js";
import { seenValue, seenWorkflows, visibleRows } from "./expected-records.js";
import { seenTitle } from "./titles.js";
import type { Field, Row } from "./world.js";

function matches(rights: Rights, row: Row, filter: Filter): boolean {
  const { world } = rights;
  switch (filter.kind) {
    case "and":
      return filter.parts.every((part) => matches(rights, row, part));
    case "or":
      return filter.parts.some((part) => matches(rights, row, part));
    case "not":
      return !matches(rights, row, filter.part);
    case "column":
      return filter.ids.includes(row[filter.column]);
    case "shared":
      return rights.isSharedWithViewer(row) === filter.wanted;
    case "step":
      return seenWorkflows(rights, row).some(
        ({ workflow, step }) => workflow === filter.workflow && filter.steps.includes(step),
      );
    case "related": {
      const ids = [seenValue(rights, row, world.field(row.entity, filter.field)) ?? []].flat();
      return ids.some((id) => matches(rights, world.row(id), filter.part));
    }
    case "referenced": {
      const field = world.field(filter.entity, filter.field);
      const referrers = visibleRows(rights, filter.entity).filter(
        (other) => seenValue(rights, other, field) === row.id,
      );
      return referrers.some((other) => matches(rights, other, filter.part)) === (filter.quantifier === "some");
    }
    case "owner":
      return rights.can("VIEW", world.row(row.ownerId)) && matches(rights, world.row(row.ownerId), filter.part);
    case "ownerName":
      return holds({ type: "STRING" }, world.nameOf(row.ownerId), filter.operator, filter.operand);
    case "value": {
      const field = world.field(row.entity, filter.field);
      return holds(field, seenValue(rights, row, field), filter.operator, filter.operand);
    }
  }
}

function isFound(rights: Rights, row: Row, search: string) {
  const texts = rights.world
    .entity(row.entity)
    .fields.filter(isSearched)
    .map((field) => ({ type: field.type, text: plain(seenValue(rights, row, field) ?? "") }));
  const words = search.split(" ");
  const digitsOf = (word: string) => (/^\d+$/.test(unpunctuated(word)) ? unpunctuated(word) : "");
  const isPhone = words.map(digitsOf).join("").length >= 5;
  return words.every((word) =>
    texts.some(
      ({ type, text }) =>
        text.includes(plain(word)) ||
        (isPhone && digitsOf(word) && (type === "STRING" ? unpunctuated(text) : text).includes(digitsOf(word))),
    ),
  );
}

/** The visible records that match the filter and the search, in no particular order. */
export function matchingRows(rights: Rights, { entity, filter, search }: Question) {
  return visibleRows(rights, entity).filter(
    (row) => (!filter || matches(rights, row, filter)) && (!search || isFound(rights, row, search)),
  );
}

function sortValue(rights: Rights, row: Row, { field: name, inOptionOrder }: Question["orderBy"][number]) {
  const { world } = rights;
  if (name === "owner") return world.nameOf(row.ownerId);
  const field = world.field(row.entity, name);
  const value = seenValue(rights, row, field);
  if (field.type === "REFERENCE") return seenTitle(rights, world.row(value));
  return inOptionOrder && value !== null ? field.options.indexOf(value as string) : value;
}

/** Zero for records that may come in either order. */
export function compareRows(rights: Rights, { entity, orderBy }: Question, a: Row, b: Row) {
  for (const key of orderBy) {
    const type = key.inOptionOrder ? "INTEGER" : (rights.world.field(entity, key.field)?.type ?? "STRING");
    const order = compare({ type }, sortValue(rights, a, key), sortValue(rights, b, key));
    if (order !== 0) return key.direction === "ASC" ? order : -order;
  }
  return 0;
}

export function totalsOf(rights: Rights, rows: Row[], field: Field) {
  const numbers = rows.flatMap((row) => seenValue(rights, row, field) ?? []).map(Number);
  if (numbers.length === 0) return { sum: null, min: null, max: null, avg: null };
  const sum = numbers.reduce((total, number) => total + number);
  return { sum, min: Math.min(...numbers), max: Math.max(...numbers), avg: sum / numbers.length };
}
