import { type ReactElement, useState } from "react";
import { useApiMutation } from "../api/hooks.js";
import { AccessChanges } from "../components/access-changes.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { CHANGED_MEANWHILE, fieldErrors, isStale, reloadIfStale } from "../components/field-errors.js";
import { type Choice, SearchMultiSelect } from "../components/search-select.js";
import {
  OrganizationChoicesDocument,
  RoleChoicesDocument,
  UnitChoicesInDocument,
  UpdateUserDocument,
  UserChangePreviewDocument,
} from "../generated/graphql.js";
import { canEdit } from "../components/editable.js";
import type { UserDialogProps } from "./profile-dialogs.js";

interface ListEdit {
  value: Choice[];
  onChange: (choices: Choice[]) => void;
  /** Undefined while the list is as it is stored. */
  changedIds?: string[];
}

const without = (all: Choice[], some: Choice[]): Choice[] => all.filter(({ id }) => !some.some((one) => one.id === id));

/** Remembers what was added and removed, not the list, so it goes on top of whatever someone else saves meanwhile. */
function useListEdit(stored: Choice[]): ListEdit {
  const [{ added, removed }, setEdit] = useState({ added: [] as Choice[], removed: [] as Choice[] });
  const value = [...without(stored, removed), ...without(added, stored)];
  const isChanged = value.length !== stored.length || without(value, stored).length > 0;
  return {
    value,
    onChange: (choices) => setEdit({ added: without(choices, stored), removed: without(stored, choices) }),
    changedIds: isChanged ? value.map(({ id }) => id) : undefined,
  };
}

/** A user's roles, memberships and units, with the effect of a change before it is saved. */
export function AccessDialog({ user, onClose }: UserDialogProps): ReactElement {
  const { changedIds: roleIds, ...roles } = useListEdit(user.roles);
  const { changedIds: organizationIds, ...organizations } = useListEdit(user.organizations);
  const memberOf = organizations.value.map(({ id }) => id);
  // Ending a membership ends the assignments in that organization.
  const { changedIds: businessUnitIds, ...units } = useListEdit(
    user.businessUnits.filter(({ organizationId }) => !organizationIds || memberOf.includes(organizationId ?? "")),
  );
  const input = { roleIds, organizationIds, businessUnitIds };
  const isChanged = Object.values(input).some(Boolean);
  const save = useApiMutation(UpdateUserDocument, {
    showsError: true,
    success: "The access is saved.",
    onSuccess: onClose,
  });
  const errors = fieldErrors(save.error, ["roleIds", "organizationIds", "businessUnitIds"]);
  return (
    <ConfirmDialog
      title={`Access of ${user.fullName ?? user.username}`}
      action="Save access"
      size="xl"
      isPending={save.isPending}
      isDisabled={!isChanged}
      error={isStale(save.error) ? CHANGED_MEANWHILE : errors.other}
      onConfirm={() => save.mutate({ id: user.id, input, version: user.version }, { onError: reloadIfStale })}
      onClose={onClose}
    >
      <SearchMultiSelect
        label="Roles"
        description="With several roles, the highest level wins."
        choices={RoleChoicesDocument}
        disabled={!canEdit(user, "roles")}
        error={errors.at.roleIds}
        {...roles}
      />
      <SearchMultiSelect
        label="Organizations"
        description="Where they may log in. Leaving one ends their units, teams and API keys there."
        choices={OrganizationChoicesDocument}
        disabled={!canEdit(user, "organizations")}
        error={errors.at.organizationIds}
        {...organizations}
      />
      <SearchMultiSelect
        label="Units"
        description="Their records go with them into these units."
        choices={UnitChoicesInDocument}
        variables={{ organizationIds: memberOf }}
        disabled={!canEdit(user, "businessUnits")}
        error={errors.at.businessUnitIds}
        {...units}
      />
      {isChanged && <AccessChanges preview={UserChangePreviewDocument} variables={{ userId: user.id, input }} />}
    </ConfirmDialog>
  );
}
