import { one } from "../../../database/database.js";
import { sql, uuid } from "../../../database/sql.js";
import { AmbitError, badInput, forbidden } from "../../../errors.js";
import type { Records } from "../../../records/records.js";
import type { Principal } from "../../../records/viewer/viewer.js";
import { entryAbout, writeHistory } from "../../../records/writes/history.js";
import type { Writer } from "../../../records/writes/writer.js";
import { endLogins, storePassword } from "../../directory/passwords.js";
import { lockForCredentials } from "../../directory/users.js";
import { hashSecret, newSecret } from "./secrets.js";

export interface PasswordLink {
  secret: string;
  expiresAt: string;
}

/** Replaces the user's earlier link. The caller must hold the directory lock. */
export async function createPasswordLink(writer: Writer, userId: string, seconds: number): Promise<PasswordLink> {
  const { db, viewer } = writer;
  // The link would keep working after the key is revoked.
  if (viewer.isConfined) throw forbidden("An API key cannot hand out password links. Log in to do this.");
  const user = await lockForCredentials(writer, userId, "MANAGE_PASSWORDS");
  const secret = newSecret("ambit_link_");
  await db.query(sql`delete from ambit__password_links where user_id = ${uuid(user.id)}`);
  const [link] = await db.query<{ expiresAt: string }>(sql`
    insert into ambit__password_links (user_id, hash, issuer_id, issuer_organization_id, expires_at)
    select id, ${hashSecret(secret)}, ${uuid(viewer.userId)}, ${uuid(viewer.organizationId)},
      now() + make_interval(secs => ${seconds})
    from users where id = ${uuid(user.id)} and enabled
    returning expires_at as "expiresAt"`);
  if (!link) throw badInput("id", "This user is disabled. Enable them first.");
  writer.changed(entryAbout(user, "PASSWORD_LINK_CREATED"));
  return { secret, ...link };
}

const ISSUER_REFUSED = ["UNAUTHENTICATED", "FORBIDDEN", "NOT_FOUND"];

/**
 * Uses up the link, and gives the username. The issuer may have kept a copy, so the link works only while they could
 * set this password themselves. Otherwise they could wait for the user's promotion, and then take over the account.
 */
export async function setPasswordWithLink(records: Records, secret: string, password: string): Promise<string> {
  const ended = badInput("secret", "This link has been used, has expired or was withdrawn. Ask for a new one.");
  const link = sql`ambit__password_links where hash = ${hashSecret(secret)} and expires_at > now()`;
  // This comes before the directory lock, so that callers without a link cannot hold up administrators.
  const [issuer] = await records.database.query<Principal>(
    sql`select issuer_id as "userId", issuer_organization_id as "organizationId" from ${link}`,
  );
  if (!issuer) throw ended;
  try {
    return await records.administer(issuer, async (writer) => {
      const { db } = writer;
      const [used] = await db.query<{ userId: string }>(sql`delete from ${link} returning user_id as "userId"`);
      if (!used) throw ended;
      const user = await lockForCredentials(writer, used.userId, "MANAGE_PASSWORDS");
      await storePassword(db, user.id, password, "password");
      await endLogins(db, user.id);
      // Nobody knows who holds the link, so the entry names no actor.
      await writeHistory(db, null, [entryAbout(user, "PASSWORD_CHANGED")]);
      const named = db.query<{ username: string }>(sql`select username from users where id = ${uuid(user.id)}`);
      return (await one(named)).username;
    });
  } catch (error) {
    // The reason would tell the link's holder about the issuer's rights.
    throw error instanceof AmbitError && ISSUER_REFUSED.includes(error.code) ? ended : error;
  }
}
