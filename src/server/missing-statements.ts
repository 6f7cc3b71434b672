import type { EntitySchema } from "@mikro-orm/core";
import pg from "pg";
import { withOrm } from "../database/migrate.js";
import { quoted } from "../database/sql.js";
import { stopFollowingSql } from "../records/children/triggers.js";
import { dropTriggersSql } from "../records/counts/triggers.js";
import { Catalog } from "../records/entities/catalog.js";
import type { Entity } from "../records/entities/entity.js";
import { ormSchemas, type OrmSettings } from "../records/entities/orm-schemas.js";
import { isFromFirstRelease, type StoredIndex, storedIndexes } from "./tables/stored-indexes.js";
import { setAsideUndeclared } from "./tables/undeclared.js";
import { queryableOf } from "./tables/update-indexes.js";
import { addDerivedColumns } from "./tables/update-tables.js";

/**
 * The statements that would make the tables match the entities, except for changes that the server makes itself when it
 * starts. This drops columns and constraints, so `throwawayUrl` must be a migrated database that nobody needs.
 */
export async function missingStatements(
  throwawayUrl: string,
  declared: readonly Entity[],
  orm?: OrmSettings,
): Promise<string[]> {
  const client = new pg.Client(throwawayUrl);
  await client.connect();
  try {
    const db = queryableOf(client);
    const catalog = new Catalog(declared);
    await addDerivedColumns(db, { declared });
    const indexes = await storedIndexes(db, declared);
    const statements: string[] = [];
    for (const entity of declared) statements.push(...(await setAsideUndeclared(db, entity, catalog)));
    statements.unshift(...(await tableChanges(throwawayUrl, declared, orm)));
    return [...declared.flatMap((entity) => preparations(entity, catalog, statements, indexes)), ...statements];
  } finally {
    await client.end();
  }
}

/**
 * Keeps only MikroORM's statements that create or alter the entities' tables. The others would drop every index, type
 * and comment that it does not know, and other tables' foreign keys.
 */
async function tableChanges(url: string, entities: readonly Entity[], orm?: OrmSettings): Promise<string[]> {
  const starts = entities.flatMap(({ table }) => [`create table ${quoted(table)} `, `alter table ${quoted(table)} `]);
  const linesWith = async (plain: OrmSettings["entities"]): Promise<string[]> => {
    const schemas = [...ormSchemas(entities), ...plain] as EntitySchema[];
    const text = await withOrm(url, { schemas }, ({ schema }) =>
      schema.getUpdateSchemaSQL({ wrap: false, dropTables: false }),
    );
    return text.split("\n");
  };
  const lines = await linesWith([]);
  const isDeclared = (line: string): boolean =>
    starts.some((start) => line.startsWith(start)) && !dropsUniqueIndex(line);
  if (!orm?.entities.length) return lines.filter(isDeclared);
  // A statement that is needed only because of the plain entities is kept, including those for indexes and types.
  return (await linesWith(orm.entities)).filter((line) => isDeclared(line) || !lines.includes(line));
}

/** MikroORM mistakes a unique index for a constraint, and proposes to drop it. */
const dropsUniqueIndex = (line: string): boolean => / drop constraint /.test(line) && !/_foreign";$/.test(line);

/** Ambit's triggers and indexes stand in the way of some changes to their columns. The next start makes them anew. */
function preparations(
  entity: Entity,
  catalog: Catalog,
  statements: readonly string[],
  indexes: readonly StoredIndex[],
): string[] {
  const table = quoted(entity.table);
  const own = statements.filter((line) => line.startsWith(`alter table ${table} `));
  const retyped = own.flatMap((line) => /alter column "(\w+)" type /.exec(line)?.[1] ?? []);
  const released = indexes.filter(
    (index) =>
      index.table === entity.table && index.columns.some((name) => retyped.includes(name)) && isFromFirstRelease(index),
  );
  const isReowned = own.some((line) => /(drop|alter) column "(owner|organization)_id"/.test(line));
  return [
    ...(isReowned ? [...dropTriggersSql(entity), ...catalog.childrenOf(entity).map(stopFollowingSql)] : []),
    ...released.map(({ name }) => `drop index if exists ${quoted(name)};`),
    ...retyped.map((column) => `call ambit_drop_indexes(${pg.escapeLiteral(table)}, '${column}');`),
  ];
}
