import { and, raw, type Sql, sql, uuid } from "../../database/sql.js";
import { AmbitError, badInput, conflict, forbidden } from "../../errors.js";
import { deletedRow } from "../../records/deleted/row.js";
import type { Entity } from "../../records/entities/entity.js";
import { sqlConnection } from "../../records/paging/sql-connection.js";
import type { Connection, PageArgs } from "../../records/paging/window.js";
import { projection, type RecordRow } from "../../records/sql/projection.js";
import type { TableRow } from "../../records/sql/row.js";
import { nameSearchSql } from "../../records/sql/search.js";
import { titleSql } from "../../records/sql/titles.js";
import type { Use } from "../../records/sql/viewer-sql.js";
import type { Store } from "../../records/store.js";
import { VisibleRecord } from "../../records/visible-record.js";

export interface Deleted {
  /** As it last was, with its fields masked for the viewer. */
  record: VisibleRecord;
  title: string | null;
  deletedAt: string;
  expiresAt: string;
}

/** In hours, so that the session's time zone has no say. */
export const keptFor = (days: number): Sql => sql`make_interval(hours => ${days * 24}::int)`;

/** The time limit is part of the condition, so it holds without a job having to run. */
function reachedSql({ accessSql, viewer }: Store, row: TableRow, days: number, use: Use): Sql {
  return and(
    sql`t.entity_tag = ${row.entity.tag} and t.deleted_at > statement_timestamp() - ${keptFor(days)}`,
    accessSql.within(viewer.policy.record(row.entity, "DELETE"), row, use),
  );
}

/** The deleted records that the viewer's Delete reaches, the latest deletion first. */
export function listDeleted(
  store: Store,
  entity: Entity,
  args: PageArgs & { search?: string | null },
  days: number,
): Connection<Deleted> {
  if (entity.kind === "directory") {
    throw badInput("entity", `A deleted ${entity.name} is not kept. Name a CRM or custom entity.`);
  }
  // `viewAs` compares only View, so its token must not list deleted records, which require Delete.
  if (store.viewer.viewedBy) throw forbidden("Deleted records are not listed while you view as another user.");
  const row = deletedRow(entity, store.viewer.catalog);
  const title = titleSql(store.accessSql, row);
  const key = { nullable: false, descending: true };
  const list = {
    name: `deleted ${entity.tag}`,
    select: sql`${projection(store.accessSql, row)}, ${title} as title,
      t.deleted_at as "deletedAt", t.deleted_at + ${keptFor(days)} as "expiresAt"`,
    from: row.table,
    where: and(reachedSql(store, row, days, "scan"), nameSearchSql(title, args.search)),
    keys: [
      { ...key, name: "deletedAt", value: raw("t.deleted_at"), type: "DATETIME" as const },
      { ...key, name: "id", value: row.id, type: "REFERENCE" as const },
    ],
  };
  const rows = sqlConnection<RecordRow & Omit<Deleted, "record">>(store.db, list, args, store.limits);
  return {
    ...rows,
    async page() {
      const page = await rows.page();
      const nodes = page.nodes.map((found) => {
        const { title, deletedAt, expiresAt } = found;
        return { record: new VisibleRecord(store, entity, found), title, deletedAt, expiresAt };
      });
      return { ...page, nodes };
    },
  };
}

/** Locks a deleted record that the viewer's Delete reaches. Any other is as if it did not exist. */
export async function lockDeleted(store: Store, id: string, days: number): Promise<VisibleRecord> {
  const entity = store.viewer.catalog.entityOf(id);
  const record = entity && entity.kind !== "directory" && (await lockReached(store, entity, uuid(id), days));
  if (record) return record;
  if (entity?.parent) {
    const parentId = sql`(select parent_id from ambit__deleted_records where id = ${uuid(id)})`;
    const parent = await lockReached(store, entity.parent, parentId, days);
    if (parent?.isWithin(store.viewer.policy.record(entity, "DELETE"))) {
      throw conflict(`The ${parent.entity.name} of this ${entity.name} is deleted too. Restore or purge that.`, "id");
    }
  }
  throw new AmbitError("NOT_FOUND", "There is no such deleted record, or your Delete level does not reach it.", "id");
}

async function lockReached(store: Store, entity: Entity, id: Sql, days: number): Promise<VisibleRecord | undefined> {
  const row = deletedRow(entity, store.viewer.catalog);
  // The lock on a child's parent keeps that where it was judged.
  const locks = raw(entity.parent ? "for update of t for share of t_parent" : "for update of t");
  const [found] = await store.db.query<RecordRow>(sql`
    select ${projection(store.accessSql, row)} from ${row.table}
    where t.id = ${id} and ${reachedSql(store, row, days, "few")} ${locks}`);
  return found && new VisibleRecord(store, entity, found);
}
