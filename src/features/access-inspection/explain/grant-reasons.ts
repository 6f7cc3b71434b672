import type { GrantFacts, GrantKind } from "../../../records/grants/grant-kind.js";
import { type Case, type Reason, viewableName } from "./reasons.js";

/** Collects the reason from each kind of grant that applies to this user and record. */
export async function grantReasons(facts: Case, outcome: GrantFacts["outcome"]): Promise<Reason[]> {
  const { question, relationship, username } = facts;
  const { entity } = question;
  const holding = entity.grantKinds.filter(({ name }) => relationship.kinds.includes(name));
  const reasons = await Promise.all(
    holding.map(async (kind) =>
      kind.explain({ entity, username, outcome, grantee: await granteeInWords(facts, kind) }),
    ),
  );
  return reasons.filter((reason) => reason !== undefined);
}

async function granteeInWords(facts: Case, kind: GrantKind): Promise<string> {
  const { question, target, subject, username, organizationName } = facts;
  if (kind.isConfidential && !question.record.can("SHARE")) {
    return `${username}, in person or through a unit or the organization`;
  }
  const granteeIds = target.granteeIds[kind.name] ?? [];
  if (granteeIds.includes(subject.userId)) return username;
  if (granteeIds.includes(subject.organizationId)) return `all of ${organizationName}`;
  const name = await viewableName(question, granteeIds.find((id) => subject.unitIds.includes(id)) ?? null);
  return `one of ${username}'s units${name === undefined ? "" : `, ${name}`}`;
}
