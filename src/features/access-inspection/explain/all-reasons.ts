import { inWords } from "../../../access/levels.js";
import { levelOf } from "../../../access/scope.js";
import { Role } from "../../directory/entities/role.js";
import { isSetLater, type Question } from "../question.js";
import { grantReasons } from "./grant-reasons.js";
import { positionReasons } from "./position.js";
import type { Case, Reason } from "./reasons.js";
import { isMet, type LevelRequirement, type Requirements, requirementsOf } from "./requirements.js";
import { levelNeeded, meetingReasons, shortfallReasons } from "./role-reasons.js";

const CAPABILITY_USES = { UPDATE_OWN_PROFILE: "name and email", UPDATE_OWN_SETTINGS: "settings" };

/** Lists what allows the action or, if it is denied, only what is missing. */
export async function reasonsFor(facts: Case): Promise<Reason[]> {
  const { question, subject, relationship } = facts;
  const impossible = impossibility(question);
  if (impossible) return [impossible];
  const requirements = requirementsOf(question, subject.policy, relationship);
  const { levels, capability } = requirements;
  const unmet = levels.filter((needed) => !isMet(subject.policy, question.entity, needed, relationship));
  const lacksCapability = capability !== undefined && !subject.policy.has(capability);
  const isAllowed = unmet.length === 0 && !lacksCapability;
  const lacksView = unmet.some(({ action, field }) => action === "VIEW" && field === undefined);
  return [
    ...parentReasons(question),
    ...((isAllowed ? levels : unmet).length > 0 ? await positionReasons(facts) : []),
    ...(isAllowed || lacksCapability ? capabilityReasons(facts, requirements) : []),
    ...(await grantReasons(facts, isAllowed ? "allowed" : lacksView ? "lacks View" : "lacks more")),
    ...(isAllowed ? allowingReasons(facts, levels) : await denyingReasons(facts, unmet)),
  ];
}

function impossibility(question: Question): Reason | undefined {
  const { entity, action, field } = question;
  if (!entity.actions.includes(action)) {
    const message = `${entity.name} has no action ${inWords(action)}. It has: ${entity.actions.map(inWords).join(", ")}.`;
    return { code: "ACTION_NOT_APPLICABLE", message };
  }
  const fixed = (text: string): Reason => ({ code: "FIELD_FIXED", message: `${entity.name}.${field?.name} ${text}.` });
  if (isSetLater(question)) return fixed("is a setting, which nobody can give at creation");
  return action === "EDIT" && field?.changedBy === "nobody" ? fixed("is fixed at creation") : undefined;
}

function parentReasons({ entity: { name, parent } }: Question): Reason[] {
  if (!parent) return [];
  const message = `Every ${name} has the owner and the shares of its ${parent.name}, and any action takes View on that too.`;
  return [{ code: "FOLLOWS_PARENT", message }];
}

function capabilityReasons({ subject, username }: Case, { capability }: Requirements): Reason[] {
  if (!capability) return [];
  const takes = `Changing one's own ${CAPABILITY_USES[capability]} takes the capability ${capability}, and no level`;
  return subject.policy.has(capability)
    ? [{ code: "CAPABILITY_HELD", message: `${takes}. ${username} has it.` }]
    : [{ code: "CAPABILITY_MISSING", message: `${takes}. No role of ${username} that counts here has it.` }];
}

function allowingReasons(facts: Case, levels: readonly LevelRequirement[]): Reason[] {
  const { entity, action, field } = facts.question;
  const reasons = levels.flatMap((needed) => meetingReasons(facts, needed));
  if (field && levels.every((needed) => needed.field === undefined)) {
    const message = `No role that counts here sets a level for ${entity.name}.${field.name}, so it follows its record.`;
    reasons.push({ code: "FIELD_FOLLOWS_RECORD", message });
  }
  if (action === "ASSIGN") {
    const message = "The Assign level must also reach the record with its new owner. ownerChoices lists such owners.";
    reasons.push({ code: "NEW_OWNER_MUST_BE_IN_REACH", message });
  }
  return reasons;
}

async function denyingReasons(facts: Case, unmet: readonly LevelRequirement[]): Promise<Reason[]> {
  const { question, subject, username } = facts;
  const { viewer: asker } = question.record.store;
  const reasons: Reason[] = [];
  const seesAllRoles = subject.userId === asker.userId || levelOf(asker.policy.record(Role, "VIEW")) === "GLOBAL";
  if (unmet.length > 0 && seesAllRoles && subject.roles.length === 0) {
    reasons.push({ code: "NO_ROLES", message: `${username} holds no role.` });
  }
  if (question.action !== "VIEW" && unmet.some(({ action }) => action === "VIEW")) {
    reasons.push({ code: "VIEW_NEEDED", message: `${inWords(question.action)} also takes View, which is lacking.` });
  }
  for (const needed of unmet) reasons.push(...(await shortfallReasons(facts, needed)), levelNeeded(facts, needed));
  // A role that is limited to another organization gives the same reason for each requirement.
  return reasons.filter(({ message }, index) => reasons.findIndex((other) => other.message === message) === index);
}
