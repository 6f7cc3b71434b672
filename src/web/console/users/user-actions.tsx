import { Button, Text } from "@mantine/core";
import { Eye } from "lucide-react";
import { type ReactElement, useState } from "react";
import { useNavigate } from "react-router";
import { useApiMutation } from "../api/hooks.js";
import { setViewAsToken } from "../api/token.js";
import { AccessChanges } from "../components/access-changes.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { MoreMenu } from "../components/more-menu.js";
import {
  UpdateUserDocument,
  UserChangePreviewDocument,
  ViewAsDocument,
  type WholeUserFragment,
} from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { canEdit } from "../components/editable.js";
import { OwnerDialog } from "./owner-dialog.js";
import { ChangePasswordDialog, PasswordLinkDialog } from "./password-dialogs.js";
import type { UserDialogProps } from "./profile-dialogs.js";
import { SeeOffDialog } from "./see-off-dialog.js";

export function UserActions({ user }: { user: WholeUserFragment }): ReactElement {
  const session = useSession();
  const [dialog, setDialog] = useState<"link" | "password" | "status" | "owner" | "see off">();
  const props = { user, onClose: () => setDialog(undefined) };
  const isSelf = user.id === session.viewer.user.id;
  const isMemberHere = user.organizations.some(({ id }) => id === session.viewer.organization.id);
  const canDisable = !isSelf && canEdit(user, "enabled");
  return (
    <>
      {!isSelf && user.enabled && isMemberHere && session.has("VIEW_AS") && <ViewAsButton userId={user.id} />}
      {!isSelf && user.enabled && session.has("MANAGE_PASSWORDS") && user.access.actions.includes("EDIT") && (
        <Button variant="default" onClick={() => setDialog("link")}>
          Password link
        </Button>
      )}
      {isSelf && (
        <Button variant="default" onClick={() => setDialog("password")}>
          Change password
        </Button>
      )}
      <MoreMenu
        items={[
          {
            label: "Change managing unit",
            isOffered: user.access.actions.includes("ASSIGN"),
            onClick: () => setDialog("owner"),
          },
          { label: user.enabled ? "Disable" : "Enable", isOffered: canDisable, onClick: () => setDialog("status") },
          { label: "See off", isOffered: canDisable, isDestructive: true, onClick: () => setDialog("see off") },
        ]}
      />
      {dialog === "link" && <PasswordLinkDialog {...props} />}
      {dialog === "password" && <ChangePasswordDialog {...props} />}
      {dialog === "status" && <StatusDialog {...props} />}
      {dialog === "see off" && <SeeOffDialog {...props} />}
      {dialog === "owner" && <OwnerDialog entity="User" label="Managed by" record={user} onClose={props.onClose} />}
    </>
  );
}

function ViewAsButton({ userId }: { userId: string }): ReactElement {
  const navigate = useNavigate();
  async function start(token: string): Promise<void> {
    await navigate("/");
    setViewAsToken(token);
  }
  const viewAs = useApiMutation(ViewAsDocument, { onSuccess: ({ viewAs }) => void start(viewAs.token) });
  return (
    <Button
      variant="default"
      leftSection={<Eye size={16} aria-hidden />}
      loading={viewAs.isPending}
      onClick={() => viewAs.mutate({ userId })}
    >
      View as
    </Button>
  );
}

function StatusDialog({ user, onClose }: UserDialogProps): ReactElement {
  const [enabled] = useState(!user.enabled);
  const verb = enabled ? "Enable" : "Disable";
  const save = useApiMutation(UpdateUserDocument, {
    showsError: true,
    success: `The user is ${enabled ? "enabled" : "disabled"}.`,
    onSuccess: onClose,
  });
  return (
    <ConfirmDialog
      title={`${verb} ${user.fullName ?? user.username}?`}
      action={`${verb} user`}
      size="xl"
      isDestructive={!enabled}
      isPending={save.isPending}
      error={save.error?.message}
      onConfirm={() => save.mutate({ id: user.id, input: { enabled } })}
      onClose={onClose}
    >
      <Text size="sm">
        {enabled
          ? "They can log in again, and their API keys work again."
          : "They lose their access at once, and their API keys pause. Their records stay theirs."}
      </Text>
      <AccessChanges preview={UserChangePreviewDocument} variables={{ userId: user.id, input: { enabled } }} />
    </ConfirmDialog>
  );
}
