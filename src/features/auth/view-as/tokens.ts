import { lackForViewingAs, type OwnRecords } from "../../../access/view-as.js";
import { levelOf, OWN, type Relationship } from "../../../access/scope.js";
import { sql, uuid } from "../../../database/sql.js";
import { badInput, forbidden, unauthenticated } from "../../../errors.js";
import type { Authenticate, Session } from "../../../graphql/context.js";
import type { Records } from "../../../records/records.js";
import type { Principal, Versions, Viewer } from "../../../records/viewer/viewer.js";
import { VERSION_COLUMNS } from "../../../records/viewer/viewers.js";
import { entryAbout } from "../../../records/writes/history.js";
import { Role } from "../../directory/entities/role.js";
import { User } from "../../directory/entities/user.js";
import type { Login } from "../logins/logins.js";
import { hashSecret, newSecret, secretLookup } from "../logins/secrets.js";

export const VIEW_AS_PREFIX = "ambit_view_";

const MAX_MINUTES = 15;

/** Issues a token that reads what the user would. It belongs to the caller's login, and so ends with that at the latest. */
export async function viewAs(records: Records, session: Session, userId: string): Promise<Login> {
  const { viewer: caller, loginId } = session;
  if (loginId === null) throw forbidden("This takes a login. An API key cannot do it.");
  const user = await records.open(caller).require(userId, User, "userId");
  if (user.id === caller.userId) throw badInput("userId", "Name another user than yourself.");
  const viewer = await records.viewer(viewedPrincipal(caller, user.id));
  if (!viewer) throw badInput("userId", "You can view only as an enabled member of this organization.");
  const lack = lackOf(caller, viewer, user.organizationId);
  if (lack) {
    // The missing right reveals something about the user's roles, so it is named only to a caller who may view all
    // roles.
    const detail = levelOf(caller.policy.record(Role, "VIEW")) === "GLOBAL" ? ` You lack ${lack}.` : "";
    const rule = "View at Organization level or more on all that they may view, their user record and roles included";
    throw forbidden(`Viewing as this user takes ${rule}, and their capabilities that read.${detail}`, "userId");
  }
  const token = newSecret(VIEW_AS_PREFIX);
  return records.write(caller, async (writer) => {
    const [issued] = await writer.db.query<{ expiresAt: string }>(sql`
      insert into ambit__view_as_tokens (hash, login_id, user_id, organization_id, expires_at)
      select ${hashSecret(token)}, id, ${uuid(user.id)}, ${uuid(caller.organizationId)},
        least(expires_at, now() + make_interval(mins => ${MAX_MINUTES}))
      from logins where id = ${uuid(loginId)} for key share
      returning expires_at as "expiresAt"`);
    if (!issued) throw unauthenticated();
    const { expiresAt } = issued;
    writer.changed(entryAbout(user, "VIEWED_AS", { details: { expiresAt } }));
    return { token, expiresAt, viewer };
  });
}

interface TokenRow extends Versions {
  callerId: string;
  userId: string;
  organizationId: string;
  /** The organization that the user's own record lives in. */
  homeId: string;
  expiresAt: string;
}

/** Checks every condition again for each request. A token that fails is deleted, so that it cannot come back to life. */
export function viewAsAuthenticator(records: Records): Authenticate {
  const lookUp = secretLookup<TokenRow>(
    records.database,
    (hash) => sql`
      select l.user_id as "callerId", t.user_id as "userId", t.organization_id as "organizationId",
        u.organization_id as "homeId", t.expires_at as "expiresAt", ${VERSION_COLUMNS}
      from ambit__view_as_tokens t join logins l on l.id = t.login_id join users u on u.id = t.user_id, access_state
      where t.hash = ${hash} and t.expires_at > now() and l.expires_at > now()`,
  );
  return async (token) => {
    const row = await lookUp(token);
    if (!row) return null;
    const caller = await records.viewer({ userId: row.callerId, organizationId: row.organizationId }, row);
    const viewer = caller && (await records.viewer(viewedPrincipal(caller, row.userId), row));
    if (viewer && !lackOf(caller, viewer, row.homeId)) return { viewer, loginId: null, expiresAt: row.expiresAt };
    await records.database.query(sql`delete from ambit__view_as_tokens where hash = ${hashSecret(token)}`);
    return null;
  };
}

function viewedPrincipal(caller: Viewer, userId: string): Principal {
  const viewedBy = { userId: caller.userId, username: caller.username };
  return { userId, organizationId: caller.organizationId, isConfined: true, viewedBy };
}

function lackOf(caller: Viewer, user: Viewer, homeId: string | null): string | undefined {
  const related = (level: Relationship["level"], ids: readonly string[], callers: readonly string[]): Relationship[] =>
    ids.map((id) => ({ level, kinds: callers.includes(id) ? [OWN] : [] }));
  const roleIds = ({ roles }: Viewer): string[] => roles.map(({ id }) => id);
  const own = {
    user: related(homeId === caller.organizationId ? "ORGANIZATION" : "GLOBAL", [user.userId], []),
    roles: related("GLOBAL", roleIds(user), roleIds(caller)),
    organizations: related("GLOBAL", user.organizationIds, caller.organizationIds),
    units: related("ORGANIZATION", user.unitIds, caller.unitIds),
    teams: related("ORGANIZATION", user.teamIds, caller.teamIds),
  };
  const ownRecords: OwnRecords = (entity) => (entity.own ? own[entity.own] : []);
  return lackForViewingAs(caller.policy, user.policy, user.catalog, ownRecords);
}
