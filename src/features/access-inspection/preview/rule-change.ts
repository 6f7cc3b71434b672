import { sql, uuids } from "../../../database/sql.js";
import { HAS_NOT_ENDED, loadRules, type SharingRule } from "../../../records/sharing-rules/rule.js";
import type { Store } from "../../../records/store.js";
import type { Change } from "./change.js";

export type RulesAround = Record<"before" | "after", readonly SharingRule[]>;

/** All sharing rules, before and after a change of any kind. */
export async function rulesAround({ db, viewer }: Store, { rule }: Change): Promise<RulesAround> {
  const before = await loadRules(db, viewer.catalog, HAS_NOT_ENDED);
  if (!rule) return { before, after: before };
  return { before, after: [...before.filter(({ id }) => id !== rule.before?.id), ...(rule.after ? [rule.after] : [])] };
}

/** What creating, changing or deleting a sharing rule would do. `before` and `after` have the same id. */
export function ruleChange(before: SharingRule | null, after: SharingRule | null): Change {
  const rules = [before, after].filter((rule) => rule !== null);
  const grantees = uuids(rules.map(({ granteeId }) => granteeId));
  return {
    name: "rule change",
    contexts: sql`(
      select * from (
        select user_id, organization_id from memberships where user_id = any(${grantees}) or organization_id = any(${grantees})
        union select user_id, organization_id from user_units where unit_id = any(${grantees})
        union select user_id, organization_id from ambit__team_members where team_id = any(${grantees})) grantees
      where organization_id = any(${uuids(rules.map(({ organizationId }) => organizationId))}))`,
    rule: { before, after },
  };
}
