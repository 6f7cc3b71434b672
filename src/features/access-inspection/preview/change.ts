import type { RolePermissions } from "../../../access/permissions.js";
import type { Sql } from "../../../database/sql.js";
import type { Identity } from "../../../records/grants/grant-kind.js";
import type { SharingRule } from "../../../records/sharing-rules/rule.js";

/** What decides a user's access from one organization. */
export interface UserState extends Identity {
  enabled: boolean;
}

/** A change to the directory that is only previewed, never saved. */
export interface Change {
  /** Goes into cursors, so that a cursor from another kind of preview is refused. */
  name: string;
  /** A table of `user_id` and `organization_id` with every context whose access may change. Null if there is none. */
  contexts: Sql | null;
  /** A role as it would be. */
  role?: RolePermissions;
  /** A user as they would be: their units in all organizations, and their state in each. */
  user?: { id: string; unitIds: readonly string[]; in(organizationId: string): Partial<UserState> };
  /** A unit, and the parent that it would have. */
  unit?: { id: string; parentId: string | null };
  /** A sharing rule as it is, and as it would be. Null where it does not exist. */
  rule?: Record<"before" | "after", SharingRule | null>;
}
