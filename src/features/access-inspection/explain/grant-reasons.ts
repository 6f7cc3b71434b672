import type { GrantFacts, GrantKind } from "../../../records/grants/grant-kind.js";
import { maySeeRules } from "../../../records/sharing-rules/visibility.js";
import { type Case, type Reason, viewableName } from "./reasons.js";

/** Collects the reason from each kind of grant that applies to this user and record. */
export async function grantReasons(facts: Case, outcome: GrantFacts["outcome"]): Promise<Reason[]> {
  const { question, relationship, username } = facts;
  const { entity, action } = question;
  const { kinds } = relationship;
  const holding = entity.grantKinds.filter(({ name }) => kinds.includes(name));
  const reasons = await Promise.all(
    holding.map(async (kind) =>
      kind.explain({
        entity,
        action,
        kinds,
        username,
        outcome,
        grantee: await granteeInWords(facts, kind),
        ruleNames: ruleNames(facts, kind),
      }),
    ),
  );
  return reasons.filter((reason) => reason !== undefined);
}

function ruleNames({ question, target, subject }: Case, { countsRule }: GrantKind): string[] {
  const { viewer: asker } = question.record.store;
  return target.rules.list
    .filter((rule) => countsRule?.(rule) && subject.rules.some(({ id }) => id === rule.id))
    .filter(({ entity, organizationId }) => maySeeRules(asker, entity, organizationId))
    .map(({ name }) => name);
}

async function granteeInWords(facts: Case, kind: GrantKind): Promise<string> {
  const { question, target, subject, username, organizationName } = facts;
  if (kind.isConfidential && !question.record.showsGrantees()) {
    return `${username}, in person or through a team, a unit or the organization`;
  }
  const granteeIds = target.granteeIds[kind.name] ?? [];
  if (granteeIds.includes(subject.userId)) return username;
  if (granteeIds.includes(subject.organizationId)) return `all of ${organizationName}`;
  const unitId = granteeIds.find((id) => subject.unitIds.includes(id));
  const name = await viewableName(question, unitId ?? granteeIds.find((id) => subject.teamIds.includes(id)) ?? null);
  return `one of ${username}'s ${unitId ? "units" : "teams"}${name === undefined ? "" : `, ${name}`}`;
}
