import { CountedRole } from "../../../access/counted-role.js";
import { countsIn, type RolePermissions } from "../../../access/permissions.js";
import { describe } from "../../../access/held-permissions.js";
import { inWords, type Level } from "../../../access/levels.js";
import { allows } from "../../../access/scope.js";
import { type Case, type Cause, type Reason, theRecord, viewableCause } from "./reasons.js";
import { type LevelRequirement, lowestLevel, openedBy } from "./requirements.js";

// A role that the asker may not view is never named or counted, and its levels are not given.

const inPlainWords = ({ question }: Case, requirement: LevelRequirement): string =>
  describe({ entity: (requirement.parent ?? question.entity).name, ...requirement });

const aboutRole = ({ id, name }: RolePermissions): { roleName: string; causes: Cause[] } => ({
  roleName: name,
  causes: [{ kind: "ROLE", id, name }],
});

/** The level saved in the role, whether or not the role applies here. Undefined if it sets none for the field. */
function heldLevel(
  role: RolePermissions,
  { question }: Case,
  { action, field, parent }: LevelRequirement,
): Level | undefined {
  const saved = new CountedRole(role, false);
  const { name } = parent ?? question.entity;
  return field === undefined ? saved.entityLevel(name, action) : saved.fieldLevel(name, field, action);
}

/** Gives a reason for each viewable role that meets the requirement. */
export function meetingReasons(facts: Case, requirement: LevelRequirement): Reason[] {
  const { question, subject, relationship, username, viewableRoleIds } = facts;
  const what = inPlainWords(facts, requirement);
  const record = theRecord(question, requirement.parent);
  const meeting = subject.policy.roles.filter(
    (role) => viewableRoleIds.has(role.grants.id) && allows(openedBy(role, question.entity, requirement), relationship),
  );
  if (meeting.length === 0) {
    return [{ code: "HIDDEN_ROLE", message: `${username} has ${what} here through a role that you may not view.` }];
  }
  return byName(meeting.map((role) => role.grants)).map((role): Reason => {
    const { name: roleName } = role;
    const level = heldLevel(role, facts, requirement);
    if (level === undefined) {
      const message = `${roleName} sets no level for ${what}, and by itself allows ${inWords(requirement.action)} on ${record}.`;
      return { code: "FIELD_FOLLOWS_RECORD", ...aboutRole(role), message };
    }
    const scope = openedBy(new CountedRole(role, subject.inGlobalOrganization), question.entity, requirement);
    const effect = allows(scope, { ...relationship, kinds: [] }) ? `reaches ${record}` : "lets shared records through";
    const message = `${roleName} has ${what} at ${inWords(level)} level, which ${effect}.`;
    return { code: "LEVEL_REACHES", ...aboutRole(role), level, message };
  });
}

/** Why each role falls short of a requirement that none meets. */
export function shortfallReasons(facts: Case, requirement: LevelRequirement): Promise<Reason[]> {
  const roles = facts.subject.roles.filter(({ id }) => facts.viewableRoleIds.has(id));
  return Promise.all(byName(roles).map((role) => shortfall(facts, requirement, role)));
}

async function shortfall(facts: Case, requirement: LevelRequirement, role: RolePermissions): Promise<Reason> {
  const { question, subject, organizationName } = facts;
  const what = inPlainWords(facts, requirement);
  const level = heldLevel(role, facts, requirement);
  const reason = (code: Reason["code"], text: string): Reason => {
    return { code, level, ...aboutRole(role), message: `${role.name} ${text}.` };
  };
  if (!countsIn(role, subject.organizationId)) {
    const place =
      (await viewableCause(question, "ORGANIZATION", role.onlyInOrganizationId))?.name ?? "another organization";
    return reason("ROLE_LIMITED_ELSEWHERE", `counts only in ${place}, not in ${organizationName}`);
  }
  if (level === undefined) {
    const action = `${inWords(requirement.action)} on ${theRecord(question)}`;
    return reason("ROLE_DOES_NOT_OPEN_RECORD", `sets no level for ${what}, but does not by itself allow ${action}`);
  }
  if (level === "NONE") return reason("LEVEL_NONE", `has None for ${what}`);
  const holds = `has ${what} at ${inWords(level)} level`;
  return subject.inGlobalOrganization
    ? reason("LEVEL_NOT_GLOBAL", `${holds}, which counts as None in the global organization`)
    : reason("LEVEL_TOO_LOW", `${holds}, which does not reach ${theRecord(question, requirement.parent)}`);
}

export function levelNeeded(facts: Case, requirement: LevelRequirement): Reason & { level: Level } {
  const level = lowestLevel(facts, requirement);
  const message = `The lowest level that would give ${inPlainWords(facts, requirement)} here is ${inWords(level)}.`;
  return { code: "LEVEL_NEEDED", level, message };
}

const byName = (roles: RolePermissions[]): RolePermissions[] =>
  roles.sort((a, b) => a.name.localeCompare(b.name, "en"));
