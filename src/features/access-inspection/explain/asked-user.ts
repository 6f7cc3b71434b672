import { sql, uuid } from "../../../database/sql.js";
import { Organization } from "../../directory/entities/organization.js";
import { User } from "../../directory/entities/user.js";
import { requireCapability } from "../../../records/capabilities.js";
import type { Store } from "../../../records/store.js";
import { loadViewer } from "../../../records/viewer/load-viewer.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import type { NamedContext } from "../contexts.js";
import type { Reason } from "./reasons.js";

export interface AskedUserArgs {
  userId?: string | null;
  organizationId?: string | null;
}

/** The user who is asked about, with either their permissions or the reasons why they cannot log in there. */
export type AskedUser = { context: NamedContext } & ({ viewer: Viewer } | { viewer: null; obstacles: Reason[] });

export async function askedUserOf(store: Store, args: AskedUserArgs): Promise<AskedUser> {
  const { viewer: asker, db } = store;
  const userId = args.userId ?? asker.userId;
  const organizationId = args.organizationId ?? asker.organizationId;
  // An API key asks about itself only within its own organization, and the answer then uses the key's roles.
  const isSelf = userId === asker.userId && (organizationId === asker.organizationId || !asker.isConfined);
  if (!isSelf) requireCapability(asker, "INSPECT_ACCESS");
  const user = await store.require(userId, User, "userId");
  const organization = await store.require(organizationId, Organization, "organizationId");
  const [username, organizationName] = [String(user.value("username")), String(organization.value("name"))];
  const context = { userId, username, organizationId, organizationName };

  const viewer = await loadViewer(
    db,
    { userId, organizationId, roleIds: isSelf ? asker.roleIds : null },
    asker.catalog,
  );
  if (viewer) return { context, viewer };
  const memberships = await db.query(
    sql`select from memberships where user_id = ${uuid(userId)} and organization_id = ${uuid(organizationId)}`,
  );
  const obstacles: Reason[] = [];
  if (!user.value("enabled")) {
    obstacles.push({ code: "USER_DISABLED", message: `${username} is disabled, and cannot log in.` });
  }
  if (!organization.value("enabled")) {
    obstacles.push({
      code: "ORGANIZATION_DISABLED",
      message: `${organizationName} is disabled: nobody can log in to it.`,
    });
  }
  if (memberships.length === 0) {
    const message = `${username} is not a member of ${organizationName}, and cannot log in to it.`;
    obstacles.push({ code: "NOT_A_MEMBER", message });
  }
  return { context, viewer, obstacles };
}
