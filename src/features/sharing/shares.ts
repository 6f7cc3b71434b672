import { one } from "../../database/database.js";
import { identifier, or, raw, type Sql, sql, TRUE, uuid, uuids } from "../../database/sql.js";
import { type Entity, isShareable } from "../../records/entities/entity.js";
import { badInput, limitExceeded, notFound } from "../../errors.js";
import { isId } from "../../records/ids.js";
import { groupedBy } from "../../records/lists/grouped.js";
import { belongsSql, partyNameSql } from "../../records/sql/names.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { updateAll } from "../../records/writes/update-all.js";
import { requireAction, type Writer } from "../../records/writes/writer.js";

// A record stores its grantees in its own row. Lists therefore need no join to check shares, and locking the row also
// locks its shares.

export interface Share {
  granteeId: string;
  granteeName: string;
}

const MAX_SHARES = 1000;

/** Lists the record's shares. The list is empty if the viewer lacks the Share permission on the record. */
export function sharesOf(record: VisibleRecord): Promise<Share[]> | Share[] {
  const { store, entity } = record;
  if (!record.can("SHARE")) return [];
  return store.batched(entity, "shares", record.id, async (ids) => {
    const rows = await store.db.query<Share & { parentId: string }>(sql`
      select * from (
        select t.id as "parentId", g.id as "granteeId", ${partyNameSql(raw("g.id"))} as "granteeName", g.position
        from ${identifier(entity.table)} t, unnest(t.shared_with) with ordinality g(id, position)
        where t.id = any(${uuids(ids)})) shares
      where "granteeName" is not null order by position`);
    return groupedBy(ids, rows);
  });
}

/** The caller need not be able to view the grantee, just as with a new owner. Sharing twice changes nothing. */
export async function shareRecord(writer: Writer, id: string, granteeId: string): Promise<void> {
  const record = await lockForSharing(writer, id);
  await requireGrantee(record, granteeId);
  const shares = await sharesOf(record);
  if (shares.some((share) => share.granteeId === granteeId)) return;
  if (shares.length >= MAX_SHARES) {
    throw limitExceeded(`A record can have at most ${MAX_SHARES} shares. Share it with a unit instead.`, "granteeId");
  }
  await updateAll(writer, record.entity, {
    set: sql`shared_with = array_append(t.shared_with, ${uuid(granteeId)})`,
    where: sql`t.id = ${uuid(id)}`,
    kind: "SHARED",
    // Subscriptions need the earlier grantees to tell whether this share is what made the record visible, even if the
    // shares have changed again since.
    details: { granteeId, sharedWith: shares.map((share) => share.granteeId) },
  });
}

/** Ending a share that does not exist changes nothing. */
export async function unshareRecord(writer: Writer, id: string, granteeId: string): Promise<void> {
  const record = await lockForSharing(writer, id);
  if (!isId(granteeId)) throw notFound("grantee", "granteeId");
  await dropShares(writer, record.entity, granteeId, sql`t.id = ${uuid(id)}`);
}

/** Ends every share with a user or business unit that is being deleted. */
export async function dropSharesWith(writer: Writer, granteeId: string): Promise<void> {
  for (const entity of writer.viewer.catalog.entities.filter(isShareable))
    await dropShares(writer, entity, granteeId, TRUE);
}

async function dropShares(writer: Writer, entity: Entity, granteeId: string, where: Sql): Promise<void> {
  await updateAll(writer, entity, {
    set: sql`shared_with = nullif(array_remove(t.shared_with, ${uuid(granteeId)}), '{}')`,
    where: sql`${where} and t.shared_with && array[${uuid(granteeId)}]`,
    kind: "UNSHARED",
    details: { granteeId },
  });
}

async function lockForSharing({ store }: Writer, id: string): Promise<VisibleRecord> {
  const record = await store.lock(id);
  if (!isShareable(record.entity)) throw badInput("id", `${record.entity.name} records cannot be shared.`);
  requireAction(record, "SHARE");
  return record;
}

async function requireGrantee({ store, organizationId }: VisibleRecord, granteeId: string): Promise<void> {
  if (granteeId === organizationId) return;
  const [grantee, organization] = [uuid(isId(granteeId) ? granteeId : null), uuid(organizationId)];
  const isMember = sql`exists (select from memberships where user_id = ${grantee} and organization_id = ${organization})`;
  const belongs = or(isMember, belongsSql("BUSINESS_UNIT", grantee, organization));
  if ((await one(store.db.query<{ belongs: boolean }>(sql`select ${belongs} as belongs`))).belongs) return;
  if (!(await store.find(granteeId))) throw notFound("grantee", "granteeId");
  throw badInput("granteeId", "Share with the record's organization, one of its units, or one of its members.");
}
