import { LEVELS } from "../components/level-badge.js";
import type { AccessLevel, UserReachQuery } from "../generated/graphql.js";
import type { Session } from "../session/session.js";

/** How far one user's View on one entity reaches in this organization. */
export interface Reach {
  level: AccessLevel;
  /** The units that the user is assigned to. */
  unitIds: string[];
}

const RISING = Object.keys(LEVELS) as AccessLevel[];

/** From the roles and units that the viewer may view. */
export function reachOf(
  user: NonNullable<UserReachQuery["user"]>,
  entity: string,
  { id, isGlobal }: Session["viewer"]["organization"],
): Reach {
  const canLogIn = user.enabled && user.organizations.some((organization) => organization.id === id);
  const held = user.roles
    .filter(({ onlyInOrganizationId: only }) => canLogIn && (!only || only === id))
    .flatMap(({ permissions }) => permissions)
    .filter((permission) => permission.entity === entity && permission.action === "VIEW" && !permission.field)
    .map(({ level }) => level)
    // In the global organization, only Global counts.
    .filter((level) => !isGlobal || level === "GLOBAL");
  return {
    level: RISING.findLast((level) => held.includes(level)) ?? "NONE",
    unitIds: user.businessUnits.filter(({ organizationId }) => organizationId === id).map((unit) => unit.id),
  };
}

/** Whether the records of a unit's people are in reach. `isBelowOwn` says that one of the user's units is above it. */
export function reaches({ level, unitIds }: Reach, unitId: string, isBelowOwn: boolean): boolean {
  if (level === "ORGANIZATION" || level === "GLOBAL") return true;
  if (level === "DIVISION" && isBelowOwn) return true;
  return (level === "DIVISION" || level === "BUSINESS_UNIT") && unitIds.includes(unitId);
}
