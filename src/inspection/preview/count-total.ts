import { one } from "../../database/database.js";
import { FALSE, type Sql, sql, TRUE, uuid } from "../../database/sql.js";
import { type Entity, livesInOrganization } from "../../records/entities/entity.js";
import { reachSql, sharedSql } from "../../records/sql/reach.js";
import { tableRow } from "../../records/sql/row.js";
import type { Store } from "../../records/store.js";
import { anyMemberOf } from "./standings.js";

/** The records in an organization, those shared with all of it, or those that are not in it. */
export type Part = "inside" | "shared" | "outside";

/** Of the records that the asker may view. */
export async function countTotal(store: Store, entity: Entity, organizationId: string, part: Part): Promise<number> {
  const row = tableRow(entity);
  const id = uuid(organizationId);
  const conditions: Record<Part, Sql> = {
    inside: reachSql("ORGANIZATION", row, anyMemberOf(id), "scan"),
    shared: sharedSql(row, anyMemberOf(id)),
    // Unlike `<>`, two ranges let an index skip the organization.
    outside: livesInOrganization(entity) ? sql`(${row.organizationId} < ${id} or ${row.organizationId} > ${id})` : TRUE,
  };
  if (conditions[part] === FALSE) return 0;
  const counted = store.db.query<{ count: number }>(
    sql`select count(*)::int from ${row.table} where ${conditions[part]} and ${store.lens.viewable(row, "scan")}`,
  );
  return (await one(counted)).count;
}
