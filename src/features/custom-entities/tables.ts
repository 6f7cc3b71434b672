import type { Queryable } from "../../database/database.js";
import { hasCode } from "../../database/failures.js";
import { identifier, quoted, raw, sql } from "../../database/sql.js";
import { findTrigramSchema } from "../../database/trigram-extension.js";
import { conflict } from "../../errors.js";
import { startFollowing, stopFollowingSql } from "../../records/children/triggers.js";
import { clearCounts, startCounts } from "../../records/counts/triggers.js";
import type { Catalog } from "../../records/entities/catalog.js";
import type { Entity } from "../../records/entities/entity.js";
import {
  addColumnSql,
  type Column,
  columnsOf,
  createIndexSql,
  type Index,
  indexesOf,
  markIndexSql,
} from "../../records/entities/table.js";

/** An entity after a change of its definition. */
export interface Reshaped {
  entity: Entity;
  catalog: Catalog;
  /** Set if its indexes are still to be brought up to date after the commit: the ones that it no longer needs. */
  outdatedIndexes?: readonly Index[];
}

/** Up to this size, building a table's indexes takes about as long as the rest of the change. */
const SMALL_TABLE_BYTES = 256 * 1024;

/** Longer than PostgreSQL's default `deadlock_timeout`, after which it cancels an autovacuum that is in the way. */
const LOCK_WAIT_MS = 2000;
const LOCK_NOT_AVAILABLE = "55P03";

/**
 * Keeps everyone else out until the commit, so that no value slips in between a check for data and its loss. All readers
 * queue behind a request for this lock, so it waits only briefly. The weaker lock comes first because it holds up no
 * reader or writer while it waits for an index build.
 */
export async function lockTable(db: Queryable, { name, table }: Entity): Promise<void> {
  await db.query(raw(`set local lock_timeout = ${LOCK_WAIT_MS}`));
  try {
    await db.query(sql`lock table ${identifier(table)} in share update exclusive mode`);
    await db.query(sql`lock table ${identifier(table)} in access exclusive mode`);
  } catch (error) {
    if (!hasCode(error, LOCK_NOT_AVAILABLE)) throw error;
    throw conflict(`An import, an export or the build of an index is using ${name}. Try again when it has ended.`);
  }
}

/** Creates or alters the table of the entity with that key. Every name in these statements is generated or declared. */
export async function reshapeTable(db: Queryable, key: string, old: Catalog, catalog: Catalog): Promise<Reshaped> {
  const entity = catalog.entity(key);
  const before = old.entities.find(({ tag }) => tag === entity.tag);
  const table = quoted(entity.table);
  const [oldColumns, newColumns] = [before ? columnsOf(before, old) : [], columnsOf(entity, catalog)];
  const [oldIndexes, newIndexes] = [before ? indexesOf(before) : [], indexesOf(entity)];
  const [outdated, missing] = [without(oldIndexes, newIndexes), without(newIndexes, oldIndexes)];
  const isDeferred = before !== undefined && outdated.length + missing.length > 0 && (await isLarge(db, entity));
  const trigramSchema = await findTrigramSchema(db);
  const statements = [
    ...(before ? [] : [`create table ${table} (id uuid primary key)`]),
    ...without(oldColumns, newColumns).map(({ name }) => `alter table ${table} drop column ${quoted(name)}`),
    ...without(newColumns, oldColumns).map((column) => addColumnSql(entity, column)),
    ...(isDeferred ? [] : outdated).map(({ name }) => `drop index if exists ${quoted(name)}`),
    ...(isDeferred ? [] : missing).flatMap((index) => [createIndexSql(index, trigramSchema), markIndexSql(index)]),
  ];
  if (statements.length > 0) await db.query(raw(statements.join(";\n")));
  if (!before) {
    await startCounts(db, entity);
    await startFollowing(db, entity);
  }
  return { entity, catalog, outdatedIndexes: isDeferred ? outdated : undefined };
}

export async function dropTable(db: Queryable, entity: Entity): Promise<void> {
  if (entity.isChild) await db.query(raw(stopFollowingSql(entity)));
  await db.query(raw(`drop table ${quoted(entity.table)}`));
  await clearCounts(db, entity);
}

async function isLarge(db: Queryable, { table }: Entity): Promise<boolean> {
  const large = sql`select where pg_table_size(to_regclass(quote_ident(${table}))) > ${SMALL_TABLE_BYTES}`;
  return (await db.query(large)).length > 0;
}

function without<Part extends Column | Index>(parts: readonly Part[], others: readonly Part[]): Part[] {
  return parts.filter(({ name }) => !others.some((other) => other.name === name));
}
