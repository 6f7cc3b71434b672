import { sql, uuid } from "../../../database/sql.js";
import type { Database } from "../../../database/database.js";
import type { Login, Logins } from "../logins/logins.js";
import { AmbitError } from "../../../errors.js";
import type { Issuer } from "./issuer.js";
import { noteUnlinked } from "./unlinked.js";

export interface JwtCredentials {
  jwt: string;
  organizationId?: string | null;
}

const refused = (message: string): AmbitError => new AmbitError("UNAUTHENTICATED", message);

/** Turns the provider's token into an ordinary login. */
export class Exchange {
  constructor(
    private readonly db: Database,
    private readonly logins: Logins,
    private readonly issuer: Issuer | undefined,
  ) {}

  async login({ jwt, organizationId }: JwtCredentials, address: string): Promise<Login> {
    const { db, logins, issuer } = this;
    if (!issuer) throw refused("Single sign-on is not set up on this server. Log in by password.");
    const checked = await issuer.verify(jwt);
    if ("refusal" in checked) {
      await logins.noteFailure(undefined, address);
      throw refused(`The JWT was refused: ${checked.refusal}. Get a new one from the identity provider.`);
    }
    const linked = sql`select user_id as "userId" from linked_identities
      where issuer = ${issuer.url} and subject = ${checked.subject}`;
    const [link] = await db.query<{ userId: string }>(linked);
    const viewer = link && (await logins.viewerIn(link.userId, organizationId));
    const login = viewer && (await logins.start(viewer, address, sql`${linked} and user_id = ${uuid(viewer.userId)}`));
    if (login) return login;
    if (link) await logins.noteFailure(link.userId, address);
    else await noteUnlinked(db, { issuer: issuer.url, subject: checked.subject }, address);
    throw refused("This identity is linked to no user who may log in there. Ask an administrator.");
  }
}
