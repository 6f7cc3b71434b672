import type { Ownership } from "../../access/levels.js";
import { raw, type Sql, sql } from "../../database/sql.js";

/**
 * Where the name of each type of owner is stored. These fields can never be hidden, so reading them needs no scope.
 * `name` expects the table under the alias `n`.
 */
export const OWNER_TABLES = {
  USER: { table: raw("users"), name: raw("coalesce(n.full_name, n.username)") },
  BUSINESS_UNIT: { table: raw("business_units"), name: raw("n.name") },
  ORGANIZATION: { table: raw("organizations"), name: raw("n.name") },
};

export function ownerNameSql(ownership: Ownership, ownerId: Sql): Sql {
  if (ownership === "NONE") return raw("null::text");
  const { table, name } = OWNER_TABLES[ownership];
  return sql`(select ${name} from ${table} n where n.id = ${ownerId})`;
}

/** The name of a user, team, unit or organization, whichever the id belongs to. */
export function partyNameSql(id: Sql): Sql {
  return sql`coalesce(${ownerNameSql("USER", id)}, (select n.name from ambit__teams n where n.id = ${id}),
    ${ownerNameSql("BUSINESS_UNIT", id)}, ${ownerNameSql("ORGANIZATION", id)})`;
}

/** Whether the user or unit may own records in the organization: an enabled member, or one of its units. */
export function belongsSql(ownership: "USER" | "BUSINESS_UNIT", id: Sql, organizationId: Sql): Sql {
  return ownership === "USER"
    ? sql`exists (select from memberships bm join users bu on bu.id = bm.user_id
        where bm.user_id = ${id} and bm.organization_id = ${organizationId} and bu.enabled)`
    : sql`exists (select from business_units bb where bb.id = ${id} and bb.organization_id = ${organizationId})`;
}
