import { type Case, type Reason, viewableName } from "./reasons.js";
import type { LevelRequirement } from "./requirements.js";

/** What a share with the user does, given the requirements that are not met. */
export async function shareReasons(facts: Case, unmet: readonly LevelRequirement[]): Promise<Reason[]> {
  if (!facts.standing.shared) return [];
  const shared = `This ${facts.question.entity.name} is shared with ${await granteeInWords(facts)}`;
  if (unmet.length === 0) return [{ code: "SHARED", message: `${shared}.` }];
  if (unmet.some(({ action, field }) => action === "VIEW" && field === undefined)) {
    const message = `${shared}, but a share counts only through a role whose View counts as more than None here.`;
    return [{ code: "SHARE_NEEDS_VIEW", message }];
  }
  const message = `${shared}, but a share gives only View, and lifts no level on a field.`;
  return [{ code: "SHARE_GIVES_ONLY_VIEW", message }];
}

async function granteeInWords({ question, target, subject, username, organizationName }: Case): Promise<string> {
  if (!question.record.can("SHARE")) return `${username}, in person or through a unit or the organization`;
  if (target.granteeIds.includes(subject.userId)) return username;
  if (target.granteeIds.includes(subject.organizationId)) return `all of ${organizationName}`;
  const unitId = target.granteeIds.find((id) => subject.unitIds.includes(id)) ?? null;
  const name = await viewableName(question, unitId);
  return `one of ${username}'s units${name === undefined ? "" : `, ${name}`}`;
}
