import { OWN } from "../../access/scope.js";
import { sql } from "../../database/sql.js";
import type { GrantKind } from "./grant-kind.js";

const IDS = {
  user: "userId",
  roles: "roleIds",
  organizations: "organizationIds",
  units: "unitIds",
  teams: "teamIds",
} as const;

/** The viewer's own user record, roles, organizations, units and teams. They need no role, so `Policy` adds this grant itself. */
export const own: GrantKind = {
  name: OWN,
  level: "GLOBAL",
  opens: [],
  appliesTo: (entity) => entity.own !== undefined,
  columns: [],
  granteeIdsFrom: (entity) => (entity.own ? [IDS[entity.own]] : []),
  granteesSql: (row) => sql`array[${row.id}]`,
  grantedToSql: (row, ids) => sql`${row.id} = any(${ids})`,
  isConfidential: false,
  reasonCodes: { allowing: ["ALWAYS_VISIBLE"], denying: [] },
  explain({ entity, username, outcome }) {
    if (outcome !== "allowed") return undefined;
    const records = entity.own === "user" ? "user record" : entity.own;
    const message = `Everyone can view their own ${records}, and this ${entity.name} is ${username}'s.`;
    return { code: "ALWAYS_VISIBLE", message };
  },
};
