import { one } from "../../database/database.js";
import { type Sql, sql, uuid } from "../../database/sql.js";
import { fieldOf } from "../entities/entity.js";
import { masked } from "../sql/access-sql.js";
import { tableRow } from "../sql/row.js";
import type { Store } from "../store.js";

/** The viewer's own time zone, or else the organization's, by a name that PostgreSQL is likely to know. */
export function timeZoneOf(store: Store): Promise<string> {
  const { db, viewer, accessSql } = store;
  // Both records are always viewable.
  const setting = (entity: string, id: string): Sql => {
    const row = tableRow(viewer.catalog.entity(entity));
    const field = fieldOf(row.entity, "timeZone");
    if (!field) throw new Error(`${entity} has no time zone.`);
    return sql`(select ${masked(accessSql.field(row, field, "few"))} from ${row.table} where ${row.id} = ${uuid(id)})`;
  };
  return store.batched(viewer, "time zone", "", async () => {
    const settings = sql`${setting("User", viewer.userId)}, ${setting("Organization", viewer.organizationId)}`;
    const { timeZone } = await one(db.query<{ timeZone: string }>(sql`select coalesce(${settings}) as "timeZone"`));
    // Node also accepts short aliases such as IST, which only it knows. Full names are left alone, because Node would
    // turn some into outdated ones.
    return [timeZone.includes("/") ? timeZone : new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone];
  });
}
