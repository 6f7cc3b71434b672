// Decides which events a subscriber gets. Events are derived from the history: a notice (see listener.ts) points to
// newly committed entries, and each entry becomes at most one event, under the subscriber's current permissions.
//
// CREATED and RESTORED become ADDED, and DELETED becomes REMOVED, if the subscriber may view the record as it is now, or as
// it last was.
//
// For an edit, assignment, share, unshare or transition, we ask whether the record is viewable with the owner, values
// and grants that it had just before the entry, with those just after it, and with those that it has now:
//
// - Not before, but after and now: ADDED.
// - Before, but neither after nor now: REMOVED.
// - Otherwise UPDATED, if the subscriber may see the history entry (see history/visibility.ts), or else no event.
//
// Checking the present state means that a late event never shows a record that has been hidden in the meantime.
//
// For example, Ann and Bob may each view only their own accounts. When an account is assigned from Ann to Bob, Ann gets
// REMOVED and Bob gets ADDED. Their manager, who may view both, gets UPDATED with `ownerId`. Someone who may view
// neither gets nothing.

import type { Scope } from "../../access/scope.js";
import { and, FALSE, not, raw, type Sql, sql, TRUE, uuid } from "../../database/sql.js";
import { fieldChanges } from "../history/changes.js";
import { lastKnown } from "../history/last-known.js";
import { seenEntryAbout, SUBJECT_TAG, recordOfEntry } from "../history/visibility.js";
import { type Entity, parentFieldOf } from "../../records/entities/entity.js";
import { AmbitError } from "../../errors.js";
import { isId } from "../../records/ids.js";
import type { AccessSql } from "../../records/sql/access-sql.js";
import type { GrantColumn, Row } from "../../records/sql/row.js";
import type { Store } from "../../records/store.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import type { Changes, HistoryKind } from "../../records/writes/history.js";
import type { Notice } from "./listener.js";

export type EventKind = "SYNC" | "ADDED" | "UPDATED" | "REMOVED";

export class RecordEvent {
  /** Identifies the event within its batch, so that it is not sent twice when the batch is read again. */
  key = "";
  recordId: string | null = null;
  record: VisibleRecord | null = null;
  changedFields: string[] = [];

  constructor(
    readonly kind: EventKind,
    readonly entity: string,
  ) {}
}

export const syncEvent = (entity: Entity): RecordEvent => new RecordEvent("SYNC", entity.name);

export interface EventRow {
  key: string;
  at: string;
  kind: EventKind;
  cause: HistoryKind;
  recordId: string;
  changes: Changes | null;
}

const FIELD_BY_CAUSE: Partial<Record<HistoryKind, string>> = {
  TRANSITIONED: "workflows",
  SHARED: "shares",
  UNSHARED: "shares",
};

/** The events that the store's viewer gets for these notices, in commit order. */
export async function readEvents(
  store: Store,
  subscribed: Entity,
  notices: readonly Notice[],
  onlyId: string | undefined,
): Promise<RecordEvent[]> {
  const { accessSql, viewer } = store;
  const entity = currentEntity(store, subscribed);
  if (accessSql.viewable(recordOfEntry(accessSql, entity).row, "few") === FALSE) return [];
  const seen = seenEntryAbout(accessSql, entity);
  const kind = kindSql(accessSql, entity, viewer.policy.record(entity, "VIEW"), () => seen.visible);
  const rows = await judgeEntries(store, entity, notices, onlyId, kind, seen.changes);
  const events = await Promise.all(rows.map((found) => eventFrom(store, entity, found)));
  return events.filter((event) => event !== null);
}

export function currentEntity({ viewer }: Store, subscribed: Entity): Entity {
  const entity = viewer.catalog.entities.find(({ tag }) => tag === subscribed.tag);
  if (entity) return entity;
  throw new AmbitError("NOT_FOUND", `The entity ${subscribed.name} has been deleted.`, "entity");
}

