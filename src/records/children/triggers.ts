import { allowLongStatements, type Database, type Queryable } from "../../database/database.js";
import { quoted, raw, sql } from "../../database/sql.js";
import { Catalog } from "../entities/catalog.js";
import { type Entity, hasOwnerColumn, livesInOrganization, parentFieldOf } from "../entities/entity.js";
import { lockDirectory } from "../records.js";

// Triggers keep each child's owner and organization equal to its parent's, so that no way of changing an owner can
// forget the children, not even an adopter's own SQL.
//
// A child that is added or moved copies them from its parent, under a lock. A parent that gets another owner passes it
// on. If both happen at once, the lock orders them: either the child sees the new owner, or the parent sees the child.
//
// Each child entity has one function for both of its triggers. Dropping that function also drops them.

const PREFIX = "ambit__follow_parent_";

interface Following {
  name: string;
  body: string;
  triggers: string[];
  /** Corrects the children that were stored while there were no triggers. */
  repair: string;
}

function followingOf(entity: Entity): Following | undefined {
  const field = parentFieldOf(entity);
  if (!field || !entity.parent || !livesInOrganization(entity)) return undefined;
  const name = PREFIX + entity.tag;
  const [children, parents, reference] = [quoted(entity.table), quoted(entity.parent.table), quoted(field.column)];
  const columns = ["organization_id", ...(hasOwnerColumn(entity) ? ["owner_id"] : [])];
  const of = (alias: string): string => columns.map((column) => `${alias}.${column}`).join(", ");
  const differ = (one: string, other: string): string => `(${of(one)}) is distinct from (${of(other)})`;
  const takeFrom = (alias: string): string => `update ${children} c
    set ${columns.map((column) => `${column} = ${alias}.${column}`).join(", ")},
      updated_at = clock_timestamp(), version = c.version + 1`;
  const body = `
    begin
      if tg_when = 'AFTER' then
        ${takeFrom("new")} where c.${reference} = new.id;
      elsif tg_op = 'INSERT' or new.${reference} is distinct from old.${reference} or ${differ("new", "old")} then
        select ${of("p")} into ${of("new")} from ${parents} p where p.id = new.${reference} for share;
      end if;
      return new;
    end`;
  const triggers = [
    `before insert or update on ${children} for each row`,
    `after update on ${parents} for each row when (${differ("new", "old")})`,
  ];
  const repair = `${takeFrom("p")} from ${parents} p where p.id = c.${reference} and ${differ("c", "p")}`;
  return { name, body, triggers, repair };
}

/** A migration runs this before it changes the ownership of a child or its parent. The next start restores the triggers. */
export const stopFollowingSql = ({ tag }: Entity): string => `drop function if exists ${PREFIX}${tag} cascade;`;

/** Gives a child's table and its parent's their triggers. It does nothing for other entities. */
export async function startFollowing(db: Queryable, entity: Entity): Promise<void> {
  const following = followingOf(entity);
  if (!following) return;
  const { name, body, triggers, repair } = following;
  const statements = [
    `create or replace function ${name}() returns trigger language plpgsql set search_path from current as $$${body}$$`,
    ...triggers.map((when) => `create or replace trigger ${name} ${when} execute function ${name}()`),
    repair,
  ];
  await db.query(raw(statements.join(";\n")));
}

/** Brings the triggers of all children up to date, and drops those of entities that are no longer children. */
export async function updateFollowing(database: Database, declared: readonly Entity[]): Promise<void> {
  const needed = await repairsNeeded(database, declared);
  if (needed.outdated.length + needed.missing.length === 0) return;
  await database.transaction(async (db) => {
    allowLongStatements(db);
    // The directory's lock keeps out other starting servers, and changes to custom entities.
    await lockDirectory(db);
    const { outdated, missing } = await repairsNeeded(db, declared);
    for (const name of outdated) await db.query(raw(`drop function ${quoted(name)} cascade`));
    for (const entity of missing) await startFollowing(db, entity);
  });
}

interface StoredFunction {
  name: string;
  body: string;
  hasBothTriggers: boolean;
}

async function repairsNeeded(
  db: Queryable,
  declared: readonly Entity[],
): Promise<{ outdated: string[]; missing: Entity[] }> {
  const { entities } = await Catalog.load(db, declared);
  const stored = await db.query<StoredFunction>(sql`
    select proname as name, prosrc as body,
      (select count(*) = 2 from pg_trigger where tgfoid = p.oid and tgenabled in ('O', 'A')) as "hasBothTriggers"
    from pg_proc p where pronamespace = (select oid from pg_namespace where nspname = current_schema())
      and starts_with(proname, ${PREFIX})`);
  const kept = stored.filter(({ name, body, hasBothTriggers }) => {
    const entity = entities.find(({ tag }) => PREFIX + tag === name);
    // An entity that this server does not know may be served by a newer one, which relies on its triggers.
    return hasBothTriggers && (!entity || followingOf(entity)?.body === body);
  });
  return {
    outdated: stored.filter((found) => !kept.includes(found)).map(({ name }) => name),
    missing: entities.filter((entity) => followingOf(entity) && !kept.some(({ name }) => name === PREFIX + entity.tag)),
  };
}
