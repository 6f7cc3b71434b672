import { one } from "../../database/database.js";
import { FALSE, type Sql, sql, TRUE, uuid } from "../../database/sql.js";
import { type Entity, livesInOrganization } from "../../records/entities/entity.js";
import { reachSql, sharedSql } from "../../records/sql/reach.js";
import { type Row, tableRow } from "../../records/sql/row.js";
import type { Store } from "../../records/store.js";
import { pilesSql } from "../counts/piles.js";
import { anyMemberOf } from "./standings.js";

/** The records in an organization, those shared with all of it, or those that are not in it. */
export type Part = "inside" | "shared" | "outside";

/** Of the records that the asker may view. */
export async function countTotal(store: Store, entity: Entity, organizationId: string, part: Part): Promise<number> {
  const { db, lens } = store;
  const table = tableRow(entity);
  const id = uuid(organizationId);
  const conditions: Record<Part, (row: Row) => Sql> = {
    inside: (row) => reachSql("ORGANIZATION", row, anyMemberOf(id), "scan"),
    shared: (row) => sharedSql(row, anyMemberOf(id)),
    // Unlike `<>`, two ranges let an index skip the organization.
    outside: (row) =>
      livesInOrganization(entity) ? sql`(${row.organizationId} < ${id} or ${row.organizationId} > ${id})` : TRUE,
  };
  const condition = conditions[part];
  if (condition(table) === FALSE) return 0;
  const piles =
    part === "shared"
      ? sql`select 1 as records from ${table.table} where ${condition(table)} and ${lens.viewable(table, "scan")}`
      : pilesSql(lens, table, condition);
  const counted = db.query<{ count: number }>(
    sql`select coalesce(sum(records), 0)::int as count from (${piles}) piles`,
  );
  return (await one(counted)).count;
}