/** The entries `h` that the notices point to and for which `kind` is not null. */
export function judgeEntries(
  store: Store,
  entity: Entity,
  notices: readonly Notice[],
  onlyId: string | undefined,
  kind: Sql,
  changes: Sql,
): Promise<EventRow[]> {
  const { source } = recordOfEntry(store.accessSql, entity);
  const each = (part: keyof Notice): unknown[] => notices.map((notice) => notice[part]);
  return store.db.query<EventRow>(sql`
    select h.id as key, h.at, judged.kind, h.kind as cause, h.record_id as "recordId",
      case judged.kind when 'UPDATED' then ${changes} end as changes
    from unnest(${each("transactionId")}::xid8[], ${each("from")}::timestamptz[], ${each("to")}::timestamptz[])
      with ordinality notice(transaction_id, first_at, last_at, position)
    cross join lateral (
      select * from history h
      where h.at between notice.first_at and notice.last_at and h.transaction_id = notice.transaction_id
        and ${SUBJECT_TAG} = ${entity.tag}
        and ${onlyId === undefined ? TRUE : sql`h.record_id = ${uuid(isId(onlyId) ? onlyId : null)}`}
      offset 0) h
    cross join lateral ${source}
    cross join lateral (select ${kind} as kind offset 0) judged
    where judged.kind is not null order by notice.position, h.at, h.id`);
}

/**
 * The kind of event that the entry `h` becomes for this viewer, or null for none. The viewer cannot tell a deleted
 * record from one that became hidden, nor a new record from one that became visible. `scope` is what the viewer may
 * view, and `isUpdate` decides for an entry that brings nothing into view and takes nothing out.
 */
export function kindSql(accessSql: AccessSql, entity: Entity, scope: Scope, isUpdate: (today: Sql) => Sql): Sql {
  const { row } = recordOfEntry(accessSql, entity);
  const inScope = (judged: Row): Sql => accessSql.within(scope, judged, "few");
  const before = entity.isChild ? underParentSql(accessSql, entity, 0, inScope) : inScope(rowAt(row, "beforeEntry"));
  const after = entity.isChild ? underParentSql(accessSql, entity, 1, inScope) : inScope(rowAt(row, "afterEntry"));
  const today = inScope(row);
  return sql`case
    when h.kind in ('CREATED', 'RESTORED') then case when ${today} then 'ADDED' end
    when h.kind = 'DELETED' then case when ${today} then 'REMOVED' end
    when h.kind not in ('UPDATED', 'ASSIGNED', 'SHARED', 'UNSHARED', 'TRANSITIONED') then null
    when ${and(not(before), after, today)} then 'ADDED'
    when ${and(before, not(after), not(today))} then 'REMOVED'
    when ${isUpdate(today)} then 'UPDATED'
    end`;
}

const OWNER_AT = {
  beforeEntry: raw("(case h.kind when 'ASSIGNED' then (h.changes #>> '{ownerId,0}')::uuid else h.owner_id end)"),
  afterEntry: raw("h.owner_id"),
};

/** The record's owner and grants just before or just after the entry `h`. */
function rowAt(row: Row, moment: keyof typeof OWNER_AT): Row {
  const grantColumn = (column: GrantColumn): Sql => column[moment](row.grantColumn(column));
  return { ...row, ownerId: OWNER_AT[moment], grantColumn };
}

/**
 * For an entry `h` that moves a child, whether its old (0) or new (1) parent was in scope at the time. The parent was
 * then as it was just before its own next entry, or as it is today if there is none. For other entries this is null.
 */
function underParentSql({ viewer }: AccessSql, child: Entity, side: 0 | 1, inScope: (parent: Row) => Sql): Sql {
  const field = parentFieldOf(child);
  if (!field || !child.parent) return FALSE;
  const { row, source } = lastKnown(child.parent, raw("moved.id"), "moved_parent", viewer.rules);
  const next = sql`select * from history later where later.record_id = moved.id and later.at > h.at
    and later.kind in ('UPDATED', 'ASSIGNED', 'SHARED', 'UNSHARED', 'TRANSITIONED') order by later.at limit 1`;
  return sql`(
    select coalesce((select (${inScope(rowAt(row, "beforeEntry"))}) is true from (${next}) h), ${inScope(row)})
    from (select (h.changes -> ${field.key}::text ->> ${raw(String(side))})::uuid as id) moved, lateral ${source})`;
}

export async function eventFrom(store: Store, entity: Entity, row: EventRow): Promise<RecordEvent | null> {
  const { key, kind, cause, recordId, changes } = row;
  const event = Object.assign(new RecordEvent(kind, entity.name), { key, recordId });
  if (kind === "REMOVED") return event;
  event.record = await store.find(recordId, entity);
  // The record has been deleted or hidden since the query above. A later event reports that.
  if (!event.record) return null;
  if (kind === "UPDATED") {
    const special = FIELD_BY_CAUSE[cause];
    event.changedFields = special ? [special] : fieldChanges(entity, changes).map(({ field }) => field);
  }
  return event;
}
