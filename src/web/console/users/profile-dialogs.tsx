import { Autocomplete, TextInput, type TextInputProps } from "@mantine/core";
import { isNotEmpty, useForm, type UseFormReturnType } from "@mantine/form";
import type { ReactElement } from "react";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { UpdateUserDocument, UpdateUserSettingsDocument, type WholeUserFragment } from "../generated/graphql.js";
import { canEdit } from "../components/editable.js";

export interface UserDialogProps {
  user: WholeUserFragment;
  onClose: () => void;
}

/** Only what was changed is sent, so a field that someone else changed meanwhile keeps their value. Empty clears. */
function changesIn<Values extends Record<string, string>>(
  form: UseFormReturnType<Values>,
): Partial<Record<keyof Values, string | null>> {
  const changed = Object.entries(form.values).filter(([name]) => form.isDirty(name));
  return Object.fromEntries(changed.map(([name, value]) => [name, value || null])) as Partial<Values>;
}

export function ProfileDialog({ user, onClose }: UserDialogProps): ReactElement {
  const form = useForm({
    initialValues: { username: user.username, fullName: user.fullName ?? "", email: user.email ?? "" },
    validate: { username: isNotEmpty("Enter a username.") },
  });
  const save = useApiMutation(UpdateUserDocument, { form, success: "The profile is saved.", onSuccess: onClose });
  const field = (name: keyof typeof form.values): TextInputProps => ({
    ...form.getInputProps(name),
    disabled: !canEdit(user, name),
  });
  return (
    <ConfirmDialog
      title="Edit the profile"
      action="Save"
      isPending={save.isPending}
      isDisabled={!form.isDirty()}
      onConfirm={form.onSubmit(() => save.mutate({ id: user.id, input: changesIn(form) }))}
      onClose={onClose}
    >
      <TextInput label="Username" required {...field("username")} />
      <TextInput label="Full name" data-autofocus {...field("fullName")} />
      <TextInput label="Email" type="email" {...field("email")} />
    </ConfirmDialog>
  );
}

export function SettingsDialog({ user, onClose }: UserDialogProps): ReactElement {
  const form = useForm({ initialValues: { locale: user.locale ?? "", timeZone: user.timeZone ?? "" } });
  const save = useApiMutation(UpdateUserSettingsDocument, {
    form,
    success: "The settings are saved.",
    onSuccess: onClose,
  });
  return (
    <ConfirmDialog
      title="Edit the settings"
      action="Save"
      isPending={save.isPending}
      isDisabled={!form.isDirty()}
      onConfirm={() => save.mutate({ id: user.id, input: changesIn(form) })}
      onClose={onClose}
    >
      <TextInput
        label="Locale"
        description="A language tag, such as de-CH. It shapes dates and numbers."
        placeholder="As the organization"
        data-autofocus
        {...form.getInputProps("locale")}
      />
      <Autocomplete
        label="Time zone"
        placeholder="As the organization"
        data={Intl.supportedValuesOf("timeZone")}
        limit={30}
        {...form.getInputProps("timeZone")}
      />
    </ConfirmDialog>
  );
}
