import type pg from "pg";
import type { Queryable } from "../../database/database.js";
import { hasCode, reasonOf } from "../../database/failures.js";
import { compile, quoted, raw, type Sql, sql } from "../../database/sql.js";
import { findTrigramSchema } from "../../database/trigram-extension.js";
import { Catalog } from "../../records/entities/catalog.js";
import type { Entity } from "../../records/entities/entity.js";
import { createIndexSql, type Index, INDEX_MARK, indexesOf, markIndexSql } from "../../records/entities/table.js";
import { isFromFirstRelease, type StoredIndex, storedIndexes } from "./stored-indexes.js";

export interface TableUpdate {
  /** The built-in entities and the adopter's. Custom ones are read from the database. */
  declared: readonly Entity[];
  onProgress?: (message: string) => void;
  signal?: AbortSignal;
}

const UNIQUE_VIOLATION = "23505";
/** No such table, no such column, and deadlock: a running server has changed a custom entity meanwhile. */
export const CONCURRENT_CHANGE_CODES = ["42P01", "42703", "40P01"];

export const queryableOf = (client: pg.Client): Queryable => ({
  query: async <Row>(statement: Sql): Promise<Row[]> => (await client.query(compile(statement))).rows as Row[],
});

/**
 * With `only`, it looks at one table and drops none but the given indexes. A running server needs that, because a newer
 * one may have been started with declarations that want more.
 */
export async function updateIndexes(
  db: Queryable,
  { declared, onProgress, signal }: TableUpdate,
  only?: { table: string; outdated: readonly Index[] },
): Promise<void> {
  // Indexes are read before definitions. One that a running server adds in between is then never taken as unwanted.
  const stored = await storedIndexes(db, (await Catalog.load(db, declared)).entities);
  const entities = (await Catalog.load(db, declared)).entities.filter(({ table }) => !only || table === only.table);
  const trigramSchema = await findTrigramSchema(db);
  const used = await db.query<{ table: string }>(sql`
    select t as "table" from unnest(${entities.map(({ table }) => table)}::text[]) t
    where pg_relation_size(to_regclass(quote_ident(t))) > 0`);
  const isBuilt = (index: Index): boolean => stored.some(({ name, isValid }) => name === index.name && isValid);
  const toBuild = entities
    .flatMap(indexesOf)
    .filter((index) => !isBuilt(index) && used.some(({ table }) => table === index.table))
    .map(({ name }) => name);
  for (const entity of entities) {
    // An empty table is indexed without CONCURRENTLY and without log messages, which keeps a first start quick.
    const concurrently = used.some(({ table }) => table === entity.table);
    const report = concurrently ? onProgress : undefined;
    const drop = (name: string): Promise<unknown> =>
      db.query(raw(`drop index ${concurrently ? "concurrently " : ""}if exists ${quoted(name)}`));
    const present = stored.filter(({ table }) => table === entity.table);
    const wanted = indexesOf(entity);
    for (const index of wanted) {
      signal?.throwIfAborted();
      const found = present.find(({ name }) => name === index.name);
      if (!found?.isValid) {
        report?.(`building the index ${index.name} (${toBuild.indexOf(index.name) + 1} of ${toBuild.length})`);
        const started = performance.now();
        if (found) await drop(index.name);
        try {
          await db.query(raw(createIndexSql(index, trigramSchema, { concurrently })));
        } catch (error) {
          // A unique index that is half built would go on refusing the writes of running servers.
          await drop(index.name).catch(() => undefined);
          throw explained(error, entity, index);
        }
        report?.(`built the index ${index.name} in ${((performance.now() - started) / 1000).toFixed(1)} s`);
      }
      if (!found?.isValid || !isAmbits(found)) await db.query(raw(markIndexSql(index)));
    }
    // Obsolete indexes are dropped last, so that running servers can use them until their replacements exist.
    for (const index of present) {
      if (wanted.some(({ name }) => name === index.name) || !isAmbits(index)) continue;
      if (only && !only.outdated.some(({ name }) => name === index.name)) continue;
      report?.(`dropping the index ${index.name}`);
      await drop(index.name);
    }
    // The planner has no statistics on a new column, or on an index's expression, until the table is analyzed.
    if (concurrently && !wanted.every(isBuilt)) await db.query(raw(`analyze ${quoted(entity.table)}`));
  }
}

const isAmbits = (index: StoredIndex): boolean => index.comment === INDEX_MARK || isFromFirstRelease(index);

function explained(cause: unknown, entity: Entity, { name }: Index): unknown {
  if (CONCURRENT_CHANGE_CODES.some((code) => hasCode(cause, code))) return cause;
  const reason = hasCode(cause, UNIQUE_VIOLATION)
    ? "Records share a value of a field that is declared unique. Change them, or the declaration."
    : reasonOf(cause);
  return new Error(`Cannot build the index ${name} for the entity ${entity.name}. ${reason}`, { cause });
}
