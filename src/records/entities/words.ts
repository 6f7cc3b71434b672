import { compile, identifier, join, type Sql, sql } from "../../database/sql.js";
import { type Entity, type Field, hasOwnerColumn, livesInOrganization } from "./entity.js";

// The expressions that type-ahead searches. Its indexes and its statements both take them from here, because PostgreSQL
// uses an index only for the very expression that it was built on.

/** The folded words of a text, with one space between them. */
export const wordsSql = (text: Sql): Sql => sql`ambit_words(ambit_fold_search(${text}))`;

/** The words of a title that has these parts, in an order that keeps titles with the same start together. */
export function titleKeySql(parts: readonly Sql[]): Sql {
  const whole = join(parts.length > 1 ? parts.map((part) => sql`coalesce(${part}, '')`) : parts, " || ' ' || ");
  return sql`(${parts.length > 0 ? wordsSql(whole) : sql`null::text`} collate "C")`;
}

/** The words of all these texts, as a `tsvector`. */
export function wordSetSql(texts: readonly Sql[]): Sql {
  const sets = texts.map((text) => sql`array_to_tsvector(string_to_array(coalesce(${wordsSql(text)}, ''), ' '))`);
  return sql`(${join(sets, " || ")})`;
}

/** Fields that are defined at run time have no format, so there the name decides. */
const isEmail = ({ type, format, name }: Field): boolean =>
  type === "STRING" && (format === "email" || /^email$|Email$/.test(name));

/** The title's fields and the email addresses, or nothing if the entity has no email address outside its title. */
export function titleAndEmails({ title, fields }: Entity): Field[] {
  const emails = fields.filter((field) => isEmail(field) && !title.some(({ key }) => key === field.key));
  return emails.length > 0 ? [...title, ...emails] : [];
}

/**
 * The fields whose words are also indexed by owner. Email fields that were added at run time are left out, so that adding
 * or removing one does not leave a narrow reach without its index. Some directory records are not reached by their owner.
 */
export function ownedWordFields(entity: Entity): Field[] {
  if (!hasOwnerColumn(entity) || entity.own) return [];
  const emails = titleAndEmails(entity).slice(entity.title.length);
  return [...entity.title, ...emails.filter(({ origin }) => origin !== "run time")];
}

/** The words of those fields, each marked with the row's owner. */
export function ownedWordsSql(entity: Entity, column: (name: string) => Sql): Sql {
  const words = ownedWordFields(entity).map((field) => sql`coalesce(${wordsSql(column(field.column))}, '')`);
  return sql`ambit_owned_words(${column("owner_id")}, ${join(words, " || ' ' || ")})`;
}

/**
 * A GIN index collects new entries in an unsorted list, which every search reads whole. At PostgreSQL's default of 4 MB,
 * that takes longer than the rest of most searches. With no list at all, each write would be slower.
 */
export const SHORT_PENDING_LIST = "with (gin_pending_list_limit = 512)";

/** The definitions of the entity's type-ahead indexes, by their purpose. */
export function wordIndexes(entity: Entity): [purpose: string, definition: string][] {
  const columns = (fields: readonly Field[]): Sql[] => fields.map(({ column }) => identifier(column));
  const sets = [entity.title, titleAndEmails(entity)]
    .filter((fields) => fields.length > 0)
    .map((fields) => compile(wordSetSql(columns(fields))).text);
  const indexes: [string, string][] =
    sets.length > 0 ? [["words", `using gin (${sets.join(", ")}) ${SHORT_PENDING_LIST}`]] : [];
  if (ownedWordFields(entity).length > 0) {
    // It has no pending list, since a search would compare each entry there with the words of each owner.
    const words = compile(ownedWordsSql(entity, identifier)).text;
    indexes.push(["owner_words", `using gin (${words}) with (fastupdate = off)`]);
  }
  if (entity.title.length === 0) return indexes;
  const order = `${compile(titleKeySql(columns(entity.title))).text}, id`;
  if (hasOwnerColumn(entity)) indexes.push(["owner_title_words", `(owner_id, organization_id, ${order})`]);
  // As key columns, the organization and the owner let a scan skip records out of reach without reading their rows.
  const keys = [order];
  if (livesInOrganization(entity)) keys.push("organization_id");
  if (hasOwnerColumn(entity)) keys.push("owner_id");
  return [...indexes, ["title_words", `(${keys.join(", ")})`]];
}
