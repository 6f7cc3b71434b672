// A change to a parent can bring all its children into view or take them out, and leaves no history entry on them. So a
// subscription to children also follows their parents' entries, and judges those by the scope of the children.

import { raw, sql, TRUE, uuid, uuids } from "../../database/sql.js";
import { type Entity, parentFieldOf } from "../../records/entities/entity.js";
import { isId } from "../../records/ids.js";
import { tableRow } from "../../records/sql/row.js";
import type { Store } from "../../records/store.js";
import {
  currentEntity,
  eventFrom,
  type EventRow,
  judgeEntries,
  kindSql,
  type RecordEvent,
  syncEvent,
} from "./events.js";
import type { Notice } from "./listener.js";

/** With more children than this in one batch, the subscriber gets one SYNC in place of their events. */
const MAX_EVENTS = 1000;

/** The events about children that follow from these notices about their parents. */
export async function readEventsOfParents(
  store: Store,
  subscribed: Entity,
  notices: readonly Notice[],
  onlyId: string | undefined,
): Promise<RecordEvent[]> {
  const entity = currentEntity(store, subscribed);
  const { parent } = entity;
  if (!parent) return [];
  const scope = store.viewer.policy.record(entity, "VIEW");
  const kind = kindSql(store.accessSql, parent, scope, (today) => sql`h.kind = 'ASSIGNED' and ${today}`);
  // Children have entries of their own for their creation, deletion and restore.
  const changing = sql`case when h.kind not in ('CREATED', 'DELETED', 'RESTORED') then ${kind} end`;
  const entries = await judgeEntries(store, parent, notices, undefined, changing, raw("h.changes"));
  const children = entries.length > 0 ? await childrenAtEntries(store, entity, entries, onlyId) : [];
  if (children.length > MAX_EVENTS) return [syncEvent(entity)];
  const events = children.flatMap(({ id, position }) => {
    const entry = entries[position - 1];
    return entry ? eventFrom(store, entity, { ...entry, key: `${entry.key} ${id}`, recordId: id }) : [];
  });
  return (await Promise.all(events)).filter((event) => event !== null);
}

/**
 * The children that each entry's parent had at the time. Today's would not do: one that has been added since must not be
 * named to a subscriber who had lost the parent by then, and one that has left since must still be reported.
 */
function childrenAtEntries(
  { db }: Store,
  entity: Entity,
  entries: readonly EventRow[],
  onlyId: string | undefined,
): Promise<{ id: string; position: number }[]> {
  const row = tableRow(entity);
  const { key = "", column = "" } = parentFieldOf(entity) ?? {};
  return db.query(sql`
    with entries as (
      select * from unnest(${uuids(entries.map(({ recordId }) => recordId))}, ${entries.map(({ at }) => at)}::timestamptz[])
        with ordinality e(parent_id, at, position)
    ), moves as materialized (
      select record_id, at, (changes -> ${key}::text ->> 0)::uuid as former_parent_id from history
      where at > (select min(at) from entries) and left(record_id::text, 8) = ${entity.tag} and changes ? ${key}::text
    )
    select c.id, e.position::int from entries e, lateral (
      select ${row.id} from ${row.table} where ${row.column(column)} = e.parent_id
      union select record_id from moves where former_parent_id = e.parent_id and at > e.at) c
    where ${onlyId === undefined ? TRUE : sql`c.id = ${uuid(isId(onlyId) ? onlyId : null)}`}
      and coalesce((
        select m.former_parent_id is not distinct from e.parent_id from moves m
        where m.record_id = c.id and m.at > e.at order by m.at limit 1), true)
    order by e.position, c.id limit ${MAX_EVENTS + 1}`);
}
