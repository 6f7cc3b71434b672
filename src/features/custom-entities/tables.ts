import type { Queryable } from "../../database/database.js";
import { quoted, raw } from "../../database/sql.js";
import { findTrigramSchema } from "../../database/trigram-extension.js";
import { clearCounts, startCounts } from "../../records/counts/triggers.js";
import { Catalog } from "../../records/entities/catalog.js";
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

/** Creates or alters a custom entity's table. Every name in these statements is generated. */
export async function reshapeTable(
  db: Queryable,
  catalog: Catalog,
  before: Entity | null,
  after: Entity,
): Promise<void> {
  const table = quoted(after.table);
  const known = new Catalog([...catalog.entities.filter(({ tag }) => tag !== after.tag), after]);
  const [oldColumns, newColumns] = [before ? columnsOf(before, known) : [], columnsOf(after, known)];
  const [oldIndexes, newIndexes] = [before ? indexesOf(before) : [], indexesOf(after)];
  const trigramSchema = await findTrigramSchema(db);
  const statements = [
    ...(before ? [] : [`create table ${table} (id uuid primary key)`]),
    ...without(oldIndexes, newIndexes).map(({ name }) => `drop index if exists ${quoted(name)}`),
    ...without(oldColumns, newColumns).map(({ name }) => `alter table ${table} drop column ${quoted(name)}`),
    ...without(newColumns, oldColumns).map((column) => addColumnSql(after, column)),
    ...without(newIndexes, oldIndexes).flatMap((index) => [createIndexSql(index, trigramSchema), markIndexSql(index)]),
  ];
  if (statements.length > 0) await db.query(raw(statements.join(";\n")));
  if (!before) await startCounts(db, after);
}

export async function dropTable(db: Queryable, entity: Entity): Promise<void> {
  await db.query(raw(`drop table ${quoted(entity.table)}`));
  await clearCounts(db, entity);
}

function without<Part extends Column | Index>(parts: readonly Part[], others: readonly Part[]): Part[] {
  return parts.filter(({ name }) => !others.some((other) => other.name === name));
}
