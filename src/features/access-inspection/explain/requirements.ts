import { CountedRole } from "../../../access/counted-role.js";
import {
  type Action,
  blankRole,
  type Capability,
  type FieldAction,
  NEED_LASTING_VIEW,
} from "../../../access/permissions.js";
import { type Level, LEVELS_BY_OWNERSHIP } from "../../../access/levels.js";
import type { Policy } from "../../../access/policy.js";
import { allows, lasting, OWN, type Scope, type Relationship } from "../../../access/scope.js";
import type { Entity } from "../../../records/entities/entity.js";
import type { Question } from "../question.js";
import type { Case } from "./reasons.js";

// These functions split a decision into requirements, so that an explanation can say which one fails. The decision
// itself always comes from the policy.

/** Some role must hold a level that reaches the record. */
export type LevelRequirement = ({ action: Action; field?: undefined } | { action: FieldAction; field: string }) & {
  /** Set where a grant that ends does not meet it. */
  mustLast?: boolean;
  /** Set where the level must be on the entity of a child's parent. */
  parent?: Entity;
};

export interface Requirements {
  levels: LevelRequirement[];
  capability?: Extract<Capability, "UPDATE_OWN_PROFILE" | "UPDATE_OWN_SETTINGS">;
}

/** Lists everything that the action requires, with View first. */
export function requirementsOf(question: Question, policy: Policy, { kinds }: Relationship): Requirements {
  const own = kinds.includes(OWN);
  const { entity, field } = question;
  const action = question.action === "EDIT" && field?.changedBy === "configure" ? "CONFIGURE" : question.action;
  const isSelf = own && entity.own === "user";
  const isProfile = action === "EDIT" && (field ? field.changedBy === "profile" : policy.has("UPDATE_OWN_PROFILE"));
  const ownCapability = action === "CONFIGURE" ? "UPDATE_OWN_SETTINGS" : isProfile ? "UPDATE_OWN_PROFILE" : undefined;
  const capability = isSelf ? ownCapability : undefined;

  const levels: LevelRequirement[] = [];
  if (entity.parent) levels.push({ action: "VIEW", parent: entity.parent });
  if (action !== "CREATE" && !own) levels.push({ action: "VIEW", mustLast: NEED_LASTING_VIEW.includes(action) });
  if (action !== "VIEW" && !capability) levels.push({ action });
  if (question.field) {
    const { name } = question.field;
    const onField: FieldAction[] = question.action === "EDIT" ? ["VIEW", "EDIT"] : [question.action];
    const mentioned = onField.filter((needed) => policy.mentionsField(entity, name, needed));
    levels.push(...mentioned.map((needed) => ({ action: needed, field: name })));
  }
  return { levels, capability };
}

export function openedBy(
  role: CountedRole,
  entity: Entity,
  { action, field, mustLast, parent }: LevelRequirement,
): Scope {
  const scope = field === undefined ? role.opens(parent ?? entity, action) : role.opensField(entity, field, action);
  return mustLast ? lasting(scope, entity) : scope;
}

export const isMet = (
  policy: Policy,
  entity: Entity,
  requirement: LevelRequirement,
  relationship: Relationship,
): boolean => policy.roles.some((role) => allows(openedBy(role, entity, requirement), relationship));

/** Finds the lowest level that would meet the requirement, by trying a made-up role with each level in turn. */
export function lowestLevel(
  { question: { entity }, subject, relationship }: Case,
  requirement: LevelRequirement,
): Level {
  const wouldDo = (level: Level): boolean => {
    const permissions = [{ entity: (requirement.parent ?? entity).name, ...requirement, level }];
    const role = { ...blankRole(""), permissions };
    return allows(openedBy(new CountedRole(role, subject.inGlobalOrganization), entity, requirement), relationship);
  };
  return LEVELS_BY_OWNERSHIP[entity.ownership].find(wouldDo) ?? "GLOBAL";
}
