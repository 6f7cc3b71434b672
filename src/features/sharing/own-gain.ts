// A share or a rule that names the caller must not give them more than they hold. That could happen in two ways. Their
// level on the record's children may be lower than on the record. Or one of their roles restricts a field, and another,
// which does not mention it, would open it on a shared record.

import { policyIn, shareableScopes } from "../../access/delegation.js";
import type { Policy } from "../../access/policy.js";
import { allows, type Relationship, type Scope } from "../../access/scope.js";
import { one } from "../../database/database.js";
import { sql, uuid } from "../../database/sql.js";
import { forbidden } from "../../errors.js";
import { editShare, share } from "../../records/grants/share.js";
import { Store } from "../../records/store.js";
import { loadViewer } from "../../records/viewer/load-viewer.js";
import type { VisibleRecord } from "../../records/visible-record.js";

/**
 * The stores of those who must not gain: the caller and, for an API key that leaves out some roles, its user with all of
 * them. A grant to the key's user counts for their logins too.
 */
export async function callerAndUser(store: Store): Promise<Store[]> {
  const { db, viewer, settings } = store;
  const { userId, organizationId, roleIds, roles, catalog } = viewer;
  const user = roleIds && (await loadViewer(db, { userId, organizationId }, catalog));
  return user && user.roles.length > roles.length ? [store, new Store(db, user, settings)] : [store];
}

/** The caller's policy in that organization, if a grant to this grantee would count for them. */
export async function policyAsGrantee(
  { db, viewer }: Store,
  organizationId: string | null,
  granteeId: string,
): Promise<Policy | undefined> {
  const [user, grantee] = [uuid(viewer.userId), uuid(granteeId)];
  const { isGlobal, isGrantee } = await one(
    db.query<{ isGlobal: boolean; isGrantee: boolean }>(sql`
      select o.is_global as "isGlobal", exists (
        select from memberships where user_id = ${user} and organization_id = o.id and ${grantee} in (user_id, o.id)
        union all select from user_units where user_id = ${user} and unit_id = ${grantee}
        union all select from ambit__team_members where user_id = ${user} and team_id = ${grantee}) as "isGrantee"
      from organizations o where o.id = ${uuid(organizationId)}`),
  );
  return isGrantee ? policyIn(viewer.roles, organizationId, isGlobal) : undefined;
}

/**
 * Refuses a share that would open the record's children to the caller, or let them edit more of the record. What a
 * share for View shows of the record itself is not compared, because such a share requires only Share.
 */
export async function requireNoGainByShare(
  record: VisibleRecord,
  granteeId: string,
  allowsEdit: boolean,
): Promise<void> {
  if (!allowsEdit && record.store.viewer.catalog.childrenOf(record.entity).length === 0) return;
  for (const store of await callerAndUser(record.store)) {
    const seen = store === record.store ? record : await store.find(record.id);
    if (seen) await refuseGain(seen, granteeId, allowsEdit);
  }
}

async function refuseGain(record: VisibleRecord, granteeId: string, allowsEdit: boolean): Promise<void> {
  const { store, entity } = record;
  if (store.viewer.policy.isAdministrator) return;
  const children = store.viewer.catalog.childrenOf(entity);
  const policy = await policyAsGrantee(store, record.organizationId, granteeId);
  if (!policy) return;
  const before = heldForGood(record);
  const after = { ...before, kinds: [...before.kinds, share.name, ...(allowsEdit ? [editShare.name] : [])] };
  const gains = (scope: Scope): boolean => allows(scope, after) && !allows(scope, before);
  const gained =
    allowsEdit && shareableScopes(policy, entity, ["EDIT"]).some(gains)
      ? entity
      : children.find((child) => shareableScopes(policy, child).some(gains));
  if (!gained) return;
  const message = `This share would give you more on ${gained.name} than your levels do. Ask someone else to make it.`;
  throw forbidden(message, "granteeId");
}

/** The record's level, with the Views that have no end. In another organization these are unknown, so none is assumed. */
function heldForGood({ store, entity, organizationId, relationship: { level, kinds } }: VisibleRecord): Relationship {
  if (organizationId !== store.viewer.organizationId) return { level: "ORGANIZATION", kinds: [] };
  const lasting = entity.grantKinds.filter(({ lastingKind }) => lastingKind && kinds.includes(lastingKind));
  return { level, kinds: lasting.map(({ name }) => name) };
}
