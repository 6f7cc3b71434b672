import { Button, Text, TextInput } from "@mantine/core";
import { isNotEmpty, useForm } from "@mantine/form";
import { type ReactElement, useState } from "react";
import { Link, useNavigate } from "react-router";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { Failure } from "../components/states.js";
import {
  CloneRoleDocument,
  CreateRoleDocument,
  DeleteRoleDocument,
  type WholeRoleFragment,
} from "../generated/graphql.js";
import { useSession } from "../session/session.js";

export function RoleActions({ role }: { role: WholeRoleFragment }): ReactElement {
  const session = useSession();
  const [dialog, setDialog] = useState<"clone" | "delete">();
  const close = (): void => setDialog(undefined);
  return (
    <>
      {session.can("VIEW", "User") && (
        <Button variant="default" component={Link} to={`/users?role=${role.id}`}>
          Who holds it
        </Button>
      )}
      {session.can("VIEW", "Role") && (
        <Button variant="default" component={Link} to={`/roles/compare?left=${role.id}`}>
          Compare
        </Button>
      )}
      {session.can("CREATE", "Role") && (
        <Button variant="default" onClick={() => setDialog("clone")}>
          Clone
        </Button>
      )}
      {role.access.actions.includes("DELETE") && !role.isAdministrator && (
        <Button variant="default" onClick={() => setDialog("delete")}>
          Delete
        </Button>
      )}
      {dialog === "clone" && <NewRoleDialog original={role} onClose={close} />}
      {dialog === "delete" && <DeleteDialog role={role} onClose={close} />}
    </>
  );
}

/** The new role is a copy of `original`, or else holds nothing. */
export function NewRoleDialog({
  original,
  onClose,
}: {
  original?: { id: string; name: string };
  onClose: () => void;
}): ReactElement {
  const navigate = useNavigate();
  const form = useForm({
    initialValues: { name: original ? `${original.name} copy` : "" },
    validate: { name: isNotEmpty("Enter a name.") },
  });
  const open = ({ id }: { id: string }): void => void navigate(`/roles/${id}`);
  const create = useApiMutation(CreateRoleDocument, { form, onSuccess: ({ createRole }) => open(createRole) });
  const clone = useApiMutation(CloneRoleDocument, { form, onSuccess: ({ cloneRole }) => open(cloneRole) });
  return (
    <ConfirmDialog
      title={original ? `Clone ${original.name}` : "New role"}
      action="Create role"
      isPending={create.isPending || clone.isPending}
      onConfirm={() =>
        form.onSubmit(({ name }) => (original ? clone.mutate({ id: original.id, name }) : create.mutate({ name })))()
      }
      onClose={onClose}
    >
      <TextInput label="Name" required data-autofocus {...form.getInputProps("name")} />
    </ConfirmDialog>
  );
}

function DeleteDialog({ role, onClose }: { role: WholeRoleFragment; onClose: () => void }): ReactElement {
  const navigate = useNavigate();
  const remove = useApiMutation(DeleteRoleDocument, {
    showsError: true,
    success: "The role is deleted.",
    onSuccess: () => void navigate("/roles"),
  });
  return (
    <ConfirmDialog
      title={`Delete ${role.name}?`}
      action="Delete role"
      isDestructive
      isPending={remove.isPending}
      onConfirm={() => remove.mutate({ id: role.id })}
      onClose={onClose}
    >
      {remove.error ? <Failure message={remove.error.message} /> : <Text size="sm">This cannot be undone.</Text>}
    </ConfirmDialog>
  );
}
