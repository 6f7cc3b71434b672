import { NEED_LASTING_VIEW } from "../../access/permissions.js";
import { and, FALSE, join, or, raw, type Sql, sql, TRUE, uuid } from "../../database/sql.js";
import { CREATED_AT, STEPS } from "../sharing-rules/columns.js";
import type { Rules, SharingRule } from "../sharing-rules/rule.js";
import { NO_ID, type Row } from "../sql/row.js";
import type { GrantFacts, GrantKind, GrantReason } from "./grant-kind.js";

// Nothing is stored for the records that a sharing rule shares. The rule's filter is tested on the row whenever access
// is decided, so a new rule, a changed value and an expiry all hold at once.

/** Whether the row meets the rule, and the rule has not ended. The row must be known to be in the rule's organization. */
function meetsSql({ entityTag, condition, expiresAt }: SharingRule, row: Row): Sql {
  // A row without an id stands for a placement, and has no values to test.
  if (entityTag !== row.entity.tag || !condition || row.id === NO_ID) return FALSE;
  return and(condition.sql(row), expiresAt === null ? TRUE : sql`statement_timestamp() < ${expiresAt}::timestamptz`);
}

/** Whether the rule shares the row at this moment. */
export const sharesSql = (rule: SharingRule, row: Row): Sql =>
  and(meetsSql(rule, row), sql`${row.organizationId} = ${uuid(rule.organizationId)}`);

function among(counts: (rule: SharingRule) => boolean): Pick<GrantKind, "countsRule" | "granteesSql" | "grantedToSql"> {
  const rulesOn = (row: Row, { list }: Rules): SharingRule[] =>
    list.filter((each) => each.entityTag === row.entity.tag && counts(each));
  return {
    countsRule: counts,
    granteesSql(row, rules) {
      const grantees = rulesOn(row, rules).map(
        (each) => sql`case when ${sharesSql(each, row)} then ${uuid(each.granteeId)} end`,
      );
      return grantees.length > 0 ? sql`array_remove(array[${join(grantees)}], null)` : raw("null::uuid[]");
    },
    grantedToSql: (row, ids, rules) =>
      or(
        ...rulesOn(row, rules).map((each) =>
          rules.areViewers
            ? meetsSql(each, row)
            : and(sql`${uuid(each.granteeId)} = any(${ids})`, sharesSql(each, row)),
        ),
      ),
  };
}

const common = {
  level: "ORGANIZATION",
  appliesTo: ({ actions }) => actions.includes("SHARE"),
  columns: [STEPS, CREATED_AT],
  granteeIdsFrom: () => ["userId", "organizationId", "unitIds", "teamIds"],
  isConfidential: true,
} satisfies Partial<GrantKind>;

/** A rule that has no end. It opens nothing that `rule` does not, but only such a View counts for Share and Assign. */
export const lastingRule: GrantKind = {
  ...common,
  ...among(({ expiresAt }) => expiresAt === null),
  name: "lastingRule",
  opens: [],
  reasonCodes: { allowing: [], denying: [] },
  explain: (facts) => (NEED_LASTING_VIEW.includes(facts.action) ? explainView(facts) : undefined),
};

/** A rule that also allows editing. */
export const editRule: GrantKind = {
  ...common,
  ...among(({ allowsEdit }) => allowsEdit),
  name: "editRule",
  opens: ["EDIT"],
  reasonCodes: { allowing: ["SHARED_FOR_EDITING_BY_RULE"], denying: ["RULE_NEEDS_EDIT"] },
  explain(facts) {
    if (facts.action !== "EDIT" || facts.outcome === "lacks View") return undefined;
    const shared = sharedBy(facts, "shared for editing");
    if (facts.outcome === "allowed") return { code: "SHARED_FOR_EDITING_BY_RULE", message: `${shared}.` };
    const limit =
      "that counts only through a role whose Edit counts as more than None here, and lifts no level on a field";
    return { code: "RULE_NEEDS_EDIT", message: `${shared}, but ${limit}.` };
  },
};

/** Any sharing rule that has not ended: all records of one entity in one organization that meet its filter. */
export const rule: GrantKind = {
  ...common,
  ...among(() => true),
  name: "rule",
  opens: ["VIEW"],
  lastingKind: lastingRule.name,
  reasonCodes: { allowing: ["SHARED_BY_RULE"], denying: ["RULE_NEEDS_VIEW", "RULE_GIVES_ONLY_VIEW", "RULE_ENDS"] },
  explain(facts) {
    const { action, outcome, kinds } = facts;
    if (action === "EDIT" && outcome === "lacks more" && kinds.includes(editRule.name)) return undefined;
    if (!NEED_LASTING_VIEW.includes(action)) return explainView(facts);
    if (kinds.includes(lastingRule.name) || outcome !== "lacks View") return undefined;
    return {
      code: "RULE_ENDS",
      message: `${sharedBy(facts)}, but a rule that ends does not count for Share or Assign.`,
    };
  },
};

function sharedBy({ entity, grantee, ruleNames }: GrantFacts, shared = "shared"): string {
  const names = ruleNames.map((name) => JSON.stringify(name)).join(", ");
  const rules = names === "" ? "a sharing rule" : `the sharing rule${ruleNames.length > 1 ? "s" : ""} ${names}`;
  return `Through ${rules}, this ${entity.name} is ${shared} with ${grantee}`;
}

function explainView(facts: GrantFacts): GrantReason {
  const shared = sharedBy(facts);
  if (facts.outcome === "allowed") return { code: "SHARED_BY_RULE", message: `${shared}.` };
  if (facts.outcome === "lacks View") {
    const message = `${shared}, but a rule counts only through a role whose View counts as more than None here.`;
    return { code: "RULE_NEEDS_VIEW", message };
  }
  const limit = facts.action === "EDIT" ? "that gives only View" : "a rule gives no more than View and Edit";
  return { code: "RULE_GIVES_ONLY_VIEW", message: `${shared}, but ${limit}, and lifts no level on a field.` };
}
