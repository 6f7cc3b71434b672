import { higher, type Level, LEVELS } from "../../access/levels.js";
import { allows, type Standing } from "../../access/scope.js";
import { one } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import { lowestLevelSql, ownSql, sharedSql, vantageOf } from "../../records/sql/reach.js";
import type { Row } from "../../records/sql/row.js";
import type { Store } from "../../records/store.js";
import type { Viewer } from "../../records/viewer/viewer.js";
import type { NamedContext } from "../contexts.js";
import { type Question, type QuestionArgs, questionOf, scopeFor, targetOf } from "../question.js";
import type { Reason } from "./reasons.js";
import { isMet, requirementsOf } from "./requirements.js";
import { type SubjectArgs, subjectOf } from "./subject.js";
import { reasonsFor } from "./verdict.js";

export interface Explanation extends NamedContext {
  allowed: boolean;
  reasons: Reason[];
  requiredLevel: Level | null;
}

/** `store` should read from one snapshot, so that the reasons fit the decision. */
export async function explain(store: Store, args: QuestionArgs & SubjectArgs): Promise<Explanation> {
  const found = await subjectOf(store, args);
  const question = await questionOf(store, args);
  const { context, viewer: subject } = found;
  if (!subject) return { ...context, allowed: false, reasons: found.obstacles, requiredLevel: null };

  const target = await targetOf(store, question);
  const standing = await standingOf(store, subject, target.row);
  const allowed = allows(scopeFor(subject.policy, question), standing);
  const roles = await Promise.all(subject.roles.map(({ id }) => store.find(id)));
  const reasons = await reasonsFor({
    ...context,
    question,
    target,
    subject,
    standing: { ...standing, shared: standing.shared && mayTellOfShare(question, subject, standing) },
    viewableRoleIds: new Set(roles.flatMap((role) => role?.id ?? [])),
  });
  const needed = reasons.flatMap(({ code, level }) => (code === "LEVEL_NEEDED" && level ? [level] : []));
  const levelsHelp = needed.length > 0 && !reasons.some(({ code }) => code === "CAPABILITY_MISSING");
  return { ...context, allowed, reasons, requiredLevel: levelsHelp ? needed.reduce(higher) : null };
}

/** Unlike a record's own standing, this also tells apart the levels that the user does not hold. */
function standingOf({ db }: Store, subject: Viewer, row: Row): Promise<Standing> {
  const from = vantageOf(subject);
  return one(
    db.query<Standing>(sql`
      select ${lowestLevelSql(LEVELS.slice(1, -1), row, from, "few")} as level,
        (${sharedSql(row, from)}) is true as shared, (${ownSql(row, from)}) is true as own`),
  );
}

/** Whoever may not see a record's shares learns of one only where a part of the answer turns on it. */
function mayTellOfShare(question: Question, { policy }: Viewer, standing: Standing): boolean {
  const { entity, record } = question;
  const unshared = { ...standing, shared: false };
  return (
    record.can("SHARE") ||
    requirementsOf(question, policy, standing).levels.some(
      (needed) => isMet(policy, entity, needed, standing) && !isMet(policy, entity, needed, unshared),
    )
  );
}
