import { one } from "../../../database/database.js";
import { type Sql, sql, uuid } from "../../../database/sql.js";
import type { Session } from "../../../graphql/context.js";
import { AmbitError, badInput, forbidden, unauthenticated } from "../../../errors.js";
import { isId } from "../../../records/ids.js";
import type { Records } from "../../../records/records.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import { type HistoryEntry, type HistoryKind, writeHistory } from "../../../records/writes/history.js";
import type { IdentityConfig } from "./config.js";
import { GuessLimit } from "./guess-limit.js";
import { endLogins, storePassword, verifyPassword } from "../../directory/passwords.js";
import { issueToken } from "./tokens.js";

export interface Credentials {
  username: string;
  password: string;
  organizationId?: string | null;
}

export interface PasswordChange {
  currentPassword: string;
  newPassword: string;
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
  private readonly limit: GuessLimit;

  constructor(
    private readonly records: Records,
    private readonly config: IdentityConfig,
  ) {
    this.limit = new GuessLimit(records.database, config);
  }

  async login({ username, password, organizationId }: Credentials, address: string): Promise<Login> {
    const [user] = await this.records.database.query<{ id: string; hash: string | null }>(sql`
      select u.id, p.hash from users u left join passwords p on p.user_id = u.id
      where lower(u.username) = lower(${username})`);
    // Every refusal counts as a wrong password. Otherwise the limit would reveal that a disabled user's was right.
    const viewer = await this.limit.attempt(username, address, async () =>
      (await verifyPassword(user?.hash, password)) && user ? this.viewerIn(user.id, organizationId) : null,
    );
    const login = user && viewer && (await this.start(viewer, address, storedPassword(user.id, user.hash)));
    if (login) return login;
    await this.noteFailure(user?.id, address);
    throw refused();
  }

  /** Issues another token for the same login. The old token stays valid, and both end when the login does. */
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

  async changePassword(
    session: Session,
    { currentPassword, newPassword }: PasswordChange,
    address: string,
  ): Promise<void> {
    const { userId, username } = session.viewer;
    const loginId = requireLogin(session);
    const [stored] = await this.records.database.query<{ hash: string }>(
      sql`select hash from passwords where user_id = ${uuid(userId)}`,
    );
    const wrong = badInput("currentPassword", "That is not your current password.");
    if (!(await this.limit.attempt(username, address, () => verifyPassword(stored?.hash, currentPassword)))) {
      const details = { operation: "changePassword", code: wrong.code, field: wrong.field };
      await writeHistory(this.records.database, session.viewer, [about(userId, "REFUSED", details)]);
      throw wrong;
    }
    await this.records.write(session.viewer, async (writer) => {
      if ((await writer.db.query(sql`${storedPassword(userId, stored?.hash)} for update`)).length === 0) throw wrong;
      // This waits for a password link that another login is making, so that the new password ends that link too.
      await endLogins(writer.db, userId, loginId);
      await storePassword(writer.db, userId, newPassword, "newPassword");
      writer.changed(about(userId, "PASSWORD_CHANGED"));
    });
  }

  /**
   * Loads the user's viewer in the named organization. The default is the organization of their user record if they can
   * log in to it, or else their oldest membership.
   */
  async viewerIn(userId: string, named: string | null | undefined): Promise<Viewer | null> {
    if (named != null) return isId(named) ? this.records.viewer({ userId, organizationId: named }) : null;
    const [first] = await this.records.database.query<{ id: string }>(sql`
      select o.id from memberships m
      join users u on u.id = m.user_id join organizations o on o.id = m.organization_id and o.enabled
      where m.user_id = ${uuid(userId)} order by o.id = u.organization_id desc, m.created_at, o.id limit 1`);
    return first ? this.records.viewer({ userId, organizationId: first.id }) : null;
  }

  /**
   * Starts a login, or returns null if the user was disabled or the credential has changed. `credential` selects the
   * row that authenticated the user. It is locked along with the user's row, so a concurrent change to either one comes
   * first and refuses this login, or comes second and ends it.
   */
  start(viewer: Viewer, address: string, credential: Sql): Promise<Login | null> {
    const user = uuid(viewer.userId);
    return this.records.database.transaction(async (db) => {
      for (const row of [sql`select from users where id = ${user} and enabled`, credential]) {
        if ((await db.query(sql`${row} for share`)).length === 0) return null;
      }
      const { id, expiresAt } = await one(
        db.query<{ id: string; expiresAt: string }>(sql`
          insert into logins (user_id, expires_at)
          values (${user}, now() + make_interval(secs => ${this.config.AMBIT_LOGIN_SECONDS}))
          returning id, expires_at as "expiresAt"`),
      );
      await writeHistory(db, viewer, [about(viewer.userId, "LOGIN", { address })]);
      return { viewer, expiresAt, token: await issueToken(db, id, viewer.organizationId) };
    });
  }

  /** Records a failed login. An unknown username is not stored, because it may be a password typed in the wrong box. */
  noteFailure(userId: string | undefined, address: string): Promise<void> {
    const details = { address };
    const entry: HistoryEntry = userId ? about(userId, "LOGIN_FAILED", details) : { kind: "LOGIN_FAILED", details };
    return writeHistory(this.records.database, null, [entry]);
  }
}

const storedPassword = (userId: string, hash: string | null | undefined): Sql =>
  sql`select from passwords where user_id = ${uuid(userId)} and hash = ${hash}`;

function requireLogin({ loginId }: Session): string {
  if (loginId === null) throw forbidden("This takes a login. An API key cannot do it.");
  return loginId;
}
