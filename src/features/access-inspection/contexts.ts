import { and, raw, type Sql, sql } from "../../database/sql.js";
import { Organization } from "../directory/entities/organization.js";
import { User } from "../directory/entities/user.js";
import type { SortKey } from "../../records/sql/keyset.js";
import type { AccessSql } from "../../records/sql/access-sql.js";
import { tableRow } from "../../records/sql/row.js";
import type { ViewerSql } from "../../records/sql/viewer-sql.js";

// A context is a user `u` logged in to an organization `o`. Access depends on both, so `whoCanAccess` and the previews
// list contexts rather than users.

export const CONTEXT: Omit<ViewerSql, "rules"> = {
  userId: raw("u.id"),
  organizationId: raw("o.id"),
  unitIds: raw("array(select unit_id from user_units where user_id = u.id and organization_id = o.id order by 1)"),
  teamIds: raw(
    "array(select team_id from ambit__team_members where user_id = u.id and organization_id = o.id order by 1)",
  ),
  roleIds: raw("array(select role_id from user_roles where user_id = u.id order by 1)"),
  organizationIds: raw("array(select organization_id from memberships where user_id = u.id order by 1)"),
  lists: {},
};

export const sortKey = (name: string, value: Sql, type: SortKey["type"] = "STRING"): SortKey => {
  return { name, value, type, nullable: false, descending: false };
};

export const CONTEXT_KEYS = [sortKey("username", raw("u.username")), sortKey("organization", raw("o.id"), "REFERENCE")];

export const CONTEXT_COLUMNS = sql`u.id as "userId", u.username, o.id as "organizationId", o.name as "organizationName"`;

export interface NamedContext {
  userId: string;
  username: string;
  organizationId: string;
  organizationName: string;
}

export const viewableContext = (accessSql: AccessSql): Sql =>
  and(accessSql.viewable(tableRow(User, "u"), "walk"), accessSql.viewable(tableRow(Organization, "o"), "few"));

/** The given units, and all above them. */
export const unitsAboveSql = (unitIds: Sql): Sql =>
  sql`array(select distinct unnest(path) from unit_paths where unit_id = any(${unitIds}))`;
