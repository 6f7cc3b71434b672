import type pg from "pg";
import type { Queryable } from "../../database/database.js";
import { hasCode } from "../../database/failures.js";
import { raw, sql } from "../../database/sql.js";
import { Catalog } from "../../records/entities/catalog.js";
import { addColumnSql, columnsOf } from "../../records/entities/table.js";
import { checkTables } from "../check-tables.js";
import { CONCURRENT_CHANGE_CODES, queryableOf, type TableUpdate, updateIndexes } from "./update-indexes.js";

const ATTEMPTS = 3;

/**
 * Gives every entity's table the columns and indexes that Ambit derives for it. `client` must hold the migration lock.
 * This runs after all migrations, because an old migration may refer to an index that this drops.
 */
export async function updateTables(client: pg.Client, update: TableUpdate): Promise<void> {
  const db = queryableOf(client);
  for (let attempt = 1; ; attempt++) {
    try {
      await addDerivedColumns(db, update);
      await checkTables(db, update.declared);
      return await updateIndexes(db, update);
    } catch (error) {
      if (attempt === ATTEMPTS || !CONCURRENT_CHANGE_CODES.some((code) => hasCode(error, code))) throw error;
    }
  }
}

/**
 * Adds missing columns, but only those that are nullable or have a default. Adding such a column does not rewrite the
 * table, so the lock is brief.
 */
export async function addDerivedColumns(db: Queryable, { declared, onProgress }: TableUpdate): Promise<void> {
  const catalog = await Catalog.load(db, declared);
  const tables = await db.query<{ table: string; columns: string[] }>(sql`
    select t as "table", array_agg(a.attname::text) as columns
    from unnest(${catalog.entities.map(({ table }) => table)}::text[]) t
    join pg_attribute a on a.attrelid = to_regclass(quote_ident(t)) group by t`);
  for (const entity of catalog.entities) {
    const present = tables.find(({ table }) => table === entity.table)?.columns;
    if (!present) continue;
    for (const column of columnsOf(entity, catalog)) {
      const field = entity.fields.find((candidate) => candidate.column === column.name);
      const isOurs = field?.newcomer !== undefined || column.isBookkeeping === true;
      if (!isOurs || present.includes(column.name) || (column.notNull && !column.default)) continue;
      onProgress?.(`adding the column ${entity.table}.${column.name}`);
      await db.query(raw(addColumnSql(entity, column)));
    }
  }
}
