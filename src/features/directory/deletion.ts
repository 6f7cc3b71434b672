import { identifier, type Sql, sql, uuid } from "../../database/sql.js";
import { conflict } from "../../errors.js";
import type { VisibleRecord } from "../../records/visible-record.js";

// Checks for what blocks a deletion. Hidden records block it too, so the errors name only the entity, never a record.

export async function refuseIfAny(record: VisibleRecord, rows: Sql, message: string): Promise<void> {
  if ((await record.store.db.query(sql`select from ${rows} limit 1`)).length > 0) throw conflict(message);
}

/** Refuses to delete a user or business unit that still owns records. */
export async function refuseIfOwning(owner: VisibleRecord, advice: string): Promise<void> {
  const ownership = owner.entity.own === "user" ? "USER" : "BUSINESS_UNIT";
  for (const { name, table } of owner.store.viewer.catalog.entities.filter(
    (entity) => entity.ownership === ownership,
  )) {
    const owned = sql`${identifier(table)} where owner_id = ${uuid(owner.id)}`;
    await refuseIfAny(owner, owned, `This ${owner.entity.name} owns ${name} records. ${advice}`);
  }
}
