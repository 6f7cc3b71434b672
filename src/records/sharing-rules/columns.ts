// The values of a record that a sharing rule can test, as they are today and as they were around the history entry `h`.

import { raw, type Sql, sql } from "../../database/sql.js";
import type { Field } from "../entities/entity.js";
import { COLUMN_TYPES } from "../entities/table.js";
import type { GrantColumn } from "../sql/row.js";

/**
 * The entries `l` of the same record from `h` on, or after it. Going back through them gives the values that a record
 * had together. Mixing one entry's old value with today's other values could meet a rule that the record never met.
 */
const FROM_ENTRY = raw("history l where l.record_id = h.record_id and l.at >= h.at");
const AFTER_ENTRY = raw("history l where l.record_id = h.record_id and l.at > h.at");

const fieldColumns = new WeakMap<Field, GrantColumn>();

export function fieldColumn(field: Field): GrantColumn {
  const known = fieldColumns.get(field);
  if (known) return known;
  const type = COLUMN_TYPES[field.type];
  const key = sql`${field.key}::text`;
  const fromJson = (json: Sql): Sql => sql`(${json} #>> '{}')::${raw(type)}`;
  const before = (entries: Sql) => (today: Sql) =>
    fromJson(sql`coalesce((
      select l.changes -> ${key} -> 0 from ${entries} and l.kind in ('UPDATED', 'DELETED', 'RESTORED')
        and l.changes ? ${key}
      order by l.at limit 1), to_jsonb(${today}))`);
  const column = {
    name: field.column,
    type,
    atDeletion: fromJson(sql`(d.changes -> ${key} -> 0)`),
    beforeEntry: before(FROM_ENTRY),
    afterEntry: before(AFTER_ENTRY),
  };
  fieldColumns.set(field, column);
  return column;
}

/** Of several entries for one workflow, the last in the order wins. */
const stepsIn = (entries: Sql, side: "0" | "1", order: "asc" | "desc"): Sql => sql`(
  select jsonb_object_agg(l.details ->> 'workflowId', l.changes -> 'step' -> ${raw(side)} order by l.at ${raw(order)})
  from ${entries} and l.kind = 'TRANSITIONED')`;

const stepsBefore = (entries: Sql) => (today: Sql) =>
  sql`(coalesce(${today}, '{}') || coalesce(${stepsIn(entries, "0", "desc")}, '{}'))`;

export const STEPS: GrantColumn = {
  name: "steps",
  type: "jsonb",
  historyKey: "steps",
  // The first release did not keep the steps with a deletion, so there they follow from the record's transitions.
  atDeletion: sql`coalesce(d.details -> 'steps', ${stepsIn(raw("history l where l.record_id = d.record_id"), "1", "asc")})`,
  beforeEntry: stepsBefore(FROM_ENTRY),
  afterEntry: stepsBefore(AFTER_ENTRY),
};

export const CREATED_AT: GrantColumn = {
  name: "created_at",
  type: "timestamptz",
  historyKey: "createdAt",
  beforeEntry: (today) => today,
  afterEntry: (today) => today,
};
