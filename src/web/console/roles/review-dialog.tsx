import { Alert } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { type ApiError, request } from "../api/client.js";
import { useApiMutation } from "../api/hooks.js";
import { AccessChanges } from "../components/access-changes.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import {
  RoleChangePreviewDocument,
  RoleDocument,
  SaveRoleDocument,
  type WholeRoleFragment,
} from "../generated/graphql.js";
import { DifferenceTable } from "./difference-table.js";
import { type Difference, differences, type Draft, draftOf, inputOf } from "./draft.js";

interface Props {
  role: WholeRoleFragment;
  draft: Draft;
  /** Called with the role as it is now stored, and with the draft to go on from. */
  onReload: (role: WholeRoleFragment, draft: Draft) => void;
  /** `error` is set if it is about one of the role's details. */
  onClose: (error?: ApiError) => void;
}

/**
 * Shows the changes and their effect before it saves them. If someone else has saved the role meanwhile, the draft's
 * changes are made again on top of theirs, and both are shown for another look.
 */
export function ReviewDialog({ role, draft, onReload, onClose }: Props): ReactElement {
  const saved = draftOf(role);
  const changes = differences(saved, draft);
  const input = inputOf(draft, saved);
  const [theirs, setTheirs] = useState<Difference[]>();
  const save = useApiMutation(SaveRoleDocument, {
    success: "The role is saved.",
    showsError: true,
    onSuccess({ updateRole }) {
      if (updateRole.role) onReload(updateRole.role, draftOf(updateRole.role));
      onClose();
    },
  });

  async function onError(error: ApiError): Promise<void> {
    if (error.field === "name" || error.field === "description") return onClose(error);
    const latest = error.code === "CONFLICT" && (await request(RoleDocument, { id: role.id }).catch(() => null))?.role;
    if (!latest || latest.version === role.version) return;
    setTheirs(differences(saved, draftOf(latest)));
    onReload(
      latest,
      changes.reduce((merged, change) => change.apply(merged), draftOf(latest)),
    );
    save.reset();
  }

  return (
    <ConfirmDialog
      title={`Review the changes to ${role.name}`}
      action="Save role"
      size="xl"
      isPending={save.isPending}
      error={save.error?.message}
      onConfirm={() =>
        save.mutate({ id: role.id, version: role.version, input }, { onError: (error) => void onError(error) })
      }
      onClose={() => onClose()}
    >
      {theirs && (
        <>
          <Alert color="yellow">
            Someone else saved this role meanwhile, so yours is not saved yet. Your changes now stand on top of theirs.
            Check both, and save again.
          </Alert>
          <DifferenceTable label="Their changes" changes={theirs} />
        </>
      )}
      <DifferenceTable label="Your changes" changes={changes} />
      <AccessChanges key={role.version} preview={RoleChangePreviewDocument} variables={{ id: role.id, input }} />
    </ConfirmDialog>
  );
}
