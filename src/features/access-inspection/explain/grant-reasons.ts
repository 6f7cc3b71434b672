import type { GrantFacts, GrantKind } from "../../../records/grants/grant-kind.js";
import { maySeeRules } from "../../../records/sharing-rules/visibility.js";
import { type Case, type Cause, type Reason, viewableCause } from "./reasons.js";

/** Collects the reason from each kind of grant that applies to this user and record. */
export async function grantReasons(facts: Case, outcome: GrantFacts["outcome"]): Promise<Reason[]> {
  const { question, relationship, username } = facts;
  const { entity, action } = question;
  const { kinds } = relationship;
  const holding = entity.grantKinds.filter(({ name }) => kinds.includes(name));
  const reasons = await Promise.all(
    holding.map(async (kind): Promise<Reason | undefined> => {
      const { words: grantee, cause } = await granteeOf(facts, kind);
      const rules = viewableRules(facts, kind);
      const ruleNames = rules.map(({ name }) => name);
      const reason = kind.explain({ entity, action, kinds, username, outcome, grantee, ruleNames });
      return reason && { ...reason, causes: cause ? [...rules, cause] : rules };
    }),
  );
  return reasons.filter((reason) => reason !== undefined);
}

function viewableRules({ question, target, subject }: Case, { countsRule }: GrantKind): Cause[] {
  const { viewer: asker } = question.record.store;
  return target.rules.list
    .filter((rule) => countsRule?.(rule) && subject.rules.some(({ id }) => id === rule.id))
    .filter(({ entity, organizationId }) => maySeeRules(asker, entity, organizationId))
    .map(({ id, name }) => ({ kind: "SHARING_RULE", id, name }));
}

/** The grantee in words that the asker may read. A team or a unit that the words name is also a cause. */
async function granteeOf(facts: Case, kind: GrantKind): Promise<{ words: string; cause?: Cause }> {
  const { question, target, subject, username, organizationName } = facts;
  if (kind.isConfidential && !question.record.showsGrantees()) {
    return { words: `${username}, in person or through a team, a unit or the organization` };
  }
  const granteeIds = target.granteeIds[kind.name] ?? [];
  if (granteeIds.includes(subject.userId)) return { words: username };
  if (granteeIds.includes(subject.organizationId)) return { words: `all of ${organizationName}` };
  const unitId = granteeIds.find((id) => subject.unitIds.includes(id));
  const teamId = granteeIds.find((id) => subject.teamIds.includes(id));
  const cause = await viewableCause(question, unitId ? "BUSINESS_UNIT" : "TEAM", unitId ?? teamId);
  return { words: `one of ${username}'s ${unitId ? "units" : "teams"}${cause ? `, ${cause.name}` : ""}`, cause };
}
