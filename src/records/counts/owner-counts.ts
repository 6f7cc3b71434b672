import { levelOf, upTo } from "../../access/scope.js";
import { join, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import { livesInOrganization } from "../entities/entity.js";
import type { AccessSql } from "../sql/access-sql.js";
import { NO_ID, ownedRow, type TableRow } from "../sql/row.js";
import { hasStoredCounts } from "./triggers.js";

/**
 * Selects `organization_id`, `owner_id` and `records`, which add up to the records that the viewer may view. An owner
 * may have several rows. What the viewer's level reaches comes from the stored counts, and the rest is counted one by one.
 */
export function ownerCountsSql(accessSql: AccessSql, row: TableRow): Sql {
  const { entity } = row;
  const parts = accessSql.viewableParts(row, TRUE).map(
    (where) => sql`select ${row.organizationId} as organization_id, ${row.ownerId} as owner_id, 1 as records
      from ${row.table} where ${where}`,
  );
  const level = levelOf(accessSql.viewer.policy.record(entity, "VIEW"));
  if (hasStoredCounts(entity) && level !== "NONE") {
    const organizationId = livesInOrganization(entity) ? raw("c.organization_id") : NO_ID;
    const counted = ownedRow(entity, { organizationId, ownerId: raw("c.owner_id") });
    parts[0] = sql`select ${organizationId} as organization_id, c.owner_id, c.records from record_counts c
      where c.entity_tag = ${entity.tag} and ${accessSql.within(upTo(level), counted, "scan")}`;
  }
  return join(parts, " union all ");
}
