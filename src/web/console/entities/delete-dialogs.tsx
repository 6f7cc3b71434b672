import { Text, TextInput } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { useNavigate } from "react-router";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { Failure } from "../components/states.js";
import { DeleteEntityDocument, RemoveEntityFieldDocument } from "../generated/graphql.js";

export function RemoveFieldDialog({
  entity,
  name,
  onClose,
}: {
  entity: string;
  name: string;
  onClose: () => void;
}): ReactElement {
  const remove = useApiMutation(RemoveEntityFieldDocument, {
    showsError: true,
    success: "The field is removed.",
    onSuccess: onClose,
  });
  return (
    <LossDialog
      name={name}
      action="Remove field"
      loss={`This deletes its value in every ${entity}, in all organizations, and its levels in every role.`}
      mutation={remove}
      onConfirm={() => remove.mutate({ entity, name })}
      onClose={onClose}
    />
  );
}

export function DeleteEntityDialog({ name, onClose }: { name: string; onClose: () => void }): ReactElement {
  const navigate = useNavigate();
  const remove = useApiMutation(DeleteEntityDocument, {
    showsError: true,
    success: "The entity is deleted.",
    onSuccess: () => void navigate("/entities"),
  });
  return (
    <LossDialog
      name={name}
      action="Delete entity"
      loss="This deletes all its records, in all organizations, its workflows, and its levels in every role."
      mutation={remove}
      onConfirm={() => remove.mutate({ name })}
      onClose={onClose}
    />
  );
}

interface LossDialogProps {
  name: string;
  action: string;
  loss: string;
  mutation: { isPending: boolean; error: Error | null };
  onConfirm: () => void;
  onClose: () => void;
}

/** Nothing brings this data back, so a click is not enough: the name must be typed. */
function LossDialog({ name, action, loss, mutation, onConfirm, onClose }: LossDialogProps): ReactElement {
  const [typed, setTyped] = useState("");
  return (
    <ConfirmDialog
      title={`${action} ${name}?`}
      action={action}
      isDestructive
      isDisabled={typed !== name}
      isPending={mutation.isPending}
      onConfirm={onConfirm}
      onClose={onClose}
    >
      {mutation.error && <Failure message={mutation.error.message} />}
      <Text size="sm">{loss} It cannot be undone.</Text>
      <TextInput
        label={`Type ${name} to confirm`}
        data-autofocus
        autoComplete="off"
        value={typed}
        onChange={(event) => setTyped(event.currentTarget.value)}
      />
    </ConfirmDialog>
  );
}
