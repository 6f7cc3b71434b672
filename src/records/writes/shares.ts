import { and, identifier, jsonb, raw, type Sql, sql, TRUE, uuid, uuids } from "../../database/sql.js";
import { type Entity, isShareable } from "../entities/entity.js";
import { share, type ShareTerms } from "../grants/share.js";
import { groupedBy } from "../lists/grouped.js";
import { NO_RULES } from "../sharing-rules/rule.js";
import { dropRulesOf } from "../sharing-rules/storage.js";
import { partyNameSql } from "../sql/names.js";
import { tableRow } from "../sql/row.js";
import type { VisibleRecord } from "../visible-record.js";
import { entryAbout } from "./history.js";
import { updateAll } from "./update-all.js";
import type { Writer } from "./writer.js";

// How shares are kept in a record's row. Nothing here checks a permission: callers must have checked Share.

export interface Share {
  granteeId: string;
  granteeName: string;
  allowsEdit: boolean;
  expiresAt: string | null;
}

export const sharedActions = ({ allowsEdit }: Pick<Share, "allowsEdit">): ("VIEW" | "EDIT")[] =>
  allowsEdit ? ["VIEW", "EDIT"] : ["VIEW"];

/** The record's shares that have not ended, oldest first. */
export function sharesInForce({ store, entity, id }: VisibleRecord): Promise<Share[]> {
  return store.batched(entity, "shares", id, async (ids) => {
    const row = tableRow(entity);
    const rows = await store.db.query<Share & { parentId: string }>(sql`
      select * from (
        select t.id as "parentId", g.id as "granteeId", ${partyNameSql(raw("g.id"))} as "granteeName", g.position,
          (t.ambit__share_terms -> g.id::text -> 'edit' = 'true') is true as "allowsEdit",
          (t.ambit__share_terms -> g.id::text ->> 'expiresAt')::timestamptz as "expiresAt"
        from ${row.table}, unnest(${share.granteesSql(row, NO_RULES)}) with ordinality g(id, position)
        where t.id = any(${uuids(ids)})) shares
      where "granteeName" is not null order by position`);
    return groupedBy(ids, rows);
  });
}

/**
 * Adds a share to a locked record, or replaces the one with the same grantee. `others` are its shares in force, so
 * those that have ended are cleared away at the same time.
 */
export async function storeShare(
  writer: Writer,
  record: VisibleRecord,
  others: readonly Share[],
  given: Omit<Share, "granteeName">,
): Promise<void> {
  const shares = new Map([...others, given].map((each) => [each.granteeId, each]));
  const terms: ShareTerms = {};
  for (const { granteeId, allowsEdit, expiresAt } of shares.values()) {
    if (allowsEdit || expiresAt)
      terms[granteeId] = { edit: allowsEdit || undefined, expiresAt: expiresAt ?? undefined };
  }
  await updateAll(writer, record.entity, {
    set: sql`shared_with = ${uuids([...shares.keys()])}, ambit__share_terms = nullif(${jsonb(terms)}, '{}')`,
    where: sql`t.id = ${uuid(record.id)}`,
    kind: "SHARED",
    details: {
      granteeId: given.granteeId,
      actions: sharedActions(given),
      expiresAt: given.expiresAt,
      // A live event must tell whether this share opened the record, whatever has been shared or unshared since.
      sharedWith: others.map(({ granteeId }) => granteeId),
    },
  });
}

export function dropShare(writer: Writer, record: VisibleRecord, granteeId: string): Promise<void> {
  return dropShares(writer, record.entity, granteeId, sql`t.id = ${uuid(record.id)}`);
}

/** The records must be locked. Shares that have ended are cleared away too, without a history entry. */
export async function dropAllShares(writer: Writer, entity: Entity, records: readonly VisibleRecord[]): Promise<void> {
  if (!isShareable(entity)) return;
  const shares = await Promise.all(records.map(sharesInForce));
  await writer.db.query(sql`
    update ${identifier(entity.table)} set shared_with = null, ambit__share_terms = null
    where id = any(${uuids(records.map(({ id }) => id))}) and shared_with is not null`);
  for (const [index, record] of records.entries()) {
    for (const { granteeId } of shares[index] ?? []) {
      writer.changed(entryAbout(record, "UNSHARED", { details: { granteeId } }));
    }
  }
}

/** Ends every share and sharing rule with a user, unit or team that is being deleted. */
export async function dropSharesWith(writer: Writer, granteeId: string): Promise<void> {
  await dropRulesOf(writer, granteeId);
  for (const entity of writer.viewer.catalog.entities.filter(isShareable))
    await dropShares(writer, entity, granteeId, TRUE);
}

/** A share that has already ended is left alone, since its history entry would send the former grantee an event. */
async function dropShares(writer: Writer, entity: Entity, granteeId: string, where: Sql): Promise<void> {
  const grantee = uuid(granteeId);
  await updateAll(writer, entity, {
    set: sql`shared_with = nullif(array_remove(t.shared_with, ${grantee}), '{}'),
      ambit__share_terms = nullif(t.ambit__share_terms - ${grantee}::text, '{}')`,
    where: and(where, share.grantedToSql(tableRow(entity), sql`array[${grantee}]`, NO_RULES)),
    kind: "UNSHARED",
    details: { granteeId },
  });
}
