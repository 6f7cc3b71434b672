import type { Action, GrantRule, SecuredEntity } from "../../access/permissions.js";
import type { Sql } from "../../database/sql.js";
import type { Rules, SharingRule } from "../sharing-rules/rule.js";
import type { GrantColumn, Row } from "../sql/row.js";

/** The ids by which a grant can name a viewer. */
export interface Identity<One = string, Many = readonly string[]> {
  userId: One;
  /** The organization that the viewer is logged in to. */
  organizationId: One;
  /** The viewer's units in that organization. */
  unitIds: Many;
  /** The viewer's teams in that organization. */
  teamIds: Many;
  roleIds: Many;
  /** All the organizations that the viewer is a member of. */
  organizationIds: Many;
}

/**
 * A way to reach a record other than by level, such as a share. Each kind gives a record a list of grantees, and holds
 * for a viewer who is one of them. Lookups, pages, counts, events, the history, explanations and previews use a kind
 * only through this interface.
 */
export interface GrantKind extends GrantRule {
  appliesTo(entity: Pick<SecuredEntity, "actions" | "own">): boolean;
  /** The columns of a record's row in which this kind stores its data. */
  columns: readonly GrantColumn[];
  /** Which of a viewer's ids can be grantees. */
  granteeIdsFrom(entity: SecuredEntity): readonly (keyof Identity)[];
  /** The record's present grantees as `uuid[]`, which may be null. */
  granteesSql(row: Row, rules: Rules): Sql;
  /**
   * Whether any of `ids`, a `uuid[]`, is a grantee of the record. An index should be able to serve this. With `isPerRow`
   * the rows are found in some other way, and the cost for each must not grow with the number of grants.
   */
  grantedToSql(row: Row, ids: Sql, rules: Rules, isPerRow?: boolean): Sql;
  /** Set on the kinds that come from sharing rules. Tells whether a rule gives this kind. */
  countsRule?: (rule: SharingRule) => boolean;
  /** Set where only those with Share on a record may know its grantees. */
  isConfidential: boolean;
  /** The codes that `explain` gives. Clients rely on them, so none is ever renamed. */
  reasonCodes: { allowing: readonly string[]; denying: readonly string[] };
  /** The reason to give in an explanation, for a record on which this kind holds. */
  explain(facts: GrantFacts): GrantReason | undefined;
}

export interface GrantReason {
  code: string;
  message: string;
}

export interface GrantFacts {
  entity: SecuredEntity;
  action: Action;
  /** All the kinds that hold for the record, as far as the asker may know. */
  kinds: readonly string[];
  /** The user who is asked about. */
  username: string;
  /** The grantee through which the kind holds, in words that the asker may read. */
  grantee: string;
  /** The sharing rules through which the kind holds. Empty unless the asker may list them. */
  ruleNames: readonly string[];
  outcome: "allowed" | "lacks View" | "lacks more";
}
