import pg from "pg";
import { allowLongStatements, type Database, type Queryable } from "../../database/database.js";
import { hasCode } from "../../database/failures.js";
import { quoted, raw, sql } from "../../database/sql.js";
import { Catalog } from "../entities/catalog.js";
import { type Entity, hasOwnerColumn, livesInOrganization } from "../entities/entity.js";
import { tableRow } from "../sql/row.js";

/**
 * Stored counts say how many records each owner has in each organization, so that the records within a level's reach
 * can be counted without reading them.
 *
 * Triggers on an entity's table append rows to `count_changes`. They only append, so two writers never wait for each
 * other over a count. `sumUpCounts` later moves those rows into `count_sums`, which has one row for each owner. The
 * view `record_counts` shows both tables, so its total is exact at any time. `ambit__count_totals` repeats the sums for
 * each organization as a whole, which spares the widest reaches from adding up a row for each owner.
 *
 * For example, Ann's sum is 10. She creates 2 records and assigns 1 to Bob, which appends (Ann, +2), (Ann, -1) and
 * (Bob, +1). Her count is now 10 + 2 - 1 = 11, both before and after the changes are summed up.
 *
 * Directory entities have no stored counts. Viewing one of their records also depends on whether it is the viewer's
 * own, which a count by owner cannot tell.
 */
export const hasStoredCounts = (entity: Entity): boolean => entity.kind !== "directory";

const UNDEFINED_TABLE = "42P01";
const NIL = raw("'00000000-0000-0000-0000-000000000000'::uuid");

function ownerColumn(entity: Entity): string {
  if (hasOwnerColumn(entity)) return "owner_id";
  return livesInOrganization(entity) ? "organization_id" : "none";
}

/** For each trigger's name, the SQL that follows `create trigger NAME`. */
function triggersOf(entity: Entity): Record<string, string> {
  const [table, owner] = [quoted(entity.table), ownerColumn(entity)];
  const call = (name: string): string => `execute function ${name}(${pg.escapeLiteral(entity.tag)}, '${owner}')`;
  const columns = [...new Set(["organization_id", owner])];
  return {
    count_added: `after insert on ${table} referencing new table as changed ${call("count_changed_records")}`,
    count_removed: `after delete on ${table} referencing old table as changed ${call("count_changed_records")}`,
    count_emptied: `after truncate on ${table} ${call("count_no_records")}`,
    // `update of` would miss an owner that another trigger sets.
    ...(livesInOrganization(entity) && {
      count_moved: `after update on ${table} for each row
        when (${columns.map((column) => `old.${column} <> new.${column}`).join(" or ")}) ${call("count_moved_record")}`,
    }),
  };
}

/** Gives the table its triggers, and counts what it holds. Writers wait until the commit, so no record is missed. */
export async function startCounts(db: Queryable, entity: Entity): Promise<void> {
  const row = tableRow(entity);
  const placement = livesInOrganization(entity) ? sql`${row.organizationId}, ${row.ownerId}` : sql`${NIL}, ${NIL}`;
  const triggers = Object.entries(triggersOf(entity)).map(
    ([name, rest]) => `create or replace trigger ${name} ${rest}`,
  );
  await db.query(raw(triggers.join(";\n")));
  await clearCounts(db, entity);
  await db.query(
    sql`insert into count_changes select ${entity.tag}, ${placement}, count(*) from ${row.table} group by 2, 3`,
  );
}

export async function clearCounts(db: Queryable, { tag }: Entity): Promise<void> {
  await db.query(sql`select clear_record_counts(${tag})`);
}

/**
 * A migration drops the triggers first, because PostgreSQL refuses to change a column that a trigger names. The next
 * server start restores them and recounts the table.
 */
export const dropTriggersSql = ({ table }: Entity): string[] =>
  ["added", "removed", "moved"].map((name) => `drop trigger if exists count_${name} on ${quoted(table)};`);

/**
 * Starts counts for tables that a migration added or gave another ownership, or whose triggers are gone or disabled.
 */
export async function startMissingCounts(database: Database, declared: readonly Entity[]): Promise<void> {
  const { entities } = await Catalog.load(database, declared);
  const tables = await database.query<{ name: string; triggers: string[] }>(sql`
    select name, array(
      select tgname || ' ' || encode(tgargs, 'escape') from pg_trigger where tgrelid = id and tgenabled in ('O', 'A')) as triggers
    from unnest(${entities.map(({ table }) => table)}::text[]) name, to_regclass(quote_ident(name)) id where id is not null`);
  for (const entity of entities.filter(hasStoredCounts)) {
    // Another server may have dropped a custom entity's table since.
    const present = tables.find(({ name }) => name === entity.table)?.triggers;
    const wanted = Object.keys(triggersOf(entity)).map(
      (name) => `${name} ${entity.tag}\\000${ownerColumn(entity)}\\000`,
    );
    if (!present || wanted.every((trigger) => present.includes(trigger))) continue;
    try {
      await database.transaction(async (db) => {
        allowLongStatements(db);
        await startCounts(db, entity);
      });
    } catch (error) {
      // Another server may drop a custom entity's table while this one waits for the lock.
      if (entity.kind !== "custom" || !hasCode(error, UNDEFINED_TABLE)) throw error;
    }
  }
}
