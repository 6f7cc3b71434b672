import { allowLongStatements } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import type { Writer } from "./writer.js";

/** For a change that cannot be asked for in parts. It waits for a lock no longer than before: others queue behind it. */
export async function allowLongWork({ db }: Writer): Promise<void> {
  await db.query(sql`
    select set_config('lock_timeout', current_setting('statement_timeout'), true)
    where current_setting('lock_timeout') = '0'`);
  allowLongStatements(db);
}
