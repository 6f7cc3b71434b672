import type { Queryable } from "../../../database/database.js";
import { type Sql, sql, uuid } from "../../../database/sql.js";
import type { Authenticate, Session } from "../../../graphql/context.js";
import type { Records } from "../../../records/records.js";
import type { Principal } from "../../../records/viewer/viewer.js";
import { VERSION_COLUMNS } from "../../../records/viewer/viewers.js";
import { type Positioned, positionColumn, readPosition } from "./read-position.js";
import { hashSecret, newSecret, secretLookup } from "./secrets.js";

export async function issueToken(db: Queryable, loginId: string, organizationId: string): Promise<string> {
  const token = newSecret("ambit_token_");
  await db.query(sql`
    insert into tokens (hash, login_id, organization_id)
    values (${hashSecret(token)}, ${uuid(loginId)}, ${uuid(organizationId)})`);
  return token;
}

/**
 * Every request with a token runs this statement, so it also reads the versions that tell whether caches are current.
 */
export function tokenAuthenticator(records: Records): Authenticate {
  const lookUp = secretLookup<Principal & Positioned & Pick<Session, "loginId" | "expiresAt">>(
    records.database,
    (hash) => sql`
      select l.user_id as "userId", t.organization_id as "organizationId", l.id as "loginId",
        l.expires_at as "expiresAt", ${VERSION_COLUMNS}, ${positionColumn(records)}
      from tokens t join logins l on l.id = t.login_id, access_state
      where t.hash = ${hash} and l.expires_at > now()`,
  );
  return async (token) => {
    const row = await lookUp(token);
    const viewer = row && (await records.viewer(row, row));
    if (!viewer) return null;
    const { loginId, expiresAt } = row;
    const lockCredential = (): Sql => sql`select from logins where id = ${uuid(loginId)} for key share`;
    return { viewer, loginId, expiresAt, position: readPosition(row, viewer), lockCredential };
  };
}
