import type { Logger } from "pino";
import type { Queryable } from "../database/database.js";
import { sql } from "../database/sql.js";
import type { Mistake } from "../records/entities/mistakes.js";

/**
 * Throws on a mistake in an entity's declaration if the entity has no table yet, and only warns if it has one. The
 * first release accepted these mistakes, and an upgrade must not stop a working server. Call it before the migrations.
 */
export async function checkMistakes(db: Queryable, mistakes: readonly Mistake[], log: Logger): Promise<void> {
  for (const { table, message } of mistakes) {
    const tables = await db.query(sql`select where to_regclass(quote_ident(${table})) is not null`);
    if (tables.length === 0) throw new Error(message);
    log.warn(message);
  }
}
