import { one, type Queryable } from "../database/database.js";
import { sql, uuid } from "../database/sql.js";
import type { Session } from "../graphql/context.js";
import { AmbitError, badInput, forbidden, unauthenticated } from "../records/errors.js";
import { isId } from "../records/ids.js";
import type { Records } from "../records/records.js";
import type { Viewer } from "../records/viewer/viewer.js";
import { type HistoryEntry, type HistoryKind, writeHistory } from "../records/writes/history.js";
import type { IdentityConfig } from "./config.js";
import { endLogins, storePassword, verifyPassword } from "./passwords.js";
import { issueToken } from "./tokens.js";

export interface Credentials {
  username: string;
  password: string;
  organizationId?: string | null;
}

export interface Login {
  token: string;
  expiresAt: string;
  viewer: Viewer;
}

const about = (userId: string, kind: HistoryKind, details?: HistoryEntry["details"]): HistoryEntry => {
  return { kind, entity: "User", recordId: userId, details };
};

const refused = (): AmbitError => new AmbitError("UNAUTHENTICATED", "Wrong username, password or organization.");

export class Logins {
  constructor(
    private readonly records: Records,
    private readonly config: IdentityConfig,
  ) {}

  async login({ username, password, organizationId }: Credentials, address: string): Promise<Login> {
    const { database } = this.records;
    const [user] = await database.query<{ id: string; hash: string | null }>(sql`
      select u.id, p.hash from users u left join passwords p on p.user_id = u.id
      where lower(u.username) = lower(${username})`);
    const isRight = await verifyPassword(user?.hash, password);
    const viewer = user && isRight ? await this.viewerIn(user.id, organizationId) : null;
    if (!user || !viewer) {
      // An unknown name is not noted: it may be a password typed into the wrong box.
      const details = { address };
      await writeHistory(database, null, [
        user ? about(user.id, "LOGIN_FAILED", details) : { kind: "LOGIN_FAILED", details },
      ]);
      throw refused();
    }
    return database.transaction(async (db) => {
      // A password change at the same moment must either end this login or refuse it.
      const current = sql`select from passwords where user_id = ${uuid(user.id)} and hash = ${user.hash} for share`;
      if ((await db.query(current)).length === 0) throw refused();
      return this.start(db, viewer, { address });
    });
  }

  /** The old token stays valid, and the new one ends with it. */
  async switchOrganization(session: Session, organizationId: string): Promise<Login> {
    const loginId = requireLogin(session);
    const viewer = await this.viewerIn(session.viewer.userId, organizationId);
    if (!viewer) throw forbidden("You can switch only to an enabled organization that you are a member of.");
    return this.records.write(viewer, async (writer) => {
      const alive = await writer.db.query(sql`select from logins where id = ${uuid(loginId)} for key share`);
      if (alive.length === 0) throw unauthenticated();
      writer.changed(about(viewer.userId, "LOGIN", { switchedFromOrganizationId: session.viewer.organizationId }));
      return { viewer, expiresAt: session.expiresAt, token: await issueToken(writer.db, loginId, organizationId) };
    });
  }

  logout(session: Session): Promise<void> {
    return this.records.write(session.viewer, async (writer) => {
      await writer.db.query(sql`delete from logins where id = ${uuid(requireLogin(session))}`);
      writer.changed(about(session.viewer.userId, "LOGOUT"));
    });
  }

  changePassword(session: Session, currentPassword: string, newPassword: string): Promise<void> {
    const { userId } = session.viewer;
    const loginId = requireLogin(session);
    return this.records.write(session.viewer, async (writer) => {
      const [stored] = await writer.db.query<{ hash: string }>(
        sql`select hash from passwords where user_id = ${uuid(userId)} for update`,
      );
      if (!(await verifyPassword(stored?.hash, currentPassword))) {
        throw badInput("currentPassword", "That is not your current password.");
      }
      await storePassword(writer.db, userId, newPassword, "newPassword");
      await endLogins(writer.db, userId, loginId);
      writer.changed(about(userId, "PASSWORD_CHANGED"));
    });
  }

  /** With no organization named: the one that the user's record lives in, or else the oldest membership. */
  private async viewerIn(userId: string, named: string | null | undefined): Promise<Viewer | null> {
    if (named != null) return isId(named) ? this.records.viewer({ userId, organizationId: named }) : null;
    const [first] = await this.records.database.query<{ id: string }>(sql`
      select o.id from memberships m
      join users u on u.id = m.user_id join organizations o on o.id = m.organization_id and o.enabled
      where m.user_id = ${uuid(userId)} order by o.id = u.organization_id desc, m.created_at, o.id limit 1`);
    return first ? this.records.viewer({ userId, organizationId: first.id }) : null;
  }

  private async start(db: Queryable, viewer: Viewer, details: HistoryEntry["details"]): Promise<Login> {
    const user = uuid(viewer.userId);
    await db.query(sql`delete from logins where user_id = ${user} and expires_at <= now()`);
    const { id, expiresAt } = await one(
      db.query<{ id: string; expiresAt: string }>(sql`
        insert into logins (user_id, expires_at) values (${user}, now() + make_interval(secs => ${this.config.AMBIT_LOGIN_SECONDS}))
        returning id, expires_at as "expiresAt"`),
    );
    await writeHistory(db, viewer, [about(viewer.userId, "LOGIN", details)]);
    return { viewer, expiresAt, token: await issueToken(db, id, viewer.organizationId) };
  }
}

function requireLogin({ loginId }: Session): string {
  if (loginId === null) throw forbidden("This takes a login. An API key cannot do it.");
  return loginId;
}
