import { type Database, one } from "../../../database/database.js";
import { sql } from "../../../database/sql.js";
import { writeHistory } from "../../../records/writes/history.js";
import type { Identity } from "./links.js";

const MAX_SUBJECTS_PER_HOUR = 1000;

/**
 * Records a login attempt by a valid identity that is linked to no user, so that an administrator can link it. Anyone
 * with an account at the provider can cause this, so each subject is recorded at most once an hour, and the number of
 * subjects per hour is limited.
 */
export function noteUnlinked(database: Database, { issuer, subject }: Identity, address: string): Promise<void> {
  return database.transaction(async (db) => {
    // If the lock is taken, another request is already recording this subject.
    const { isFirst } = await one(
      db.query<{ isFirst: boolean }>(
        sql`select pg_try_advisory_xact_lock('linked_identities'::regclass::oid::int, hashtext(${subject})) as "isFirst"`,
      ),
    );
    if (!isFirst) return;
    const { isDue } = await one(
      db.query<{ isDue: boolean }>(sql`
        select count(*) < ${MAX_SUBJECTS_PER_HOUR} and count(*) filter (
          where details ->> 'issuer' = ${issuer} and details ->> 'subject' = ${subject}) = 0 as "isDue"
        from history
        where record_id is null and at > now() - interval '1 hour' and kind = 'LOGIN_FAILED' and details ? 'subject'`),
    );
    if (isDue) await writeHistory(db, null, [{ kind: "LOGIN_FAILED", details: { address, issuer, subject } }]);
  });
}
