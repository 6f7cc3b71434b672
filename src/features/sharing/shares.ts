import type { Action } from "../../access/permissions.js";
import { levelOf, upTo } from "../../access/scope.js";
import { one, type Queryable } from "../../database/database.js";
import { or, sql, uuid } from "../../database/sql.js";
import { badInput, forbidden, limitExceeded, notFound } from "../../errors.js";
import { isShareable } from "../../records/entities/entity.js";
import { isId } from "../../records/ids.js";
import { belongsSql } from "../../records/sql/names.js";
import type { Store } from "../../records/store.js";
import { parseTyped } from "../../records/values.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { dropShare, type Share, sharesInForce, storeShare } from "../../records/writes/shares.js";
import { requireAction, type Writer } from "../../records/writes/writer.js";
import { requireNoGainByShare } from "./own-gain.js";

const MAX_SHARES = 1000;

/** What is left out stays as it is. A new share then gives View, and has no end. */
export interface ShareOptions {
  actions?: readonly Action[] | null;
  /** Null takes the end away. */
  expiresAt?: string | null;
}

/** Empty without Share on the record. */
export const sharesOf = (record: VisibleRecord): Promise<Share[]> | Share[] =>
  record.can("SHARE") ? sharesInForce(record) : [];

/** Like an owner, a grantee need not be viewable. Sharing twice on the same terms changes nothing. */
export async function shareRecord(
  writer: Writer,
  id: string,
  granteeId: string,
  options: ShareOptions = {},
): Promise<void> {
  const record = await writer.store.lock(id);
  requireShareable(record, "id");
  await requireGrantee(record.store, record.organizationId, granteeId);
  const shares = await sharesInForce(record);
  const old = shares.find((share) => share.granteeId === granteeId);
  const allowsEdit = options.actions ? includesEdit(options.actions) : (old?.allowsEdit ?? false);
  const expiresAt =
    options.expiresAt === undefined ? (old?.expiresAt ?? null) : await checkedEnd(writer.db, options.expiresAt);
  if (old?.allowsEdit === allowsEdit && old.expiresAt === expiresAt) return;
  if (allowsEdit) requireEditByLevel(record);
  await requireNoGainByShare(record, granteeId, allowsEdit);
  if (!old && shares.length >= MAX_SHARES) {
    throw limitExceeded(`A record can have at most ${MAX_SHARES} shares. Share it with a team instead.`, "granteeId");
  }
  await storeShare(writer, record, shares, { granteeId, allowsEdit, expiresAt });
}

/** Ending a share that does not exist changes nothing. */
export async function unshareRecord(writer: Writer, id: string, granteeId: string): Promise<void> {
  const record = await writer.store.lock(id);
  requireShareable(record, "id");
  if (!isId(granteeId)) throw notFound("grantee", "granteeId");
  await dropShare(writer, record, granteeId);
}

/** `argument` is where the caller gave the record's id. */
export function requireShareable(record: VisibleRecord, argument: string): void {
  if (!isShareable(record.entity)) throw badInput(argument, `${record.entity.name} records cannot be shared.`);
  requireAction(record, "SHARE");
}

/** Checks the actions that a caller wants to share. Edit always brings View with it. */
export function includesEdit(actions: readonly Action[]): boolean {
  if (actions.length > 0 && actions.every((action) => action === "VIEW" || action === "EDIT")) {
    return actions.includes("EDIT");
  }
  throw badInput("actions", "A share gives VIEW, or VIEW and EDIT.");
}

/** Checks an end against the database's clock, which is the one that ends shares. Gives it as it will be read back. */
export async function checkedEnd(db: Queryable, expiresAt: string | null): Promise<string | null> {
  if (expiresAt === null) return null;
  const [future] = await db.query<{ moment: string }>(sql`
    select moment from cast(${parseTyped("DATETIME", expiresAt, "expiresAt")} as timestamptz) moment
    where moment > statement_timestamp()`);
  if (!future) throw badInput("expiresAt", "expiresAt must be in the future.");
  return future.moment;
}

/** An Edit that was itself shared cannot be passed on. */
function requireEditByLevel(record: VisibleRecord): void {
  const { store, entity } = record;
  if (record.isWithin(upTo(levelOf(store.viewer.policy.granted(entity, "EDIT"))))) return;
  throw forbidden(`Sharing this ${entity.name} with Edit takes an Edit level that reaches it.`, "actions");
}

export async function requireGrantee(store: Store, organizationId: string | null, granteeId: string): Promise<void> {
  if (granteeId === organizationId) return;
  const [grantee, organization] = [uuid(isId(granteeId) ? granteeId : null), uuid(organizationId)];
  const belongs = or(
    sql`exists (select from memberships where user_id = ${grantee} and organization_id = ${organization})`,
    sql`exists (select from ambit__teams where id = ${grantee} and organization_id = ${organization})`,
    belongsSql("BUSINESS_UNIT", grantee, organization),
  );
  if ((await one(store.db.query<{ belongs: boolean }>(sql`select ${belongs} as belongs`))).belongs) return;
  if (!(await store.find(granteeId))) throw notFound("grantee", "granteeId");
  throw badInput("granteeId", "Share with the record's organization, or with one of its units, teams or members.");
}
