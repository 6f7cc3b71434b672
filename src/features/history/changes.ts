import { GRANT_LISTS } from "../directory/role-permissions.js";
import { and, FALSE, join, or, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import type { Entity } from "../../records/entities/entity.js";
import type { AccessSql } from "../../records/sql/access-sql.js";
import type { Row } from "../../records/sql/row.js";
import type { Changes } from "../../records/writes/history.js";
import { viewableSql } from "./last-known.js";

export interface FieldChange {
  field: string;
  oldValue: unknown;
  newValue: unknown;
}

/** The changes in the history entry `h` that the reader may see. The caller must check that its record is viewable. */
export interface SeenChanges {
  /** Changes as JSON, or null for none. */
  all: Sql;
  any: Sql;
  /** Whether the SQL reads the record's owner, organization or grants, so that the caller must join its row. */
  needsRelationship: boolean;
}

/** The keys of `changes` that are not fields. Anyone who may view the record may see them. */
const openKeys = (entity: Entity): string[] => ["ownerId", ...(entity.own === "roles" ? GRANT_LISTS : [])];

const SIDE = raw("side.value");
const idIn = (json: Sql): Sql => sql`(${json} #>> '{}')::uuid`;

export function seenChanges(accessSql: AccessSql, row: Row): SeenChanges {
  const { entity } = row;
  const { policy, catalog } = accessSql.viewer;
  const plain = openKeys(entity);
  const links = entity.links.map(({ name }) => name);
  const references: string[] = [];
  const restricted: Sql[] = [];
  const masks: Sql[] = [];

  for (const field of entity.fields) {
    const visible = accessSql.alsoWithin(policy.field(entity, field, "VIEW"), row, "few");
    if (visible === FALSE) continue;
    if (visible !== TRUE) restricted.push(and(sql`c.key = ${field.key}`, visible));
    else (field.type === "REFERENCE" ? references : plain).push(field.key);
    if (field.type !== "REFERENCE") continue;
    const viewable = viewableSql(accessSql, catalog.targetOf(field), idIn(SIDE));
    masks.push(sql`when ${field.key} then case when ${viewable} then ${SIDE} end`);
  }
  for (const link of entity.links) {
    masks.push(sql`when ${link.name} then (
      select coalesce(jsonb_agg(item.value order by item.value), '[]') from jsonb_array_elements(${SIDE}) item
      where ${viewableSql(accessSql, catalog.targetOf(link), idIn(raw("item.value")))})`);
  }

  const pair =
    masks.length === 0
      ? raw("c.value")
      : sql`(select jsonb_agg(case c.key ${join(masks, " ")} else ${SIDE} end order by side.ordinality)
          from jsonb_array_elements(c.value) with ordinality side)`;
  // References to hidden records are masked, and a pair that is then equal is not shown as a change. `offset 0` stops
  // PostgreSQL from inlining the subquery, so each pair is computed once.
  const shown = sql`(
      select c.key, ${pair} as pair from jsonb_each(h.changes) c
      where ${or(sql`c.key = any(${[...plain, ...references, ...links]}::text[])`, ...restricted)} offset 0
    ) shown where shown.pair -> 0 <> shown.pair -> 1`;
  return {
    all: sql`(select jsonb_object_agg(shown.key, shown.pair) from ${shown})`,
    any: or(sql`h.changes ?| ${plain}::text[]`, sql`exists (select from ${shown})`),
    needsRelationship: restricted.length > 0,
  };
}

/** Lists the changes under the fields' API names, in the order in which the entity declares them. */
export function fieldChanges(entity: Entity | undefined, changes: Changes | null): FieldChange[] {
  const found = new Map(Object.entries(changes ?? {}));
  const fields = (entity?.fields ?? []).filter(({ key }) => found.has(key));
  const others = [...found.keys()].filter((key) => !fields.some((field) => field.key === key));
  return [...fields, ...others.map((key) => ({ key, name: key }))].map(({ key, name }) => {
    const [oldValue, newValue] = found.get(key) ?? [];
    return { field: name, oldValue, newValue };
  });
}
