import { Button, Code, MultiSelect, Select, SimpleGrid, TextInput } from "@mantine/core";
import { isNotEmpty, useForm } from "@mantine/form";
import { type ReactElement, useState } from "react";
import { useApiMutation, useApiQuery } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { fieldErrors } from "../components/field-errors.js";
import { type Choice, SearchSelect } from "../components/search-select.js";
import { SecretDialog } from "../components/secret-dialog.js";
import { CreateApiKeyDocument, KeyHolderDocument, UserChoicesDocument } from "../generated/graphql.js";
import { useSession } from "../session/session.js";

const DAY_MS = 24 * 60 * 60 * 1000;

/** In days. The longest stays under a year, so that a browser's clock that is ahead does not exceed the server's limit. */
const LIFETIMES = ["1", "7", "30", "90", "180", "360"].map((days) => ({
  value: days,
  label: days === "1" ? "In 1 day" : `In ${days} days`,
}));

/** Named as in `CreateApiKeyInput`, so that the server's errors find their fields. */
interface Values {
  name: string;
  userId: Choice | null;
  organizationId: string | null;
  roleIds: string[];
  expiresAt: string;
}

export function NewKeyButton({ user }: { user?: Choice }): ReactElement {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button onClick={() => setOpen(true)}>New key</Button>
      {isOpen && <NewKeyDialog user={user} onClose={() => setOpen(false)} />}
    </>
  );
}

function NewKeyDialog({ user, onClose }: { user?: Choice; onClose: () => void }): ReactElement {
  const { viewer } = useSession();
  const self = { ...viewer.user, name: viewer.user.username };
  const form = useForm<Values>({
    initialValues: { name: "", userId: user ?? self, organizationId: null, roleIds: [], expiresAt: "90" },
    validate: { name: isNotEmpty("Enter a name."), userId: isNotEmpty("Choose a user.") },
  });
  const userId = form.values.userId?.id;
  const holder = useApiQuery(KeyHolderDocument, { id: userId ?? "" }, { enabled: Boolean(userId) }).data?.user;
  const { organizations = [], roles = [] } = holder ?? {};
  const usual = organizations.find(({ id }) => id === viewer.organization.id) ?? organizations[0];
  const organizationId = form.values.organizationId ?? usual?.id;
  const create = useApiMutation(CreateApiKeyDocument, { form, showsError: true });
  if (create.data) {
    return (
      <SecretDialog title="The key is ready" label="Secret" secret={create.data.createApiKey.secret} onClose={onClose}>
        The program sends it in the header <Code>Authorization: Bearer …</Code>
      </SecretDialog>
    );
  }
  const save = form.onSubmit(({ name, roleIds, expiresAt: days }) =>
    create.mutate({
      input: {
        ...{ name, userId, organizationId },
        roleIds: roleIds.length > 0 ? roleIds : undefined,
        expiresAt: new Date(Date.now() + Number(days) * DAY_MS).toISOString(),
      },
    }),
  );
  return (
    <ConfirmDialog
      title="New API key"
      action="Create key"
      size="lg"
      isPending={create.isPending}
      error={fieldErrors(create.error, Object.keys(form.values)).other}
      onConfirm={save}
      onClose={onClose}
    >
      <TextInput label="Name" placeholder="What it is for" required data-autofocus {...form.getInputProps("name")} />
      <SearchSelect
        label="Acts as"
        required
        disabled={Boolean(user)}
        choices={UserChoicesDocument}
        {...form.getInputProps("userId")}
        onChange={(chosen) => form.setValues({ userId: chosen, organizationId: null, roleIds: [] })}
      />
      <SimpleGrid cols={2}>
        <Select
          label="Organization"
          allowDeselect={false}
          data={organizations.map(({ id, name }) => ({ value: id, label: name }))}
          error={form.errors.organizationId}
          value={organizationId ?? null}
          onChange={(id) => form.setValues({ organizationId: id, roleIds: [] })}
        />
        <Select label="Ends" allowDeselect={false} data={LIFETIMES} {...form.getInputProps("expiresAt")} />
      </SimpleGrid>
      <MultiSelect
        label="Roles"
        description="Choose only those that the program needs. A key never gains a role later."
        placeholder={form.values.roleIds.length === 0 ? "All that the user holds now" : undefined}
        data={roles
          .filter(({ onlyInOrganizationId: only }) => !only || only === organizationId)
          .map(({ id, name }) => ({ value: id, label: name }))}
        {...form.getInputProps("roleIds")}
      />
    </ConfirmDialog>
  );
}
