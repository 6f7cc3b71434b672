import type { Queryable } from "../../database/database.js";
import { quoted, raw, sql } from "../../database/sql.js";
import type { Catalog } from "../../records/entities/catalog.js";
import type { Entity } from "../../records/entities/entity.js";
import { COLUMN_TYPES, columnsOf } from "../../records/entities/table.js";

interface StoredColumn {
  name: string;
  type: string;
  notNull: boolean;
  /** Whether it has a default or is generated. Ambit never declares a field's column that way. */
  fillsItself: boolean;
  hasComment: boolean;
}

interface StoredConstraint {
  name: string;
  /** The referring column, if this is a foreign key on a single column. */
  referring: string | null;
}

const FIELD_TYPES = Object.values(COLUMN_TYPES);
/** From this length on, MikroORM may have shortened a name. */
const LONG_NAME = 60;

/** Whether it has the name that `migrationSql` gives to the foreign key of that column. */
const isKeyOf = ({ table }: Entity, column: string, { name, referring }: StoredConstraint): boolean =>
  referring === column &&
  (name === `${table}_${column}_foreign` || (name.length >= LONG_NAME && name.endsWith("_foreign")));

/**
 * Drops the columns and constraints that the entity does not declare, so that MikroORM cannot propose to drop or rename
 * them. Use it only on a throwaway database. Returns the SQL and advice that the next migration should hold for those
 * columns.
 */
export async function setAsideUndeclared(db: Queryable, entity: Entity, catalog: Catalog): Promise<string[]> {
  const table = quoted(entity.table);
  const columns = await db.query<StoredColumn>(sql`
    select attname as name, case when atttypid = 'timestamptz'::regtype then 'timestamptz' else format_type(atttypid, atttypmod) end as type,
      attnotnull as "notNull", atthasdef or attidentity <> '' as "fillsItself", col_description(attrelid, attnum) is not null as "hasComment"
    from pg_attribute where attrelid = to_regclass(${table}) and attnum > 0 and not attisdropped and attname <> 'id' order by attnum`);
  const constraints = await db.query<StoredConstraint>(sql`
    select conname as name,
      (select attname from pg_attribute where contype = 'f' and attrelid = conrelid and array[attnum] = conkey) as referring
    from pg_constraint where conrelid = to_regclass(${table}) and contype in ('c', 'f', 'u', 'x')`);
  // 7 is the bit mask of a BEFORE INSERT trigger that runs for each row. Such a trigger may fill in columns.
  const insertTriggers = await db.query(
    sql`select from pg_trigger where tgrelid = to_regclass(${table}) and tgtype & 7 = 7`,
  );

  const declared = columnsOf(entity, catalog);
  const undeclared = columns.filter(({ name }) => !declared.some((column) => column.name === name));
  const changes = [
    ...constraints
      .filter((constraint) => !declared.some(({ name, references }) => references && isKeyOf(entity, name, constraint)))
      .map(({ name }) => `drop constraint if exists ${quoted(name)} cascade`),
    ...undeclared.map(({ name }) => `drop column if exists ${quoted(name)} cascade`),
    ...columns
      .filter(({ name, fillsItself }) => fillsItself && entity.fields.some(({ column }) => column === name))
      .map(({ name }) => `alter column ${quoted(name)} drop default`),
  ];
  for (const change of changes) await db.query(raw(`alter table ${table} ${change}`));

  const wasOwnershipColumn = (column: string): boolean =>
    undeclared.some(({ name }) => name === column) && constraints.some((key) => isKeyOf(entity, column, key));
  return undeclared.flatMap(({ name, type, notNull, fillsItself, hasComment }) => {
    const drop = `alter table ${table} drop column ${quoted(name)};`;
    // These columns are left over from a change of the entity's ownership type, so they are dropped.
    if ((name === "owner_id" || name === "organization_id") && wasOwnershipColumn(name)) return [drop];
    if ((name === "shared_with" || name === "ambit__share_terms") && wasOwnershipColumn("organization_id"))
      return [drop];
    if (fillsItself || !FIELD_TYPES.includes(type) || !/^\w+$/.test(name)) return [];
    // A column that takes no null and that nothing fills would refuse every new record.
    const loosen = notNull ? [`alter table ${table} alter column ${quoted(name)} drop not null;`] : [];
    const mayBeFilled = insertTriggers.length > 0;
    const needed = mayBeFilled ? [] : loosen;
    if (hasComment) return needed;
    return [
      ...needed,
      `-- No field has the column ${entity.table}.${name}. Drop it, or keep it and give it a comment:`,
      `-- ${drop}`,
      `-- comment on column ${table}.${quoted(name)} is 'Kept';`,
      ...(mayBeFilled ? loosen.map((line) => `-- Unless a trigger fills it: ${line}`) : []),
    ];
  });
}
