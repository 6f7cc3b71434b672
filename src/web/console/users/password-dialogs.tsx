import { PasswordInput, Text } from "@mantine/core";
import { isNotEmpty, matchesField, useForm } from "@mantine/form";
import type { ReactElement } from "react";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { Moment } from "../components/expiry.js";
import { SecretDialog } from "../components/secret-dialog.js";
import { ChangePasswordDocument, CreatePasswordLinkDocument } from "../generated/graphql.js";
import { serverUrl } from "../settings.js";
import type { UserDialogProps } from "./profile-dialogs.js";

/** It asks first, because a new link ends one that the user may be about to use. */
export function PasswordLinkDialog({ user, onClose }: UserDialogProps): ReactElement {
  const create = useApiMutation(CreatePasswordLinkDocument, { showsError: true });
  const name = user.fullName ?? user.username;
  const link = create.data?.createPasswordLink;
  if (link) {
    return (
      <SecretDialog
        title={`Password link for ${name}`}
        label="Link"
        secret={serverUrl(link.path).href}
        onClose={onClose}
      >
        Send it to {name} and nobody else: whoever opens it chooses their password. It works once, until{" "}
        <Moment at={link.expiresAt} />.
      </SecretDialog>
    );
  }
  return (
    <ConfirmDialog
      title={`Password link for ${name}`}
      action="Create link"
      isPending={create.isPending}
      error={create.error?.message}
      onConfirm={() => create.mutate({ id: user.id })}
      onClose={onClose}
    >
      <Text size="sm">
        With the link, they choose a new password. Their old one works until then. Any earlier link stops working.
      </Text>
    </ConfirmDialog>
  );
}

export function ChangePasswordDialog({ onClose }: UserDialogProps): ReactElement {
  const form = useForm({
    initialValues: { currentPassword: "", newPassword: "", again: "" },
    validate: {
      currentPassword: isNotEmpty("Enter your current password."),
      again: matchesField("newPassword", "This differs from the new password."),
    },
  });
  const change = useApiMutation(ChangePasswordDocument, {
    form,
    success: "Your password is changed, and your other logins have ended.",
    onSuccess: onClose,
  });
  return (
    <ConfirmDialog
      title="Change your password"
      action="Change password"
      isPending={change.isPending}
      onConfirm={form.onSubmit(({ currentPassword, newPassword }) => change.mutate({ currentPassword, newPassword }))}
      onClose={onClose}
    >
      <PasswordInput
        label="Current password"
        autoComplete="current-password"
        data-autofocus
        {...form.getInputProps("currentPassword")}
      />
      <PasswordInput
        label="New password"
        description="At least 8 characters."
        autoComplete="new-password"
        {...form.getInputProps("newPassword")}
      />
      <PasswordInput label="Repeat it" autoComplete="new-password" {...form.getInputProps("again")} />
    </ConfirmDialog>
  );
}
