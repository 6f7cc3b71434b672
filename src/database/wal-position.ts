import { raw } from "./sql.js";

/**
 * A place in PostgreSQL's write-ahead log. A promotion starts a new timeline, and the offsets of two timelines cannot
 * be compared: a standby that still follows the old primary may be further along, and yet lack the new one's commits.
 */
export interface WalPosition {
  timeline: number;
  /** In bytes. It is text, since it can pass what a number holds exactly. */
  offset: string;
}

/**
 * On the primary: a position after every commit that the same statement can see. A commit is flushed before anyone
 * sees it, unless `synchronous_commit` is off. The flushed position is preferred, since standbys receive no more than that.
 */
export const PRIMARY_POSITION = raw(`json_build_object(
  'timeline', ('x' || left(pg_walfile_name(pg_current_wal_insert_lsn()), 8))::bit(32)::int,
  'offset', (case current_setting('synchronous_commit') when 'off' then pg_current_wal_insert_lsn()
    else pg_current_wal_flush_lsn() end - '0/0')::text)`);

/**
 * On a standby: how far it has replayed. Null once it is promoted. Without special privileges the timeline can only be
 * read from the control file, which follows a change of timeline a little late.
 */
export const REPLAYED_POSITION = raw(`case when pg_is_in_recovery() then json_build_object(
  'timeline', greatest((pg_control_checkpoint()).timeline_id, (pg_control_recovery()).min_recovery_end_timeline),
  'offset', (pg_last_wal_replay_lsn() - '0/0')::text) end`);

/** The same on a primary and its standbys, and different for any other database or schema. */
export const INSTALLATION_ID = raw(
  "concat_ws(' ', (pg_control_system()).system_identifier, current_database(), current_schema())",
);

export const hasReached = (replayed: WalPosition | null | undefined, wanted: WalPosition): boolean =>
  replayed?.timeline === wanted.timeline && BigInt(replayed.offset) >= BigInt(wanted.offset);
