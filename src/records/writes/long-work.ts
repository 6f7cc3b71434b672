import { allowLongStatements } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import type { Writer } from "./writer.js";

/**
 * Lifts the statement timeout, for a change that the caller cannot split into smaller ones. Waiting for a lock stays
 * limited to the old timeout, because other transactions queue behind the one that waits.
 */
export async function allowLongWork({ db }: Writer): Promise<void> {
  await db.query(sql`
    select set_config('lock_timeout', current_setting('statement_timeout'), true)
    where current_setting('lock_timeout') = '0'`);
  allowLongStatements(db);
}
