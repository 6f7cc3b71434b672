import { SimpleGrid, Text, TextInput } from "@mantine/core";
import { isNotEmpty, useForm } from "@mantine/form";
import type { ReactElement } from "react";
import { useNavigate } from "react-router";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { fieldErrors } from "../components/field-errors.js";
import { type Choice, SearchMultiSelect, SearchSelect } from "../components/search-select.js";
import {
  CreateUserDocument,
  OrganizationChoicesDocument,
  OwnersOnOfferDocument,
  RoleChoicesDocument,
  UnitChoicesInDocument,
} from "../generated/graphql.js";
import { useSession } from "../session/session.js";

/** Named as in `CreateUserInput`, so that the server's errors find their fields. */
interface Values {
  username: string;
  fullName: string;
  email: string;
  organizationId: Choice | null;
  ownerId: Choice | null;
  businessUnitIds: Choice[];
  roleIds: Choice[];
}

export function NewUserDialog({ onClose }: { onClose: () => void }): ReactElement {
  const session = useSession();
  const navigate = useNavigate();
  const form = useForm<Values>({
    initialValues: {
      ...{ username: "", fullName: "", email: "" },
      ...{ organizationId: session.viewer.organization, ownerId: null, businessUnitIds: [], roleIds: [] },
    },
    validate: { username: isNotEmpty("Enter a username."), organizationId: isNotEmpty("Choose an organization.") },
  });
  const create = useApiMutation(CreateUserDocument, {
    form,
    showsError: true,
    success: "The user is created.",
    onSuccess: ({ createUser }) => void navigate(`/users/${createUser.id}`),
  });
  const organizationId = form.values.organizationId?.id;
  const save = form.onSubmit(({ username, fullName, email, ownerId, businessUnitIds, roleIds }) =>
    create.mutate({
      input: {
        username,
        fullName: fullName || undefined,
        email: email || undefined,
        organizationId,
        ownerId: ownerId?.id,
        businessUnitIds: businessUnitIds.length > 0 ? businessUnitIds.map(({ id }) => id) : undefined,
        roleIds: roleIds.length > 0 ? roleIds.map(({ id }) => id) : undefined,
      },
    }),
  );
  return (
    <ConfirmDialog
      title="New user"
      action="Create user"
      size="lg"
      isPending={create.isPending}
      error={fieldErrors(create.error, Object.keys(form.values)).other}
      onConfirm={save}
      onClose={onClose}
    >
      <SimpleGrid cols={2}>
        <TextInput label="Username" required data-autofocus autoComplete="off" {...form.getInputProps("username")} />
        <TextInput label="Full name" autoComplete="off" {...form.getInputProps("fullName")} />
      </SimpleGrid>
      <TextInput label="Email" type="email" autoComplete="off" {...form.getInputProps("email")} />
      {session.level("User", "CREATE") === "GLOBAL" && (
        <SearchSelect
          label="Organization"
          description="Their record stays here. They can join other organizations later."
          required
          choices={OrganizationChoicesDocument}
          {...form.getInputProps("organizationId")}
          onChange={(chosen) => form.setValues({ organizationId: chosen, ownerId: null, businessUnitIds: [] })}
        />
      )}
      <SearchMultiSelect label="Roles" choices={RoleChoicesDocument} {...form.getInputProps("roleIds")} />
      <SearchMultiSelect
        label="Units"
        choices={UnitChoicesInDocument}
        variables={{ organizationIds: organizationId ? [organizationId] : [] }}
        {...form.getInputProps("businessUnitIds")}
      />
      <SearchSelect
        label="Managed by"
        description="The unit that owns their record. It decides who may manage them, and gives them nothing."
        choices={OwnersOnOfferDocument}
        variables={{ entity: "User", action: "CREATE", organizationId }}
        {...form.getInputProps("ownerId")}
      />
      {session.has("MANAGE_PASSWORDS") && (
        <Text size="sm" c="dimmed">
          They have no password yet. Their page gives you a link with which they choose one.
        </Text>
      )}
    </ConfirmDialog>
  );
}
