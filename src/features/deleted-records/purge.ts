import type { FastifyInstance } from "fastify";
import { allowLongStatements, type Database } from "../../database/database.js";
import { sql, uuid } from "../../database/sql.js";
import { eraseDeleted } from "../../records/deleted/storage.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { entryAbout } from "../../records/writes/history.js";
import { allowLongWork } from "../../records/writes/long-work.js";
import type { Writer } from "../../records/writes/writer.js";
import { repeatWhileServing } from "../background.js";
import { keptFor } from "./find.js";

const BATCH_SIZE = 500;
const HOUR = 60 * 60 * 1000;

/** Erases a locked deleted record, with all its children. */
export async function purgeRecord(writer: Writer, record: VisibleRecord): Promise<void> {
  await allowLongWork(writer);
  await eraseDeleted(writer.db, sql`t.id = ${uuid(record.id)}`);
  writer.changed(entryAbout(record, "PURGED"));
}

/** Children expire only with their parent, so that none is missing from a restore at the last moment. */
export function purgeWhileServing(app: FastifyInstance, database: Database, days: number): void {
  const expired = sql`t.id = any(array(
    select id from ambit__deleted_records where not with_parent and deleted_at <= now() - ${keptFor(days)}
    order by deleted_at limit ${BATCH_SIZE} for update skip locked))`;
  repeatWhileServing(app, "purging deleted records", HOUR, () =>
    database.transaction(async (db) => {
      allowLongStatements(db);
      return (await eraseDeleted(db, expired)) === BATCH_SIZE;
    }),
  );
}
