import { policyIn } from "../../../access/delegation.js";
import { countsIn } from "../../../access/permissions.js";
import { gainByNarrowing } from "../../../access/narrowing.js";
import { one } from "../../../database/database.js";
import { sql, uuid, uuids } from "../../../database/sql.js";
import { Organization } from "../../directory/entities/organization.js";
import { Role } from "../../directory/entities/role.js";
import { User } from "../../directory/entities/user.js";
import { hashSecret, newSecret } from "../logins/secrets.js";
import { badInput, forbidden, limitExceeded } from "../../../errors.js";
import { MAX_STRING_LENGTH } from "../../../records/limits.js";
import { parseTyped } from "../../../records/values.js";
import { loadViewer } from "../../../records/viewer/load-viewer.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import { entryAbout } from "../../../records/writes/history.js";
import { requireAction, type Writer } from "../../../records/writes/writer.js";
import { KEY_PREFIX } from "./authenticate.js";
import { historyDetails, KEY_COLUMNS, type KeyRow, lockKeyHolder } from "./keys.js";

export interface KeyInput {
  name: string;
  userId?: string | null;
  organizationId?: string | null;
  roleIds?: readonly string[] | null;
  expiresAt?: string | null;
}

const DEFAULT_DAYS = 90;
const DAY_MS = 24 * 60 * 60 * 1000;

/**
 * A key never has more permissions than its user, and `lockKeyHolder` checks that the user has no more than the caller.
 */
export async function issueKey(
  writer: Writer,
  input: KeyInput,
  maxDays: number,
): Promise<{ secret: string; key: KeyRow }> {
  const { db, store, viewer } = writer;
  // A key issued by another key would keep working after that one is revoked.
  if (viewer.isConfined) throw forbidden("An API key cannot issue keys. Log in to do this.");
  const name = nameOf(input);
  const expiresAt = expiryOf(input, maxDays);
  const { id: userId } = await store.require(input.userId ?? viewer.userId, User, "userId");
  const user = await lockKeyHolder(writer, userId);
  const organizationId = input.organizationId ?? viewer.organizationId;
  if (organizationId !== viewer.organizationId) {
    requireAction(await store.require(organizationId, Organization, "organizationId"), "EDIT", "organizationId");
  }
  const holder = await loadViewer(db, { userId, organizationId }, viewer.catalog);
  if (!holder) throw badInput("userId", "A key's user must be an enabled member of its enabled organization.");
  const roleIds = await rolesOf(writer, holder, input.roleIds);

  const secret = newSecret(KEY_PREFIX);
  const key = await one(
    db.query<KeyRow>(sql`
      insert into api_keys as k (hash, ends_with, name, user_id, organization_id, role_ids, expires_at)
      values (${hashSecret(secret)}, ${secret.slice(-4)}, ${name}, ${uuid(userId)}, ${uuid(organizationId)},
        ${uuids(roleIds)}, ${expiresAt})
      returning ${KEY_COLUMNS}`),
  );
  writer.changed(entryAbout(user, "API_KEY_CREATED", { details: historyDetails(key) }));
  return { secret, key };
}

function nameOf(input: KeyInput): string {
  const name = input.name.trim();
  if (name === "") throw badInput("name", "name is required. Say what the key is for.");
  if (name.length > MAX_STRING_LENGTH)
    throw limitExceeded(`name may hold at most ${MAX_STRING_LENGTH} characters.`, "name");
  return name;
}

function expiryOf({ expiresAt }: KeyInput, maxDays: number): string {
  const now = Date.now();
  if (expiresAt == null) return new Date(now + Math.min(DEFAULT_DAYS, maxDays) * DAY_MS).toISOString();
  const moment = String(parseTyped("DATETIME", expiresAt, "expiresAt"));
  const lifetime = Date.parse(moment) - now;
  if (lifetime > 0 && lifetime <= maxDays * DAY_MS) return moment;
  throw badInput("expiresAt", `expiresAt must lie in the future, and at most ${maxDays} days ahead.`);
}

/** The key's roles are fixed when it is issued, so promoting its user later cannot give it more than its issuer had. */
async function rolesOf({ store }: Writer, holder: Viewer, wanted: KeyInput["roleIds"]): Promise<string[]> {
  const held = holder.roles.filter((role) => countsIn(role, holder.organizationId));
  if (wanted == null) return held.map(({ id }) => id);
  await Promise.all(wanted.map((id) => store.require(id, Role, "roleIds")));
  const kept = held.filter(({ id }) => wanted.includes(id));
  if (kept.length < new Set(wanted).size) {
    throw badInput("roleIds", "A key can have only roles that its user holds, and that count in its organization.");
  }
  const narrowed = policyIn(kept, holder.organizationId, holder.inGlobalOrganization);
  const gain = gainByNarrowing(narrowed, holder.policy, holder.catalog);
  if (gain)
    throw forbidden(`The key would have ${gain}, which its user lacks. Keep the role that restricts it.`, "roleIds");
  return kept.map(({ id }) => id);
}
