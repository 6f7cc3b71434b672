import { higher, type Level, LEVELS } from "../../../access/levels.js";
import { allows, type Relationship } from "../../../access/scope.js";
import { one } from "../../../database/database.js";
import { sql } from "../../../database/sql.js";
import type { Row } from "../../../records/sql/row.js";
import { relationshipSql } from "../../../records/sql/scope-sql.js";
import { viewerSql } from "../../../records/sql/viewer-sql.js";
import type { Store } from "../../../records/store.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import type { NamedContext } from "../contexts.js";
import { type Question, type QuestionArgs, questionOf, scopeFor, targetOf } from "../question.js";
import type { Reason } from "./reasons.js";
import { isMet, requirementsOf } from "./requirements.js";
import { type AskedUserArgs, askedUserOf } from "./asked-user.js";
import { reasonsFor } from "./all-reasons.js";

export interface Explanation extends NamedContext {
  allowed: boolean;
  reasons: Reason[];
  requiredLevel: Level | null;
}

/** `store` should read from one snapshot, so that the reasons fit the decision. */
export async function explain(store: Store, args: QuestionArgs & AskedUserArgs): Promise<Explanation> {
  const found = await askedUserOf(store, args);
  const question = await questionOf(store, args);
  const { context, viewer: subject } = found;
  if (!subject) return { ...context, allowed: false, reasons: found.obstacles, requiredLevel: null };

  const target = await targetOf(store, question);
  const relationship = await relationshipOf(store, subject, target.row);
  const allowed = allows(scopeFor(subject.policy, question), relationship);
  const roles = await Promise.all(subject.roles.map(({ id }) => store.find(id)));
  const reasons = await reasonsFor({
    ...context,
    question,
    target,
    subject,
    relationship: disclosed(question, subject, relationship),
    viewableRoleIds: new Set(roles.flatMap((role) => role?.id ?? [])),
  });
  const needed = reasons.flatMap(({ code, level }) => (code === "LEVEL_NEEDED" && level ? [level] : []));
  const levelsHelp = needed.length > 0 && !reasons.some(({ code }) => code === "CAPABILITY_MISSING");
  return { ...context, allowed, reasons, requiredLevel: levelsHelp ? needed.reduce(higher) : null };
}

/**
 * Finds the lowest level that reaches the record. A record's own `relationship` would not do, because it distinguishes
 * only the levels that the user holds.
 */
function relationshipOf({ db }: Store, subject: Viewer, row: Row): Promise<Relationship> {
  return one(db.query<Relationship>(sql`select ${relationshipSql(LEVELS.slice(1, -1), row, viewerSql(subject))}`));
}

/**
 * Removes confidential grants, such as shares, from the relationship if the asker lacks Share on the record. A grant
 * stays if one of the requirements is met only through it.
 */
function disclosed(question: Question, { policy }: Viewer, relationship: Relationship): Relationship {
  const { entity, record } = question;
  if (record.showsGrantees()) return relationship;
  // The plain View counts too, so that the holder of a share that ends is told why it gives no Share or Assign.
  const levels = requirementsOf(question, policy, relationship).levels.flatMap((needed) =>
    needed.mustLast ? [needed, { ...needed, mustLast: false }] : [needed],
  );
  const meetsLess = (other: Relationship): boolean =>
    levels.some((needed) => isMet(policy, entity, needed, relationship) && !isMet(policy, entity, needed, other));
  return entity.grantKinds.reduce((told, { name, isConfidential }) => {
    const without = { ...told, kinds: told.kinds.filter((kind) => kind !== name) };
    return isConfidential && !meetsLess(without) ? without : told;
  }, relationship);
}
