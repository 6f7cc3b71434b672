import { raw, sql, uuid } from "../../../database/sql.js";
import { User } from "../../directory/entities/user.js";
import { lockForCredentials } from "../../directory/users.js";
import { isTrustedUrl } from "../logins/addresses.js";
import { endLogins } from "../../directory/passwords.js";
import { requireCapability } from "../../../records/capabilities.js";
import { badInput, conflict, notFound } from "../../../errors.js";
import { MAX_STRING_LENGTH } from "../../../records/limits.js";
import type { Store } from "../../../records/store.js";
import { entryAbout } from "../../../records/writes/history.js";
import type { Writer } from "../../../records/writes/writer.js";
import { isSubject } from "./id-token.js";

export interface Identity {
  issuer: string;
  subject: string;
}

export interface LinkedIdentity extends Identity {
  createdAt: string;
}

const COLUMNS = raw(`issuer, subject, created_at as "createdAt"`);

export async function linkedIdentities(store: Store, userId: string): Promise<LinkedIdentity[]> {
  if (userId !== store.viewer.userId) requireCapability(store.viewer, "MANAGE_PASSWORDS");
  if (!(await store.find(userId, User))) return [];
  return store.db.query(
    sql`select ${COLUMNS} from linked_identities where user_id = ${uuid(userId)} order by created_at`,
  );
}

/** Linking the same identity again changes nothing. The caller must hold the directory lock. */
export async function linkIdentity(
  writer: Writer,
  userId: string,
  { issuer, subject }: Identity,
): Promise<LinkedIdentity> {
  if (!isTrustedUrl(issuer) || issuer.length > MAX_STRING_LENGTH) {
    throw badInput("issuer", "issuer must be the provider's https URL, exactly as in its tokens.");
  }
  if (!isSubject(subject))
    throw badInput("subject", "subject must be the claim that names the account: 1 to 255 characters.");
  const user = await lockForCredentials(writer, userId, "MANAGE_PASSWORDS");
  const added = await writer.db.query(sql`
    insert into linked_identities (issuer, subject, user_id) values (${issuer}, ${subject}, ${uuid(userId)})
    on conflict do nothing returning 1`);
  const [link] = await writer.db.query<LinkedIdentity>(sql`
    select ${COLUMNS} from linked_identities
    where issuer = ${issuer} and subject = ${subject} and user_id = ${uuid(userId)}`);
  if (!link) throw conflict("This identity is linked to another user. Unlink it there first.", "subject");
  if (added.length > 0) writer.changed(entryAbout(user, "IDENTITY_LINKED", { details: { issuer, subject } }));
  return link;
}

/** Also ends all of the user's logins except `keptLoginId`. */
export async function unlinkIdentity(
  writer: Writer,
  userId: string,
  { issuer, subject }: Identity,
  keptLoginId: string | null,
): Promise<void> {
  const user = await lockForCredentials(writer, userId, "MANAGE_PASSWORDS");
  const removed = await writer.db.query(sql`
    delete from linked_identities
    where issuer = ${issuer} and subject = ${subject} and user_id = ${uuid(userId)} returning 1`);
  if (removed.length === 0) throw notFound("linked identity", "subject");
  await endLogins(writer.db, userId, keptLoginId);
  // Whoever signed in through that identity could otherwise come back with a password link that they made.
  await writer.db.query(sql`delete from ambit__password_links where issuer_id = ${uuid(userId)}`);
  writer.changed(entryAbout(user, "IDENTITY_UNLINKED", { details: { issuer, subject } }));
}
