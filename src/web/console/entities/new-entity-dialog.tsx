import { NativeSelect, Text, TextInput } from "@mantine/core";
import { useForm } from "@mantine/form";
import type { ReactElement } from "react";
import { useNavigate } from "react-router";
import { queryClient, useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import {
  CreateEntityDocument,
  type CreateEntityInput,
  type DefinedEntityFragment,
  type OwnershipType,
} from "../generated/graphql.js";
import { asOptions, checkName, OWNERS } from "./definitions.js";

interface Values {
  name: string;
  description: string;
  ownershipType: OwnershipType;
  /** The name of the parent's entity, or empty. */
  parent: string;
}

export function NewEntityDialog({
  entities,
  onClose,
}: {
  entities: DefinedEntityFragment[];
  onClose: () => void;
}): ReactElement {
  const navigate = useNavigate();
  const form = useForm<Values>({
    initialValues: { name: "", description: "", ownershipType: "USER", parent: "" },
    validate: { name: checkName },
  });
  const create = useApiMutation(CreateEntityDocument, {
    form,
    // The entity's page would say that there is no such entity until the definitions are read again.
    onSuccess: ({ createEntity: { entity } }) =>
      void queryClient.invalidateQueries().then(() => navigate(`/entities/${entity.name}`)),
  });
  const parent = entities.find(({ name }) => name === form.values.parent);
  const parents = entities.filter((entity) => !entity.parent).map(({ name }) => name);
  return (
    <ConfirmDialog
      title="New entity"
      action="Create entity"
      isPending={create.isPending || create.isSuccess}
      onConfirm={() => form.onSubmit((values) => create.mutate({ input: inputOf(values, parent) }))()}
      onClose={onClose}
    >
      <TextInput
        label="Name"
        description="In the singular, such as Asset or ServiceTicket."
        required
        data-autofocus
        {...form.getInputProps("name")}
      />
      <TextInput label="Description" {...form.getInputProps("description")} />
      <NativeSelect
        label="Parent"
        description="A child has the owner and the shares of its parent, and is deleted with it."
        data={[{ value: "", label: "None" }, ...parents.sort()]}
        {...form.getInputProps("parent")}
      />
      {!parent && (
        <NativeSelect
          label="Records belong to"
          description="This decides which levels a role can give."
          data={asOptions(OWNERS)}
          {...form.getInputProps("ownershipType")}
        />
      )}
      <Text size="sm" c="dimmed">
        None of these can be changed later. The entity starts with a required field “name”, and only administrators
        reach it until a role includes it.
      </Text>
    </ConfirmDialog>
  );
}

function inputOf({ name, description, ownershipType }: Values, parent?: DefinedEntityFragment): CreateEntityInput {
  const title = { name: "name", type: "STRING", required: true } as const;
  if (!parent) return { name, description, ownershipType, fields: [title] };
  const reference = parent.name.charAt(0).toLowerCase() + parent.name.slice(1);
  return {
    name,
    description,
    ownershipType: parent.ownershipType,
    parent: reference,
    fields: [title, { name: reference, type: "REFERENCE", target: parent.name, required: true }],
  };
}
