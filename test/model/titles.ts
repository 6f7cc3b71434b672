import { plain } from "./comparisons.js";
import { seenValue, visibleRows } from "./expected-records.js";
import type { Rights } from "./rights.js";
import type { Entity, Field, Row } from "./world.js";

function titleFields({ name, isCustom, fields }: Entity) {
  const names = { Contact: ["firstName", "lastName"], User: ["username"] }[name] ?? [isCustom ? "title" : "name"];
  return names.map((each) => fields.find((field) => field.name === each));
}

/** What type-ahead looks at. */
export const typedFields = (entity: Entity) => [
  ...titleFields(entity),
  ...entity.fields.filter(({ name }) => name === "email"),
];

const seenText = (rights: Rights, row: Row, fields: Field[]) =>
  fields.flatMap((field) => seenValue(rights, row, field) ?? []).join(" ");

/** Null if there is no such record, or none of its title is visible. */
export const seenTitle = (rights: Rights, row: Row | undefined) =>
  (row && seenText(rights, row, titleFields(rights.world.entity(row.entity)))) || null;

const wordsOf = (text: string): string[] => plain(text).match(/[\p{Letter}\p{Number}]+/gu) ?? [];

/** Every match of a type-ahead, with its rank and with the words that it is ordered by within that. */
export function typeAheadMatches(rights: Rights, text: string) {
  const typed = wordsOf(text);
  const startAll = (words: string[]) => typed.every((start) => words.some((word) => word.startsWith(start)));
  return visibleRows(rights).flatMap((row) => {
    const title = seenTitle(rights, row);
    const key = wordsOf(title ?? "").join(" ");
    const all = wordsOf(seenText(rights, row, typedFields(rights.world.entity(row.entity))));
    const rank = [key.startsWith(typed.join(" ")), startAll(key.split(" ")), startAll(all)].indexOf(true);
    return typed.length > 0 && rank >= 0 ? [{ id: row.id, title, rank, key }] : [];
  });
}
