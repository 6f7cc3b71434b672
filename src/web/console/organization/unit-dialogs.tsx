import { Text, TextInput } from "@mantine/core";
import { isNotEmpty, useForm } from "@mantine/form";
import { type ReactElement, useState } from "react";
import { useApiMutation } from "../api/hooks.js";
import { AccessChanges } from "../components/access-changes.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { CHANGED_MEANWHILE, isStale, reloadIfStale } from "../components/field-errors.js";
import { type Choice, labelOf, SearchSelect } from "../components/search-select.js";
import { Failure } from "../components/states.js";
import {
  CreateUnitDocument,
  DeleteUnitDocument,
  MoveUnitDocument,
  MoveUserDocument,
  RenameUnitDocument,
  UnitMovePreviewDocument,
  UnitsHereDocument,
  UserChangePreviewDocument,
  type UnitDetailsQuery,
} from "../generated/graphql.js";

export type Unit = NonNullable<UnitDetailsQuery["businessUnit"]>;
export type Member = UnitDetailsQuery["users"]["nodes"][number];

const validate = { name: isNotEmpty("Enter a name.") };

export function NewUnitDialog({
  organizationId,
  parent,
  onCreated,
  onClose,
}: {
  organizationId: string;
  parent?: Unit;
  onCreated: (id: string) => void;
  onClose: () => void;
}): ReactElement {
  const form = useForm({ initialValues: { name: "" }, validate });
  const create = useApiMutation(CreateUnitDocument, {
    form,
    onSuccess({ createBusinessUnit }) {
      onClose();
      onCreated(createBusinessUnit.id);
    },
  });
  return (
    <ConfirmDialog
      title={parent ? `New unit below ${parent.name}` : "New unit at the top"}
      action="Create unit"
      isPending={create.isPending}
      onConfirm={() => form.onSubmit(({ name }) => create.mutate({ name, organizationId, parentId: parent?.id }))()}
      onClose={onClose}
    >
      <TextInput label="Name" required data-autofocus {...form.getInputProps("name")} />
    </ConfirmDialog>
  );
}

export function RenameUnitDialog({ unit, onClose }: { unit: Unit; onClose: () => void }): ReactElement {
  const form = useForm({ initialValues: { name: unit.name }, validate });
  const rename = useApiMutation(RenameUnitDocument, { form, onSuccess: onClose });
  return (
    <ConfirmDialog
      title={`Rename ${unit.name}`}
      action="Rename"
      isPending={rename.isPending}
      onConfirm={() => form.onSubmit(({ name }) => rename.mutate({ id: unit.id, name }))()}
      onClose={onClose}
    >
      <TextInput label="Name" required data-autofocus {...form.getInputProps("name")} />
    </ConfirmDialog>
  );
}

export function DeleteUnitDialog({
  unit,
  onDeleted,
  onClose,
}: {
  unit: Unit;
  onDeleted: () => void;
  onClose: () => void;
}): ReactElement {
  const remove = useApiMutation(DeleteUnitDocument, {
    showsError: true,
    success: "The unit is deleted.",
    onSuccess: onDeleted,
  });
  return (
    <ConfirmDialog
      title={`Delete ${unit.name}?`}
      action="Delete unit"
      isDestructive
      isPending={remove.isPending}
      onConfirm={() => remove.mutate({ id: unit.id })}
      onClose={onClose}
    >
      {remove.error ? (
        <Failure message={remove.error.message} />
      ) : (
        <Text size="sm">Only a unit that has no users and owns nothing can be deleted.</Text>
      )}
    </ConfirmDialog>
  );
}

export function MoveUnitDialog({ unit, onClose }: { unit: Unit; onClose: () => void }): ReactElement {
  const [parent, setParent] = useState<Choice | null>(unit.parent ?? null);
  const move = useApiMutation(MoveUnitDocument, {
    showsError: true,
    success: "The unit is moved.",
    onSuccess: onClose,
  });
  const variables = { id: unit.id, parentId: parent?.id ?? null };
  const isMoved = parent?.id !== unit.parent?.id;
  return (
    <ConfirmDialog
      title={`Move ${unit.name}`}
      action="Move unit"
      size="xl"
      isDisabled={!isMoved}
      isPending={move.isPending}
      onConfirm={() => move.mutate({ ...variables, version: unit.version }, { onError: reloadIfStale })}
      onClose={onClose}
    >
      <SearchSelect
        label="Below"
        placeholder="Nothing: at the top"
        description="Clear this to move it to the top."
        choices={UnitsHereDocument}
        variables={{ organizationId: unit.organizationId ?? "" }}
        exceptIds={[unit.id]}
        value={parent}
        onChange={setParent}
        error={isStale(move.error) ? CHANGED_MEANWHILE : move.error?.message}
      />
      {isMoved && <AccessChanges preview={UnitMovePreviewDocument} variables={variables} />}
    </ConfirmDialog>
  );
}

export function MoveUserDialog({
  unit,
  user,
  onClose,
}: {
  unit: Unit;
  user: Member;
  onClose: () => void;
}): ReactElement {
  const [target, setTarget] = useState<Choice | null>(null);
  const move = useApiMutation(MoveUserDocument, {
    showsError: true,
    success: "The user is moved.",
    onSuccess: onClose,
  });
  const others = user.businessUnits.map(({ id }) => id).filter((id) => id !== unit.id);
  const unitIds = [...new Set([...others, target?.id ?? unit.id])];
  return (
    <ConfirmDialog
      title={`Move ${labelOf(user)} out of ${unit.name}`}
      action="Move user"
      size="xl"
      isDisabled={!target}
      isPending={move.isPending}
      onConfirm={() => move.mutate({ id: user.id, unitIds, version: user.version }, { onError: reloadIfStale })}
      onClose={onClose}
    >
      <SearchSelect
        label="To"
        required
        description="Their records go with them."
        choices={UnitsHereDocument}
        variables={{ organizationId: unit.organizationId ?? "" }}
        exceptIds={[unit.id]}
        value={target}
        onChange={setTarget}
        error={isStale(move.error) ? CHANGED_MEANWHILE : move.error?.message}
      />
      {target && (
        <AccessChanges
          preview={UserChangePreviewDocument}
          variables={{ userId: user.id, input: { businessUnitIds: unitIds } }}
        />
      )}
    </ConfirmDialog>
  );
}
