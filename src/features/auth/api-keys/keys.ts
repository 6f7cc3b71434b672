import { and, raw, type Sql, sql, TRUE, uuid } from "../../../database/sql.js";
import { User } from "../../directory/entities/user.js";
import { lockForCredentials } from "../../directory/users.js";
import { requireCapability } from "../../../records/capabilities.js";
import { notFound } from "../../../errors.js";
import { isId } from "../../../records/ids.js";
import { sqlConnection } from "../../../records/paging/sql-connection.js";
import type { Connection, PageArgs } from "../../../records/paging/window.js";
import type { SortKey } from "../../../records/sql/keyset.js";
import { tableRow } from "../../../records/sql/row.js";
import type { Store } from "../../../records/store.js";
import type { VisibleRecord } from "../../../records/visible-record.js";
import { entryAbout, type HistoryEntry } from "../../../records/writes/history.js";
import type { Writer } from "../../../records/writes/writer.js";

export interface KeyRow {
  id: string;
  name: string;
  endsWith: string;
  userId: string;
  organizationId: string;
  /** Those of the key's roles that its user still holds. */
  roleIds: string[];
  createdAt: string;
  expiresAt: string;
}

/** A key as one viewer sees it. */
export interface ApiKey extends KeyRow {
  store: Store;
}

export const KEY_COLUMNS = raw(`
  k.id, k.name, k.ends_with as "endsWith", k.user_id as "userId", k.organization_id as "organizationId",
  array(select role_id from user_roles where user_id = k.user_id and role_id = any(k.role_ids) order by 1) as "roleIds",
  k.created_at as "createdAt", k.expires_at as "expiresAt"`);

const NEWEST_FIRST: SortKey[] = [
  { name: "createdAt", value: raw("k.created_at"), type: "DATETIME", nullable: false, descending: true },
  { name: "id", value: raw("k.id"), type: "REFERENCE", nullable: false, descending: true },
];

/** A key reveals that its user is a member of an organization, so both of those must be viewable. */
function visibleKeys({ accessSql, viewer }: Store): Sql {
  const viewable = (entity: string, id: string): Sql => {
    const row = tableRow(viewer.catalog.entity(entity));
    return sql`exists (select from ${row.table} where ${row.id} = ${raw(id)} and ${accessSql.viewable(row, "few")})`;
  };
  return and(viewable("User", "k.user_id"), viewable("Organization", "k.organization_id"));
}

export function listKeys(store: Store, userId: string | null | undefined, args: PageArgs): Connection<ApiKey> {
  const ofUser = userId == null ? TRUE : sql`k.user_id = ${uuid(isId(userId) ? userId : null)}`;
  const where = and(ofUser, visibleKeys(store));
  const list = { name: "apiKeys", select: KEY_COLUMNS, from: raw("api_keys k"), where, keys: NEWEST_FIRST };
  const rows = sqlConnection<KeyRow>(store.db, list, args, store.limits);
  return {
    ...rows,
    page: async () => {
      const page = await rows.page();
      return { ...page, nodes: page.nodes.map((row) => ({ ...row, store })) };
    },
  };
}

export function historyDetails({ id, name, organizationId }: KeyRow): HistoryEntry["details"] {
  return { apiKeyId: id, apiKeyName: name, organizationId };
}

/** Locks the user whose keys are being changed. For their own keys, a logged-in user needs only MANAGE_API_KEYS. */
export function lockKeyHolder(writer: Writer, userId: string): Promise<VisibleRecord> {
  const { viewer, store } = writer;
  if (userId !== viewer.userId || viewer.isConfined) return lockForCredentials(writer, userId, "MANAGE_API_KEYS");
  requireCapability(viewer, "MANAGE_API_KEYS");
  return store.lock(userId, User);
}

/** The caller must hold the directory lock. */
export async function revokeKey(writer: Writer, id: string): Promise<void> {
  const [key] = await writer.db.query<KeyRow>(
    sql`select ${KEY_COLUMNS} from api_keys k where k.id = ${uuid(isId(id) ? id : null)} and ${visibleKeys(writer.store)}`,
  );
  if (!key) throw notFound("API key", "id");
  const user = await lockKeyHolder(writer, key.userId);
  await writer.db.query(sql`delete from api_keys where id = ${uuid(id)}`);
  writer.changed(entryAbout(user, "API_KEY_REVOKED", { details: historyDetails(key) }));
}
