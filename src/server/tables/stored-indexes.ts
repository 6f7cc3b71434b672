import type { Queryable } from "../../database/database.js";
import { quoted, sql } from "../../database/sql.js";
import type { Entity } from "../../records/entities/entity.js";
import { indexHash } from "../../records/entities/table.js";

export interface StoredIndex {
  table: string;
  name: string;
  /** False after a concurrent build that did not finish. */
  isValid: boolean;
  comment: string | null;
  definition: string;
  columns: string[];
}

/** All indexes on the entities' tables, whoever made them, except those that belong to a constraint. */
export function storedIndexes(db: Queryable, entities: readonly Entity[]): Promise<StoredIndex[]> {
  return db.query<StoredIndex>(sql`
    select t as "table", c.relname as name, i.indisvalid as "isValid", obj_description(c.oid, 'pg_class') as comment,
      pg_get_indexdef(c.oid) as definition,
      array(
        select distinct a.attname::text
        from pg_depend d join pg_attribute a on (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid)
        where d.classid = 'pg_class'::regclass and d.objid = c.oid) as columns
    from unnest(${entities.map(({ table }) => table)}::text[]) t
    join pg_index i on i.indrelid = to_regclass(quote_ident(t)) join pg_class c on c.oid = i.indexrelid
    where not exists (select from pg_constraint k where k.conrelid = i.indrelid and k.conindid = c.oid)`);
}

/**
 * The first release made its indexes in migrations, and without a comment. Such an index is known by its name, which
 * ends in the hash of a definition that the release would write for those columns. This list therefore never changes.
 */
export function isFromFirstRelease({ table, name, definition, columns }: StoredIndex): boolean {
  const searched = [...definition.matchAll(/COALESCE\("?(\w+)"?,/g)].map(([, column]) => `coalesce("${column}", '')`);
  const definitions = [
    "using gin (shared_with) with (fastupdate = off) where shared_with is not null",
    `using gin (lower(${searched.join(" || ' ' || ")}) gin_trgm_ops)`,
    ...columns
      .map(quoted)
      .flatMap((column) => [
        `(${column}, id)`,
        `(organization_id, ${column}, id)`,
        `(organization_id, ${column}, id) include (owner_id)`,
        `(owner_id, organization_id, ${column}, id)`,
        `(lower(${column}))`,
        `(${column}, organization_id, owner_id) where ${column} is not null`,
        ...["created_at", ...columns.map(quoted)].flatMap((order) => [
          `(${column}, ${order}, id) where ${column} is not null`,
          `(${column}, ${order}, id) include (organization_id, owner_id) where ${column} is not null`,
        ]),
      ]),
  ];
  return definitions.some((candidate) => name.endsWith(`_${indexHash(table, candidate)}`));
}
