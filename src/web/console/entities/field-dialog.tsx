import { Checkbox, NativeSelect, Textarea, TextInput } from "@mantine/core";
import { useForm } from "@mantine/form";
import type { ReactElement } from "react";
import type { ApiError } from "../api/client.js";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { Failure } from "../components/states.js";
import {
  AddEntityFieldDocument,
  type DefinedEntityFragment,
  type DefinedFieldFragment,
  type FieldType,
  UpdateEntityFieldDocument,
  type UpdateFieldDefinitionInput,
} from "../generated/graphql.js";
import { asOptions, checkName, FIELD_TYPES } from "./definitions.js";

interface Values {
  name: string;
  type: FieldType;
  description: string;
  required: boolean;
  indexed: boolean;
  /** One on each line. */
  options: string;
  target: string;
  connection: string;
  refusesDeletion: boolean;
}

interface FieldDialogProps {
  entity: DefinedEntityFragment;
  entities: DefinedEntityFragment[];
  /** The field to change. Without one, a field is added. */
  field?: DefinedFieldFragment;
  onClose: () => void;
}

const linesOf = (text: string): string[] => [...new Set(text.split("\n").map((line) => line.trim()))].filter(Boolean);
const takesIndex = ({ type }: Values): boolean => type !== "TEXT" && type !== "REFERENCE";
const takesConnection = ({ type, target }: Values): boolean => type === "REFERENCE" && target !== "User";

export function FieldDialog({ entity, entities, field, onClose }: FieldDialogProps): ReactElement {
  const form = useForm<Values>({
    initialValues: valuesOf(field),
    validate: {
      name: checkName,
      options: (text, { type }) => (type === "SELECT" && linesOf(text).length === 0 ? "Enter at least one." : null),
      target: (target, { type }) => (type === "REFERENCE" && !target ? "Choose an entity." : null),
      connection: (name, values) => (name && takesConnection(values) ? checkName(name) : null),
    },
  });
  const handling = { form, showsError: true, onSuccess: onClose };
  const add = useApiMutation(AddEntityFieldDocument, { ...handling, success: "The field is added." });
  const update = useApiMutation(UpdateEntityFieldDocument, { ...handling, success: "The field is saved." });
  const error = add.error ?? update.error;

  function save(values: Values): void {
    const { name, type, target } = values;
    const settings = settingsOf(values);
    if (field)
      return update.mutate({ entity: entity.name, name, input: changes(settingsOf(valuesOf(field)), settings) });
    const input = { ...settings, name, type, target: type === "REFERENCE" ? target : undefined };
    const onError = ({ field: argument, message }: ApiError): void => {
      // The server names only the whole input. After the form's own checks, what is left is a name that is taken.
      const isConnection = input.connection && input.connection !== name && message.includes(` ${input.connection} `);
      if (argument === "input") form.setFieldError(isConnection ? "connection" : "name", message);
    };
    add.mutate({ entity: entity.name, input }, { onError });
  }

  const { values } = form;
  const isFixed = field !== undefined;
  const isParent = isFixed && field.name === entity.parent;
  const isAtField = error?.field !== undefined && (error.field === "input" || error.field in values);
  return (
    <ConfirmDialog
      title={field ? `Edit ${field.name}` : `Add a field to ${entity.name}`}
      action={field ? "Save field" : "Add field"}
      isPending={add.isPending || update.isPending}
      onConfirm={() => form.onSubmit(save)()}
      onClose={onClose}
    >
      {error && !isAtField && <Failure message={error.message} />}
      {!isFixed && (
        <TextInput
          label="Name"
          description="Such as renewalDate. It cannot be changed later."
          required
          data-autofocus
          {...form.getInputProps("name")}
        />
      )}
      <NativeSelect label="Holds" disabled={isFixed} data={asOptions(FIELD_TYPES)} {...form.getInputProps("type")} />
      {values.type === "SELECT" && (
        <Textarea
          label="Choices"
          description="One on each line."
          required
          rows={4}
          {...form.getInputProps("options")}
        />
      )}
      {values.type === "REFERENCE" && (
        <NativeSelect
          label="Refers to"
          required
          disabled={isFixed}
          data={[{ value: "", label: "Choose an entity" }, ...targetsFor(entity, entities)]}
          {...form.getInputProps("target")}
        />
      )}
      {takesConnection(values) && values.target && (
        <TextInput
          label={`List on ${values.target}`}
          description={`The name under which each ${values.target} lists the records that refer to it. Optional.`}
          {...form.getInputProps("connection")}
        />
      )}
      <TextInput label="Description" data-autofocus={isFixed || undefined} {...form.getInputProps("description")} />
      <Checkbox
        label="Required"
        description="Every new record needs a value. Existing records stay as they are."
        disabled={isParent}
        {...form.getInputProps("required", { type: "checkbox" })}
      />
      {values.type === "REFERENCE" && values.target && !isParent && (
        <Checkbox
          label={`Protect the ${values.target} from deletion`}
          description="Otherwise, deleting it empties this field."
          {...form.getInputProps("refusesDeletion", { type: "checkbox" })}
        />
      )}
      {takesIndex(values) && (
        <Checkbox
          label="Indexed"
          description="Keeps sorting and filtering by it quick in long lists, at a small cost to each save."
          {...form.getInputProps("indexed", { type: "checkbox" })}
        />
      )}
    </ConfirmDialog>
  );
}

function valuesOf(field?: DefinedFieldFragment): Values {
  return {
    name: field?.name ?? "",
    type: field?.type ?? "STRING",
    description: field?.description ?? "",
    required: field?.required ?? false,
    indexed: field?.indexed ?? false,
    options: field?.options?.join("\n") ?? "",
    target: field?.target ?? "",
    connection: field?.connection ?? "",
    refusesDeletion: field?.onDelete === "REFUSE",
  };
}

function settingsOf(values: Values): UpdateFieldDefinitionInput {
  const onDelete = values.refusesDeletion ? "REFUSE" : "CLEAR";
  return {
    description: values.description,
    required: values.required,
    indexed: takesIndex(values) ? values.indexed : undefined,
    options: values.type === "SELECT" ? linesOf(values.options) : undefined,
    connection: takesConnection(values) ? values.connection || null : undefined,
    onDelete: values.type === "REFERENCE" ? onDelete : undefined,
  };
}

/** Only what differs is sent, so that someone else's change to another setting stays. */
function changes(before: UpdateFieldDefinitionInput, after: UpdateFieldDefinitionInput): UpdateFieldDefinitionInput {
  const old: Record<string, unknown> = before;
  return Object.fromEntries(
    Object.entries(after).filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(old[key])),
  );
}

/** A record that lives in no organization cannot refer to one that does. */
function targetsFor(entity: DefinedEntityFragment, entities: DefinedEntityFragment[]): string[] {
  return entities
    .filter(({ name, isDirectory }) => !isDirectory || name === "User")
    .filter(({ ownershipType }) => entity.ownershipType !== "NONE" || ownershipType === "NONE")
    .map(({ name }) => name)
    .sort();
}
