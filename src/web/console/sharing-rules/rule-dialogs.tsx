import { Text } from "@mantine/core";
import type { ReactElement } from "react";
import { useNavigate } from "react-router";
import type { ApiError } from "../api/client.js";
import { queryClient, useApiMutation } from "../api/hooks.js";
import { AccessChanges } from "../components/access-changes.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { Expiry } from "../components/expiry.js";
import { CHANGED_MEANWHILE, isStale } from "../components/field-errors.js";
import { Facts } from "../components/panel.js";
import { inWords } from "../components/words.js";
import {
  CreateSharingRuleDocument,
  DeleteSharingRuleDocument,
  NewRulePreviewDocument,
  RuleChangePreviewDocument,
  RuleDeletionPreviewDocument,
  type SavedRuleFragment,
  UpdateSharingRuleDocument,
  type WholeRuleFragment,
} from "../generated/graphql.js";
import { filterInWords } from "./filter-words.js";
import { changesOf, inputOf, RULE_FIELDS, type RuleDraft } from "./rule-draft.js";

interface ReviewProps {
  draft: RuleDraft;
  saved: RuleDraft;
  /** Left out for a new rule. */
  stored?: { id: string; version: number };
  onSaved: (saved: SavedRuleFragment) => void;
  onConflict: () => void;
  /** `fault` is set if the server refuses one of the rule's fields. */
  onClose: (fault?: ApiError) => void;
}

export function ReviewRuleDialog({ draft, saved, stored, onSaved, onConflict, onClose }: ReviewProps): ReactElement {
  const options = {
    showsError: true,
    success: "The rule is saved.",
    onSuccess: (result: { saved: SavedRuleFragment }) => onSaved(result.saved),
  };
  const create = useApiMutation(CreateSharingRuleDocument, options);
  const update = useApiMutation(UpdateSharingRuleDocument, options);
  const whole = { ...inputOf(draft), entity: draft.entity, organizationId: draft.organization.id };
  const changes = changesOf(draft, saved);
  const error = create.error ?? update.error;

  function onError(failure: ApiError): void {
    if (RULE_FIELDS.some((field) => field === failure.field)) onClose(failure);
    else if (isStale(failure)) void queryClient.invalidateQueries().then(onConflict);
  }

  const condition = filterInWords(whole.filter);
  return (
    <ConfirmDialog
      title={`Review ${draft.name}`}
      action="Save rule"
      size="xl"
      isPending={create.isPending || update.isPending}
      error={isStale(error) ? CHANGED_MEANWHILE : error?.message}
      onConfirm={() =>
        stored
          ? update.mutate({ ...stored, input: changes }, { onError })
          : create.mutate({ input: whole }, { onError })
      }
      onClose={() => onClose()}
    >
      <Facts
        entries={{
          Shares: `Every ${inWords(draft.entity).toLowerCase()} in ${draft.organization.name}${condition && ` where ${condition}`}`,
          With: draft.grantee.chosen?.name,
          "They may": draft.givesEdit ? "View and edit" : "View",
          Ends: <Expiry at={draft.expiresAt} />,
        }}
      />
      {stored ? (
        <AccessChanges
          preview={RuleChangePreviewDocument}
          variables={{ id: stored.id, input: changes }}
          onError={onError}
        />
      ) : (
        <AccessChanges preview={NewRulePreviewDocument} variables={{ input: whole }} onError={onError} />
      )}
    </ConfirmDialog>
  );
}

export function DeleteRuleDialog({ rule, onClose }: { rule: WholeRuleFragment; onClose: () => void }): ReactElement {
  const navigate = useNavigate();
  const remove = useApiMutation(DeleteSharingRuleDocument, {
    showsError: true,
    success: "The rule is deleted.",
    onSuccess: () => void navigate("/sharing-rules"),
  });
  return (
    <ConfirmDialog
      title={`Delete ${rule.name}?`}
      action="Delete rule"
      size="xl"
      isDestructive
      isPending={remove.isPending}
      error={remove.error?.message}
      onConfirm={() => remove.mutate({ id: rule.id })}
      onClose={onClose}
    >
      <Text size="sm">What it shares ends at once. This cannot be undone.</Text>
      <AccessChanges preview={RuleDeletionPreviewDocument} variables={{ id: rule.id }} />
    </ConfirmDialog>
  );
}
