import { policyIn } from "../../access/delegation.js";
import type { Policy } from "../../access/policy.js";
import { covers, intersection, type Scope, upTo } from "../../access/scope.js";
import { TRUE } from "../../database/sql.js";
import type { SharingRule } from "../../records/sharing-rules/rule.js";
import type { Store } from "../../records/store.js";
import { loadRoles } from "../directory/delegation.js";

/** Names each field and workflow that the rule tests and some role hides. It names no role, since those may be hidden. */
export async function warningsFor(store: Store, { entity, organizationId, condition }: SharingRule): Promise<string[]> {
  const policies = (await loadRoles(store, TRUE)).map((role) => policyIn([role], organizationId, false));
  const isHidden = (scopeIn: (policy: Policy) => Scope): boolean =>
    policies.some(
      (policy) => !covers(scopeIn(policy), intersection(policy.record(entity, "VIEW"), upTo("ORGANIZATION"))),
    );
  const fields = [...(condition?.fields.keys() ?? [])]
    .filter((field) => isHidden((policy) => policy.field(entity, field, "VIEW")))
    .map(({ name }) => `${entity.name}.${name}`);
  const workflows = [...(condition?.workflows.keys() ?? [])]
    .filter(({ name }) => isHidden((policy) => policy.workflow(entity, name, "VIEW")))
    .map(({ name }) => `the step in ${name}`);
  return [...fields, ...workflows].map(
    (what) => `Some role hides ${what}. A grantee with that role can still tell that a record meets this rule.`,
  );
}
