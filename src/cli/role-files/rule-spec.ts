import { compareNames } from "./role-spec.js";

export const GRANTEE_KINDS = ["user", "team", "businessUnit", "id"] as const;

/** A user by username, a team or unit by name, any of these by id, or the rule's whole organization. */
export type GranteeSpec = { kind: (typeof GRANTEE_KINDS)[number]; name: string } | "organization";

/** A sharing rule as a file holds it. Its organization, entity and name identify it. */
export interface RuleSpec {
  name: string;
  /** The organization's name. */
  organization: string;
  entity: string;
  filter: unknown;
  to: GranteeSpec;
  allowsEdit: boolean;
  expiresAt: string | null;
}

type Identified = Pick<RuleSpec, "organization" | "entity" | "name">;

export const compareRules = (a: Identified, b: Identified): number =>
  compareNames(a.organization, b.organization) || compareNames(a.entity, b.entity) || compareNames(a.name, b.name);

export const ruleTitle = ({ name, entity, organization }: Identified): string =>
  `sharing rule ${name} (${entity} in ${organization})`;
