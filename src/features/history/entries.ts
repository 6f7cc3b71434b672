import { and, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import type { Catalog } from "../../records/entities/catalog.js";
import type { Entity } from "../../records/entities/entity.js";
import { sqlConnection } from "../../records/paging/sql-connection.js";
import type { Connection, PageArgs } from "../../records/paging/window.js";
import { comparisonSql } from "../../records/sql/comparison.js";
import type { SortKey } from "../../records/sql/keyset.js";
import type { Store } from "../../records/store.js";
import type { Changes, HistoryKind } from "../../records/writes/history.js";
import { viewableSql } from "./last-known.js";
import { seenEntry, visibleActorKey, visibleIdentity } from "./visibility.js";

type Operators = Readonly<Record<string, unknown>>;

export interface HistoryFilter {
  recordId?: Operators | null;
  actorId?: Operators | null;
  actorApiKeyId?: Operators | null;
  at?: Operators | null;
  entity?: string | null;
  kinds?: readonly HistoryKind[] | null;
}

interface EntryRow {
  id: string;
  at: string;
  kind: HistoryKind;
  actorId: string | null;
  actorName: string | null;
  actorOrganizationId: string | null;
  viaApiKey: boolean;
  actorApiKeyId: string | null;
  actorApiKeyName: string | null;
  entity: string | null;
  recordId: string | null;
  changes: Changes | null;
  details: Record<string, unknown>;
}

/** A history entry as one reader sees it. */
export interface Entry extends EntryRow {
  store: Store;
}

/** The keys of `details` that the API exposes. All other keys are internal and never leave the database. */
export const OPEN_DETAILS = [
  "granteeId",
  "actions",
  "expiresAt",
  "sharingRuleId",
  "workflow",
  "transition",
  "address",
  "operation",
  "code",
  "field",
  "apiKeyId",
  "apiKeyName",
  "issuer",
  "subject",
  "elevation",
] as const;

const NEWEST_FIRST: SortKey[] = [
  { name: "at", value: raw("h.at"), type: "DATETIME", nullable: false, descending: true },
  { name: "id", value: raw("h.id"), type: "REFERENCE", nullable: false, descending: true },
];

export function listEntries(store: Store, filter: HistoryFilter, args: PageArgs): Connection<Entry> {
  const { accessSql, viewer } = store;
  const seen = seenEntry(accessSql, entitiesFor(viewer.catalog, filter));
  const organizationId = raw("h.actor_organization_id");
  const keyIsVisible = visibleActorKey(accessSql);
  const select = sql`
    h.id, h.at, h.kind, h.actor_id as "actorId", h.actor_name as "actorName", h.entity, h.record_id as "recordId",
    case when ${viewableSql(accessSql, viewer.catalog.entity("Organization"), organizationId)}
      then ${organizationId} end as "actorOrganizationId",
    h.actor_api_key_id is not null as "viaApiKey",
    case when ${keyIsVisible} then h.actor_api_key_id end as "actorApiKeyId",
    case when ${keyIsVisible} then h.actor_api_key_name end as "actorApiKeyName",
    ${seen.changes} as changes,
    (select coalesce(jsonb_object_agg(key, value), '{}') from jsonb_each(h.details)
      where key = any(${OPEN_DETAILS}::text[]) and (key not in ('issuer', 'subject') or ${visibleIdentity(accessSql)})
    ) as details`;
  const where = and(filterSql(viewer.catalog, filter, keyIsVisible), seen.visible);
  const list = { name: "history", select, from: raw("history h"), where, keys: NEWEST_FIRST };
  const rows = sqlConnection<EntryRow>(store.db, list, args, store.limits);
  const nameOf = (key: string | null): string | null =>
    viewer.catalog.entities.find((entity) => entity.key === key)?.name ?? key;
  return {
    ...rows,
    page: async () => {
      const page = await rows.page();
      return { ...page, nodes: page.nodes.map((row) => ({ ...row, entity: nameOf(row.entity), store })) };
    },
  };
}

/** Leaving out the entities that cannot match keeps the statement short. */
function entitiesFor(catalog: Catalog, { entity, recordId }: HistoryFilter): readonly Entity[] {
  if (entity != null) return [catalog.entity(entity)];
  if (typeof recordId?.eq !== "string") return catalog.entities;
  const only = catalog.entityOf(recordId.eq);
  return only ? [only] : [];
}

function filterSql(
  catalog: Catalog,
  { recordId, actorId, actorApiKeyId, at, entity, kinds }: HistoryFilter,
  keyIsVisible: Sql,
): Sql {
  const compare = (name: string, column: string, given?: Operators | null, visible = TRUE): Sql[] =>
    Object.entries(given ?? {})
      .filter(([, operand]) => operand !== undefined)
      .map(([operator, operand]) => {
        const type = name === "at" ? "DATETIME" : "REFERENCE";
        return comparisonSql({ value: raw(column), visible }, type, operator, operand, name);
      });
  return and(
    ...compare("recordId", "h.record_id", recordId),
    ...compare("actorId", "h.actor_id", actorId),
    ...compare("actorApiKeyId", "h.actor_api_key_id", actorApiKeyId, keyIsVisible),
    ...compare("at", "h.at", at),
    entity == null ? TRUE : sql`h.entity = ${catalog.entity(entity).key}`,
    kinds == null ? TRUE : sql`h.kind = any(${kinds}::text[])`,
  );
}
