import { and, sql } from "../../../database/sql.js";
import type { Field } from "../../../records/entities/entity.js";
import { masked } from "../../../records/sql/access-sql.js";
import { tableRow } from "../../../records/sql/row.js";
import type { Store } from "../../../records/store.js";
import { type Among, amongSql, type Match, matchLoosely, NO_MATCH } from "./matches.js";

/** A text field by which records are found. */
export interface Key {
  field: Field;
  /** Compares only the host of a web address, so that https://www.example.com/en is example.com. */
  isDomain?: boolean;
}

/** Both JavaScript and PostgreSQL read this pattern, so that the two sides are cut alike. */
const DOMAIN = /^(?:[a-z]+:\/\/)?(?:[^/@]*@)?(?:www\.)?([^/:?#]+)/;

/** The part of a text that tells keys apart. */
export function comparable({ field, isDomain }: Key, text: string): string {
  if (field.newcomer?.isCaseSensitive) return text;
  const folded = text.trim().toLowerCase().normalize();
  return isDomain ? (DOMAIN.exec(folded)?.[1] ?? "") : folded;
}

/** Finds records by a key. Hidden records and hidden values fit no text. */
export async function matchKeys(store: Store, among: Among, key: Key, texts: readonly string[]): Promise<Match[]> {
  const { db, accessSql } = store;
  const row = tableRow(among.target);
  if (key.field.newcomer?.isCaseSensitive) {
    const { value, visible } = accessSql.field(row, key.field, "few");
    // `is true` leaves the key's index as the only one worth using, also while a new table has no statistics.
    const rows = await db.query<Match & { text: string }>(sql`
      select ${value} as text, count(*)::int, min(t.id::text) as id from ${row.table}
      where ${value} = any(${texts}::text[]) and (${and(visible, amongSql(store, among, "few"))}) is true group by 1`);
    const found = new Map(rows.map((match) => [match.text, match]));
    return texts.map((text) => found.get(text) ?? NO_MATCH);
  }
  const value = masked(accessSql.field(row, key.field, "scan"));
  const label = key.isDomain ? sql`substring(lower(btrim(${value})) from ${DOMAIN.source}::text)` : value;
  const wanted = key.isDomain ? texts.map((text) => comparable(key, text)) : texts;
  const search = { from: row.table, label, where: amongSql(store, among, "scan") };
  return wanted.map(await matchLoosely(db, search, [...new Set(wanted)]));
}
