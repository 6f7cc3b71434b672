import { Box, Button, Group, Stack, Text, TextInput } from "@mantine/core";
import { isNotEmpty, useForm } from "@mantine/form";
import { type ReactElement, useState } from "react";
import { useApiMutation, useApiQuery } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { Muted, Panel } from "../components/panel.js";
import { Loaded } from "../components/states.js";
import {
  LinkedIdentitiesDocument,
  type LinkedIdentitiesQuery,
  LinkIdentityDocument,
  UnlinkIdentityDocument,
  type WholeUserFragment,
} from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import type { UserDialogProps } from "./profile-dialogs.js";

type LinkedIdentity = LinkedIdentitiesQuery["linkedIdentities"][number];

/** The accounts at the single sign-on provider that log in as this user. */
export function Identities({ user }: { user: WholeUserFragment }): ReactElement {
  const query = useApiQuery(LinkedIdentitiesDocument, { id: user.id });
  const [dialog, setDialog] = useState<"link" | LinkedIdentity>();
  const props = { user, onClose: () => setDialog(undefined) };
  const canChange = useSession().has("MANAGE_PASSWORDS") && user.access.actions.includes("EDIT");
  return (
    <Panel
      title="Single sign-on"
      action={
        canChange && (
          <Button variant="default" size="xs" onClick={() => setDialog("link")}>
            Link an account
          </Button>
        )
      }
    >
      <Loaded query={query}>
        {({ linkedIdentities }) => (
          <Stack gap="xs">
            {linkedIdentities.length === 0 && <Muted>No account is linked, so they cannot log in this way.</Muted>}
            {linkedIdentities.map(({ issuer, subject }) => (
              <Group key={`${issuer} ${subject}`} justify="space-between" wrap="nowrap">
                <Box miw={0} style={{ overflowWrap: "anywhere" }}>
                  <Text size="sm">{subject}</Text>
                  <Text size="xs" c="dimmed">
                    {issuer}
                  </Text>
                </Box>
                {canChange && (
                  <Button
                    variant="subtle"
                    size="xs"
                    flex="none"
                    aria-label={`Unlink ${subject}`}
                    onClick={() => setDialog({ issuer, subject })}
                  >
                    Unlink
                  </Button>
                )}
              </Group>
            ))}
          </Stack>
        )}
      </Loaded>
      {dialog === "link" && <LinkDialog {...props} />}
      {typeof dialog === "object" && <UnlinkDialog {...props} identity={dialog} />}
    </Panel>
  );
}

function LinkDialog({ user, onClose }: UserDialogProps): ReactElement {
  const form = useForm({ initialValues: { subject: "" }, validate: { subject: isNotEmpty("Enter the subject.") } });
  const link = useApiMutation(LinkIdentityDocument, { form, onSuccess: onClose });
  return (
    <ConfirmDialog
      title="Link an account"
      action="Link account"
      isPending={link.isPending}
      onConfirm={form.onSubmit(({ subject }) => link.mutate({ id: user.id, subject }))}
      onClose={onClose}
    >
      <TextInput
        label="Subject"
        description={`The account's id at the provider. Its holder can then log in as ${user.username}.`}
        required
        data-autofocus
        {...form.getInputProps("subject")}
      />
    </ConfirmDialog>
  );
}

function UnlinkDialog({ user, identity, onClose }: UserDialogProps & { identity: LinkedIdentity }): ReactElement {
  const unlink = useApiMutation(UnlinkIdentityDocument, { showsError: true, onSuccess: onClose });
  return (
    <ConfirmDialog
      title={`Unlink ${identity.subject}?`}
      action="Unlink account"
      isDestructive
      isPending={unlink.isPending}
      error={unlink.error?.message}
      onConfirm={() => unlink.mutate({ id: user.id, ...identity })}
      onClose={onClose}
    >
      <Text size="sm">That account can no longer log in as {user.username}, and their logins end.</Text>
    </ConfirmDialog>
  );
}
