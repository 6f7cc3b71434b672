import { gainByNarrowing } from "../../../access/narrowing.js";
import { type Sql, sql } from "../../../database/sql.js";
import type { Authenticate } from "../../../graphql/context.js";
import { hashSecret, secretLookup } from "../logins/secrets.js";
import type { Records } from "../../../records/records.js";
import type { Principal } from "../../../records/viewer/viewer.js";
import { VERSION_COLUMNS } from "../../../records/viewer/viewers.js";
import { type Positioned, positionColumn, readPosition } from "../logins/read-position.js";

export const KEY_PREFIX = "ambit_key_";

interface KeyRow extends Principal, Positioned {
  expiresAt: string;
  isNarrowed: boolean;
}

/** Checks the key and reads the cache versions in one statement, as `tokenAuthenticator` does for a token. */
export function keyAuthenticator(records: Records): Authenticate {
  const lookUp = secretLookup<KeyRow>(
    records.database,
    (hash) => sql`
      select k.user_id as "userId", k.organization_id as "organizationId", k.role_ids as "roleIds",
        json_build_object('id', k.id, 'name', k.name) as "apiKey",
        true as "isConfined", k.expires_at as "expiresAt", ${VERSION_COLUMNS}, ${positionColumn(records)},
        exists (select from user_roles where user_id = k.user_id and role_id <> all(k.role_ids)) as "isNarrowed"
      from api_keys k, access_state
      where k.hash = ${hash} and k.expires_at > now()`,
  );
  return async (secret) => {
    const key = await lookUp(secret);
    const viewer = key && (await records.viewer(key, key));
    if (!viewer) return null;
    if (key.isNarrowed) {
      // The user may have been restricted since the key was issued, by a role that the key lacks.
      const user = await records.viewer({ userId: key.userId, organizationId: key.organizationId }, key);
      if (!user || gainByNarrowing(viewer.policy, user.policy, viewer.catalog)) return null;
    }
    const lockCredential = (): Sql => sql`select from api_keys where hash = ${hashSecret(secret)} for key share`;
    return { viewer, loginId: null, expiresAt: key.expiresAt, position: readPosition(key, viewer), lockCredential };
  };
}
