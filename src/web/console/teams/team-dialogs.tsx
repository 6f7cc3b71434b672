import { Text, Textarea, TextInput } from "@mantine/core";
import { isNotEmpty, useForm } from "@mantine/form";
import type { ReactElement } from "react";
import { useNavigate } from "react-router";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { canEdit } from "../components/editable.js";
import {
  CreateTeamDocument,
  DeleteTeamDocument,
  UpdateTeamDocument,
  type WholeTeamFragment,
} from "../generated/graphql.js";
import { useSession } from "../session/session.js";

interface Props {
  team: WholeTeamFragment;
  onClose: () => void;
}

const validate = { name: isNotEmpty("Enter a name.") };

export function NewTeamDialog({ onClose }: { onClose: () => void }): ReactElement {
  const { organization } = useSession().viewer;
  const navigate = useNavigate();
  const form = useForm({ initialValues: { name: "", description: "" }, validate });
  const create = useApiMutation(CreateTeamDocument, {
    form,
    onSuccess: ({ createTeam }) => void navigate(`/teams/${createTeam.id}`),
  });
  return (
    <ConfirmDialog
      title={`New team in ${organization.name}`}
      action="Create team"
      isPending={create.isPending}
      onConfirm={form.onSubmit(({ name, description }) =>
        create.mutate({ input: { name, description: description || undefined, organizationId: organization.id } }),
      )}
      onClose={onClose}
    >
      <TextInput label="Name" required data-autofocus {...form.getInputProps("name")} />
      <Textarea label="Description" rows={3} {...form.getInputProps("description")} />
    </ConfirmDialog>
  );
}

export function EditTeamDialog({ team, onClose }: Props): ReactElement {
  const form = useForm({ initialValues: { name: team.name, description: team.description ?? "" }, validate });
  const save = useApiMutation(UpdateTeamDocument, { form, success: "The team is saved.", onSuccess: onClose });
  const input = {
    name: form.isDirty("name") ? form.values.name : undefined,
    description: form.isDirty("description") ? form.values.description || null : undefined,
  };
  return (
    <ConfirmDialog
      title="Edit the team"
      action="Save"
      isPending={save.isPending}
      isDisabled={!form.isDirty()}
      onConfirm={form.onSubmit(() => save.mutate({ id: team.id, input }))}
      onClose={onClose}
    >
      <TextInput
        label="Name"
        required
        data-autofocus
        disabled={!canEdit(team, "name")}
        {...form.getInputProps("name")}
      />
      <Textarea
        label="Description"
        rows={3}
        disabled={!canEdit(team, "description")}
        {...form.getInputProps("description")}
      />
    </ConfirmDialog>
  );
}

export function DeleteTeamDialog({ team, onClose }: Props): ReactElement {
  const navigate = useNavigate();
  const remove = useApiMutation(DeleteTeamDocument, {
    showsError: true,
    success: "The team is deleted.",
    onSuccess: () => void navigate("/teams"),
  });
  return (
    <ConfirmDialog
      title={`Delete ${team.name}?`}
      action="Delete team"
      isDestructive
      isPending={remove.isPending}
      error={remove.error?.message}
      onConfirm={() => remove.mutate({ id: team.id })}
      onClose={onClose}
    >
      <Text size="sm">Its shares and sharing rules end with it. This cannot be undone.</Text>
    </ConfirmDialog>
  );
}
