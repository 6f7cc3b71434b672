import type { AccessLevel, UserReachQuery } from "../generated/graphql.js";
import { keyOf } from "../roles/levels.js";
import { MergedLevels } from "../roles/merged-levels.js";
import type { Session } from "../session/session.js";

/** How far one user's View on one entity reaches in this organization. */
export interface Reach {
  level: AccessLevel;
  /** The roles that give that level. */
  roles: { id: string; name: string }[];
  /** False for a user who is disabled or no member here. */
  canLogIn: boolean;
  /** The units that the user is assigned to. */
  unitIds: string[];
}

/** From the roles and units that the viewer may view. */
export function reachOf(
  { user, entities }: UserReachQuery,
  entity: string,
  organization: Session["viewer"]["organization"],
): Reach | undefined {
  if (!user) return undefined;
  const canLogIn = user.enabled && user.organizations.some(({ id }) => id === organization.id);
  const definition = entities.find(({ name }) => name === entity);
  const parentEntity = definition?.fields.find(({ name }) => name === definition.parent)?.target;
  const merged = new MergedLevels(canLogIn ? user.roles : [], organization);
  const { level, roles } = merged.at(keyOf("entity", entity, null, "VIEW"), { entity, parentEntity });
  const unitsHere = user.businessUnits.filter(({ organizationId }) => organizationId === organization.id);
  return { level, roles, canLogIn, unitIds: unitsHere.map(({ id }) => id) };
}

/** Whether the records of a unit's people are in reach. `isBelowOwn` says that one of the user's units is above it. */
export function reaches({ level, unitIds }: Reach, unitId: string, isBelowOwn: boolean): boolean {
  if (level === "ORGANIZATION" || level === "GLOBAL") return true;
  if (level === "DIVISION" && isBelowOwn) return true;
  return (level === "DIVISION" || level === "BUSINESS_UNIT") && unitIds.includes(unitId);
}
