import type { Queryable } from "../../database/database.js";
import { jsonb, type Sql, sql, uuid } from "../../database/sql.js";
import type { Viewer } from "../viewer/viewer.js";
import type { VisibleRecord } from "../visible-record.js";

export type HistoryKind =
  | "CREATED"
  | "UPDATED"
  | "DELETED"
  | "RESTORED"
  | "PURGED"
  | "ASSIGNED"
  | "SHARED"
  | "UNSHARED"
  | "TRANSITIONED"
  | "PASSWORD_CHANGED"
  | "PASSWORD_LINK_CREATED"
  | "DEFINITION_CHANGED"
  | "SHARING_RULE_CHANGED"
  | "API_KEY_CREATED"
  | "API_KEY_REVOKED"
  | "IDENTITY_LINKED"
  | "IDENTITY_UNLINKED"
  | "LOGIN"
  | "LOGIN_FAILED"
  | "LOGOUT"
  | "VIEWED_AS"
  | "REFUSED";

/** Old and new values, by a field's key, a link's name, `ownerId`, or the name of a role's list. */
export type Changes = Record<string, [old: unknown, new: unknown]>;

export interface HistoryEntry {
  kind: HistoryKind;
  /** The entity's key. */
  entity?: string;
  recordId?: string;
  /** Where the record stood after the change or, once deleted, last. */
  organizationId?: string | null;
  ownerId?: string | null;
  changes?: Changes;
  /** Whatever else the kind needs. Never a field's value, a password or a token. */
  details?: Record<string, unknown>;
}

/** Null where nobody is logged in: a failed login, or the command line. */
export type Actor = Pick<Viewer, "userId" | "username" | "organizationId" | "apiKey" | "viewedBy"> | null;

export function entryAbout(record: VisibleRecord, kind: HistoryKind, rest?: Partial<HistoryEntry>): HistoryEntry {
  const { entity, id, organizationId, ownerId } = record;
  return { kind, entity: entity.key, recordId: id, organizationId, ownerId, ...rest };
}

/** An insert of the entries that `source` selects: kind, entity, record, organization, owner, changes, details. */
export function insertHistorySql(actor: Actor, source: Sql): Sql {
  // What is tried while viewing as a user is never that user's doing.
  const user = actor?.viewedBy ?? actor;
  return sql`
    insert into history (actor_id, actor_name, actor_organization_id, actor_api_key_id, actor_api_key_name,
      kind, entity, record_id, organization_id, owner_id, changes, details)
    select ${uuid(user?.userId ?? null)}, ${user?.username ?? null}::text, ${uuid(actor?.organizationId ?? null)},
      ${uuid(actor?.apiKey?.id ?? null)}, ${actor?.apiKey?.name ?? null}::text, e.*
    from (${source}) e`;
}

export function historySql(actor: Actor, entries: readonly HistoryEntry[]): Sql {
  const source = sql`select * from jsonb_to_recordset(${jsonb(entries)}) as entry(
    kind text, entity text, "recordId" uuid, "organizationId" uuid, "ownerId" uuid, changes jsonb, details jsonb)`;
  return insertHistorySql(actor, source);
}

export async function writeHistory(db: Queryable, actor: Actor, entries: readonly HistoryEntry[]): Promise<void> {
  if (entries.length > 0) await db.query(historySql(actor, entries), { prepare: true });
}
