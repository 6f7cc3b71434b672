import { atLeast } from "../../access/levels.js";
import { levelOf, upTo } from "../../access/scope.js";
import { and, join, opaque, opaqueValue, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import { livesInOrganization } from "../entities/entity.js";
import type { AccessSql } from "../sql/access-sql.js";
import { listedOwners, outsidersOf } from "../sql/level-sql.js";
import { NO_ID, ownedRow, type TableRow } from "../sql/row.js";

const BY_OWNER = raw("record_counts");
const BY_ORGANIZATION = raw(`(
  select entity_tag, organization_id, records from ambit__count_totals
  union all select entity_tag, organization_id, records from count_changes)`);

/**
 * Selects the `count` of all records that the viewer may view, for an entity that has stored counts. What the viewer's
 * level reaches comes from those, and the rest is counted one by one.
 */
export function viewableCountSql(accessSql: AccessSql, row: TableRow): Sql {
  const counts = accessSql
    .viewableParts(row, TRUE)
    .map((where) => sql`(select count(*) from ${row.table} where ${where})`);
  counts[0] = storedCountSql(accessSql, row) ?? counts[0] ?? raw("0");
  return sql`select (${join(counts, " + ")})::int as count`;
}

/** The number of records that the viewer's level reaches. Undefined at level None. */
export function storedCountSql(accessSql: AccessSql, { entity }: TableRow): Sql | undefined {
  const level = levelOf(accessSql.viewer.policy.record(entity, "VIEW"));
  if (level === "NONE") return undefined;
  const organizationId = livesInOrganization(entity) ? raw("c.organization_id") : NO_ID;
  const counted = ownedRow(entity, { organizationId, ownerId: raw("c.owner_id") });
  const tag = opaqueValue(sql`${entity.tag}::text`);
  const sum = (counts: Sql, where: Sql): Sql =>
    sql`(select coalesce(sum(c.records), 0) from ${counts} c where c.entity_tag = ${tag} and ${where})`;
  const byLevel = accessSql.within(upTo(level), counted, "scan");
  if (atLeast(level, "ORGANIZATION")) return sum(BY_ORGANIZATION, byLevel);

  const inOrganization = accessSql.within(upTo("ORGANIZATION"), counted, "scan");
  const ofOwners = (ids: Sql): Sql => sum(BY_OWNER, and(inOrganization, sql`c.owner_id = any(${ids})`));
  const outsiders = outsidersOf(level, counted, accessSql.parameters);
  if (outsiders) {
    const ids = sql`case when ${outsiders.isCurrent} then ${outsiders.cached} else ${outsiders.anew} end`;
    return sql`${sum(BY_ORGANIZATION, inOrganization)} - ${ofOwners(opaque(ids))}`;
  }
  const owners = entity.ownership === "USER" ? listedOwners(level, counted, accessSql.parameters) : undefined;
  return owners ? ofOwners(owners.array) : sum(BY_OWNER, byLevel);
}
