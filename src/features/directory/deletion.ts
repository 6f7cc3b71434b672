import { identifier, type Sql, sql, uuid } from "../../database/sql.js";
import { conflict } from "../../errors.js";
import type { VisibleRecord } from "../../records/visible-record.js";

// What stands in the way of a deletion. These count hidden records too, and name only their entity.

export async function refuseIfAny(record: VisibleRecord, rows: Sql, message: string): Promise<void> {
  if ((await record.store.db.query(sql`select from ${rows} limit 1`)).length > 0) throw conflict(message);
}

/** For a user or a business unit. */
export async function refuseIfOwning(owner: VisibleRecord, advice: string): Promise<void> {
  const ownership = owner.entity.own === "user" ? "USER" : "BUSINESS_UNIT";
  for (const { name, table } of owner.store.viewer.catalog.entities.filter(
    (entity) => entity.ownership === ownership,
  )) {
    const owned = sql`${identifier(table)} where owner_id = ${uuid(owner.id)}`;
    await refuseIfAny(owner, owned, `This ${owner.entity.name} owns ${name} records. ${advice}`);
  }
}
