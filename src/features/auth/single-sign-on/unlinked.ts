import { type Database, one } from "../../../database/database.js";
import { sql } from "../../../database/sql.js";
import { writeHistory } from "../../../records/writes/history.js";
import type { Identity } from "./links.js";

const MAX_SUBJECTS_PER_HOUR = 1000;

/**
 * Notes a valid token of an identity that no user is linked to, so that an administrator can link it. Anyone with an
 * account at the provider can cause this, so an hour holds each subject once, and a bounded number of subjects.
 */
export function noteUnlinked(database: Database, { issuer, subject }: Identity, address: string): Promise<void> {
  return database.transaction(async (db) => {
    // Whoever holds this lock is noting the same subject.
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
