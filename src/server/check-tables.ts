import type { Queryable } from "../database/database.js";
import { sql } from "../database/sql.js";
import { Catalog } from "../records/entities/catalog.js";
import type { Entity } from "../records/entities/entity.js";
import { folded, namesOf } from "../records/entities/newcomers.js";
import { columnsOf } from "../records/entities/table.js";

/** Fails the start, rather than every later request, where an entity clashes with a custom one or lacks a migration. */
export async function checkTables(db: Queryable, declared: readonly Entity[]): Promise<void> {
  const catalog = await Catalog.load(db, declared);
  for (const entity of catalog.entities) refuseDoubleNames(entity, declared);
  const rows = await db.query<{ table: string; column: string }>(sql`
    select t as "table", a.attname as "column"
    from unnest(${declared.map(({ table }) => table)}::text[]) t
    join pg_attribute a on a.attrelid = to_regclass(quote_ident(t))`);
  for (const entity of declared) {
    const present = rows.filter(({ table }) => table === entity.table).map(({ column }) => column);
    const missing = columnsOf(entity, catalog).find(({ name }) => !present.includes(name));
    if (!missing) continue;
    const lack = present.length === 0 ? `table ${entity.table}` : `column ${entity.table}.${missing.name}`;
    const advice = "Add a migration: `migrationSql` gives its SQL, and so does `npm run migration` in a clone.";
    throw new Error(`The database has no ${lack} for the entity ${entity.name}. ${advice}`);
  }
}

/** Two fields of one name would share their permissions, so one of them could be seen by mistake. */
function refuseDoubleNames(entity: Entity, declared: readonly Entity[]): void {
  const inCode = declared.find(({ key }) => key === entity.key);
  if (!inCode) return;
  const own = inCode.fields.filter(({ newcomer }) => !newcomer);
  const taken = [...own.flatMap(namesOf), ...Object.keys(inCode.connections)].map(folded);
  const added = [
    ...entity.fields.filter(({ origin }) => origin === "run time").flatMap(namesOf),
    ...Object.entries(entity.connections).flatMap(([name, it]) => (inCode.connections[name] === it ? [] : name)),
  ];
  const double = added.find((name) => taken.includes(folded(name)));
  if (double === undefined) return;
  const advice = "Declare yours under another name, or start without it and remove the other.";
  throw new Error(`${entity.name}.${double} was added at run time, and is now also declared in code. ${advice}`);
}
