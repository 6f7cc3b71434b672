import { type ReactElement, useState } from "react";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { type Choice, SearchSelect } from "../components/search-select.js";
import { ChangeOwnerDocument, OwnersOnOfferDocument } from "../generated/graphql.js";

interface Props {
  entity: "User" | "Team";
  label: string;
  record: { id: string; organizationId?: string | null; ownerId?: string | null; ownerName?: string | null };
  onClose: () => void;
}

export function OwnerDialog({ entity, label, record, onClose }: Props): ReactElement {
  const { id, organizationId, ownerId, ownerName } = record;
  const [owner, setOwner] = useState<Choice | null>(ownerId ? { id: ownerId, name: ownerName ?? ownerId } : null);
  const save = useApiMutation(ChangeOwnerDocument, { showsError: true, success: "It is saved.", onSuccess: onClose });
  return (
    <ConfirmDialog
      title={`Who manages this ${entity.toLowerCase()}`}
      action="Save"
      isPending={save.isPending}
      isDisabled={(owner?.id ?? null) === ownerId}
      onConfirm={() => save.mutate({ id, ownerId: owner?.id ?? null })}
      onClose={onClose}
    >
      <SearchSelect
        label={label}
        description={`This decides whose levels reach the ${entity.toLowerCase()}.`}
        required={entity === "Team"}
        choices={OwnersOnOfferDocument}
        variables={{ entity, action: "ASSIGN", organizationId }}
        value={owner}
        onChange={setOwner}
        error={save.error?.message}
      />
    </ConfirmDialog>
  );
}
