import { and, join, raw, type Sql, sql, uuid } from "../../database/sql.js";
import type { Entity } from "../../records/entities/entity.js";
import { sqlConnection } from "../../records/paging/sql-connection.js";
import type { Connection, PageArgs } from "../../records/paging/window.js";
import { OWNER_TABLES } from "../../records/sql/names.js";
import { type TableRow, tableRow } from "../../records/sql/row.js";
import { nameSearchSql } from "../../records/sql/search.js";
import type { Store } from "../../records/store.js";
import { requireShareable } from "./shares.js";

export type GranteeKind = "USER" | "TEAM" | "BUSINESS_UNIT" | "ORGANIZATION";

export interface GranteeChoice {
  id: string;
  name: string;
  kind: GranteeKind;
}

export interface GranteeQuestion extends PageArgs {
  recordId: string;
  search?: string | null;
}

const KINDS: Partial<Record<NonNullable<Entity["own"]>, GranteeKind>> = {
  user: "USER",
  teams: "TEAM",
  units: "BUSINESS_UNIT",
  organizations: "ORGANIZATION",
};

/**
 * Lists the grantees that a record can be shared with, by name. It leaves out those that the viewer may not view,
 * because Share on one record would otherwise open the organization's whole directory.
 */
export async function granteeChoices(store: Store, question: GranteeQuestion): Promise<Connection<GranteeChoice>> {
  const record = await store.require(question.recordId, undefined, "recordId");
  requireShareable(record, "recordId");
  const parts = store.viewer.catalog.entities.flatMap((entity) => {
    const kind = entity.own && KINDS[entity.own];
    if (!kind) return [];
    const row = tableRow(entity, "n");
    const where = and(belongs(kind, row, uuid(record.organizationId)), store.accessSql.viewable(row, "scan"));
    const name = kind === "USER" ? OWNER_TABLES.USER.name : row.column("name");
    return sql`select n.id, ${name} as name, ${kind}::text as kind from ${row.table} where ${where}`;
  });
  const key = { nullable: false, descending: false };
  const list = {
    name: "grantees",
    select: raw("g.*"),
    from: sql`(${join(parts, " union all ")}) g`,
    where: nameSearchSql(raw("g.name"), question.search),
    keys: [
      { ...key, name: "name", value: raw("g.name"), type: "STRING" as const },
      { ...key, name: "id", value: raw("g.id"), type: "REFERENCE" as const },
    ],
  };
  return sqlConnection(store.db, list, question, store.limits);
}

function belongs(kind: GranteeKind, row: TableRow, organizationId: Sql): Sql {
  if (kind === "ORGANIZATION") return sql`${row.id} = ${organizationId}`;
  if (kind !== "USER") return sql`${row.organizationId} = ${organizationId}`;
  return sql`${row.column("enabled")} and ${row.id} in (select user_id from memberships where organization_id = ${organizationId})`;
}
