import type { Choice } from "../components/search-select.js";
import type { CreateSharingRuleInput, UpdateSharingRuleInput, WholeRuleFragment } from "../generated/graphql.js";
import type { Subject } from "./conditions.js";
import { type FilterDraft, filterDraftOf, filterIn } from "./filter-editor.js";
import type { Grantee } from "./grantee-select.js";

/** A rule as it is being edited. */
export interface RuleDraft {
  name: string;
  entity: string;
  organization: Choice;
  filter: FilterDraft;
  grantee: Grantee;
  givesEdit: boolean;
  /** Empty for never. */
  expiresAt: string;
}

export const RULE_FIELDS = ["name", "entity", "organizationId", "filter", "granteeId", "actions", "expiresAt"] as const;

export function draftOfRule(rule: WholeRuleFragment, organization: Choice, subjects: Subject[]): RuleDraft {
  return {
    name: rule.name,
    entity: rule.entity,
    organization,
    filter: filterDraftOf(rule.filter, subjects),
    grantee: { kind: rule.grantee?.entity ?? null, chosen: { id: rule.granteeId, name: rule.granteeName } },
    givesEdit: rule.actions.includes("EDIT"),
    expiresAt: rule.expiresAt ?? "",
  };
}

export const inputOf = ({
  name,
  filter,
  grantee,
  givesEdit,
  expiresAt,
}: RuleDraft): Omit<CreateSharingRuleInput, "entity"> => ({
  name,
  filter: filterIn(filter),
  granteeId: grantee.chosen?.id ?? "",
  actions: givesEdit ? ["VIEW", "EDIT"] : ["VIEW"],
  expiresAt: expiresAt || null,
});

/** Only what differs, so that an end that has passed, for example, does not stop a rule from being renamed. */
export function changesOf(draft: RuleDraft, saved: RuleDraft): UpdateSharingRuleInput {
  const before: Record<string, unknown> = inputOf(saved);
  const entries = Object.entries(inputOf(draft));
  return Object.fromEntries(entries.filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(before[key])));
}

export function isComplete(draft: RuleDraft): boolean {
  const { name, filter, granteeId } = inputOf(draft);
  return name.trim() !== "" && filter !== undefined && granteeId !== "";
}
