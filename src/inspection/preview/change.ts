import type { RoleGrants } from "../../access/grants.js";
import type { Sql } from "../../database/sql.js";

/** What decides a user's access from one organization. */
export interface Position {
  enabled: boolean;
  roleIds: readonly string[];
  organizationIds: readonly string[];
  /** In that organization. */
  unitIds: readonly string[];
}

/** A change to the directory that is not made. */
export interface Change {
  /** Tells its cursors from those of other previews. */
  name: string;
  /** A table of `user_id` and `organization_id` with every context whose access may change. Null if there is none. */
  contexts: Sql | null;
  /** A role as it would be. */
  role?: RoleGrants;
  /** A user as they would be, in each organization. */
  user?: { id: string; in(organizationId: string): Position };
  /** Set where owners would stand elsewhere in the tree. */
  tree?: TreeChange;
}

export interface TreeChange {
  /** A `with` clause that shadows tables by what they would hold, so that the SQL which enforces access judges them. */
  shadow: Sql;
  /** The units whose own users change. */
  joinedOrLeft: readonly string[];
  /** The owners that move, as `uuid[]`. */
  moved: Record<"USER" | "BUSINESS_UNIT", Sql>;
}
