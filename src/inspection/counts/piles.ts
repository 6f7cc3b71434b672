import { upTo } from "../../access/scope.js";
import { and, not, raw, rowByRow, type Sql, sql } from "../../database/sql.js";
import { type Entity, livesInOrganization } from "../../records/entities/entity.js";
import type { Lens } from "../../records/sql/lens.js";
import { sharedSql } from "../../records/sql/reach.js";
import { NO_ID, NO_IDS, type Row, type TableRow } from "../../records/sql/row.js";
import { hasStoredCounts } from "./triggers.js";

/** A row `c` of stored counts, as a record that is shared with nobody. */
function storedPile(entity: Entity): Row {
  const organizationId = livesInOrganization(entity) ? raw("c.organization_id") : NO_ID;
  return { entity, organizationId, ownerId: raw("c.owner_id"), id: NO_ID, sharedWith: NO_IDS };
}

/**
 * Selects `organization_id`, `owner_id` and `records`: piles that add up to the records which the viewer may view and
 * which meet `condition`. That may turn only on organization and owner. An owner may have several piles.
 */
export function pilesSql(lens: Lens, row: TableRow, condition: (pile: Row) => Sql): Sql {
  const { entity } = row;
  const oneByOne = (where: Sql): Sql => sql`
    select ${row.organizationId} as organization_id, ${row.ownerId} as owner_id, 1 as records
    from ${row.table} where ${where}`;
  if (!hasStoredCounts(entity)) return oneByOne(and(condition(row), lens.viewable(row, "scan")));

  const view = lens.viewer.policy.record(entity, "VIEW");
  const byLevel = upTo(view.level);
  const pile = storedPile(entity);
  const stored = sql`
    select ${pile.organizationId} as organization_id, ${pile.ownerId} as owner_id, c.records from record_counts c
    where c.entity_tag = ${entity.tag} and ${and(condition(pile), lens.within(byLevel, pile, "scan"))}`;
  if (view.ifShared === view.level) return stored;

  const onlyShared = and(condition(row), lens.viewable(row, "few"), not(lens.within(byLevel, row, "few")));
  return sql`${stored} union all ${oneByOne(and(sharedSql(row, lens.vantage), rowByRow(onlyShared)))}`;
}
