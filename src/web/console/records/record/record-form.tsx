import { Alert, SimpleGrid, TextInput } from "@mantine/core";
import { Lock } from "lucide-react";
import { type ReactElement, useState } from "react";
import { queryClient, useApiMutation } from "../../api/hooks.js";
import { ConfirmDialog } from "../../components/confirm-dialog.js";
import { fieldErrors, isStale } from "../../components/field-errors.js";
import { type Choice, SearchSelect } from "../../components/search-select.js";
import { UnsavedGuard } from "../../components/unsaved-guard.js";
import { inWords } from "../../components/words.js";
import { OrganizationChoicesDocument, OwnersOnOfferDocument } from "../../generated/graphql.js";
import { useSession } from "../../session/session.js";
import { type Entity, type Field, nounOf } from "../data/entity.js";
import {
  createInputOf,
  createOperation,
  fieldAtFault,
  inputOf,
  updateOperation,
  type Values,
} from "../data/operations.js";
import type { Row } from "../data/rows.js";
import { type Draft, useDraft } from "../fields/draft.js";
import { FieldInput } from "../fields/field-input.js";

interface InputsProps {
  fields: Field[];
  draft: Draft;
  /** Where the record is, or will be. */
  organizationId?: string | null;
  hidden?: string[];
  readOnly?: string[];
}

/** Long texts come last, since each takes the full width. */
function Inputs({ fields, draft, organizationId, hidden = [], readOnly = [] }: InputsProps): ReactElement {
  const first = fields.find(({ name }) => !hidden.includes(name) && !readOnly.includes(name));
  const input = (field: Field): ReactElement => {
    const { name, required } = field;
    const label = inWords(name);
    if (hidden.includes(name)) {
      return (
        <TextInput key={name} label={label} disabled value="Hidden" leftSection={<Lock size={14} aria-hidden />} />
      );
    }
    const state = { required, disabled: readOnly.includes(name), "data-autofocus": field === first || undefined };
    return (
      <FieldInput
        key={name}
        field={{ ...field, organizationId }}
        label={label}
        {...state}
        {...draft.inputProps(field)}
      />
    );
  };
  return (
    <>
      <SimpleGrid cols={{ base: 1, xs: 2 }} verticalSpacing="sm">
        {fields.filter(({ type }) => type !== "TEXT").map(input)}
      </SimpleGrid>
      {fields.filter(({ type }) => type === "TEXT").map(input)}
    </>
  );
}

interface NewRecordProps {
  entity: Entity;
  /** Values to start from, such as the account of a new contact. */
  preset?: Values;
  organization?: Choice | null;
  onCreated?: (id: string) => void;
  onClose: () => void;
}

export function NewRecordDialog({ entity, preset = {}, onCreated, onClose, ...props }: NewRecordProps): ReactElement {
  const { permissions, organization: here } = useSession().viewer;
  const draft = useDraft(entity, preset);
  const [owner, setOwner] = useState<Choice | null>(null);
  // A child is placed by its parent.
  const isPlaced = entity.ownershipType !== "NONE" && !entity.parent;
  const [organization, setOrganization] = useState((isPlaced && props.organization) || null);
  const create = useApiMutation(createOperation(entity), {
    success: `The ${nounOf(entity)} is created.`,
    showsError: true,
    onSuccess({ saved }) {
      onClose();
      onCreated?.(saved.id);
    },
  });
  const fields = entity.fields.filter(({ actions }) => actions.includes("CREATE"));
  const barred = permissions
    .filter((held) => held.entity === entity.name && held.action === "CREATE" && held.level === "NONE")
    .flatMap(({ field }) => field ?? []);
  // Records cannot live in the global organization, so there the viewer must choose another.
  const asksOrganization = here.isGlobal && isPlaced;
  const asksOwner = entity.actions.includes("ASSIGN");
  const errors = fieldErrors(create.error, [
    ...(asksOwner ? ["ownerId"] : []),
    ...(asksOrganization ? ["organizationId"] : []),
  ]);

  function save(): void {
    const values = draft.check(fields.filter(({ name }) => !barred.includes(name)));
    if (!values) return;
    const given = Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null));
    const input = createInputOf(entity, given, { ownerId: owner?.id, organizationId: organization?.id });
    create.mutate({ input }, { onError: draft.showError });
  }

  return (
    <ConfirmDialog
      title={`New ${nounOf(entity)}`}
      action={`Create ${nounOf(entity)}`}
      size="lg"
      isPending={create.isPending}
      error={fieldAtFault(entity, create.error?.field) ? undefined : errors.other}
      onConfirm={save}
      onClose={onClose}
    >
      <Inputs
        fields={fields}
        draft={draft}
        organizationId={organization?.id ?? (isPlaced && !here.isGlobal ? here.id : null)}
        readOnly={barred}
      />
      {(asksOrganization || asksOwner) && (
        <SimpleGrid cols={{ base: 1, xs: 2 }}>
          {asksOrganization && (
            <SearchSelect
              label="Organization"
              required
              choices={OrganizationChoicesDocument}
              exceptIds={[here.id]}
              value={organization}
              error={errors.at.organizationId}
              onChange={(choice) => {
                setOrganization(choice);
                setOwner(null);
              }}
            />
          )}
          {asksOwner && (
            <SearchSelect
              label="Owner"
              placeholder={asksOrganization ? undefined : entity.ownershipType === "USER" ? "You" : "Your unit"}
              disabled={asksOrganization && !organization}
              choices={OwnersOnOfferDocument}
              variables={{ entity: entity.name, action: "CREATE", organizationId: organization?.id }}
              value={owner}
              error={errors.at.ownerId}
              onChange={setOwner}
            />
          )}
        </SimpleGrid>
      )}
    </ConfirmDialog>
  );
}

/** Sends only what the user changed. If someone else saves first, their changes are named before a second try. */
export function EditRecordDialog(props: { entity: Entity; row: Row; onClose: () => void }): ReactElement {
  const { entity, row, onClose } = props;
  const [opened] = useState(row);
  // The version that the user knows of. It moves on only after a refusal, when the warning names what has changed.
  const [known, setKnown] = useState({ version: row.version, isRefused: false });
  if (known.isRefused && row.version > known.version) setKnown({ version: row.version, isRefused: false });
  const isWarned = known.isRefused || known.version !== opened.version;
  const draft = useDraft(entity, row.values);
  const update = useApiMutation(updateOperation(entity), { success: "Saved.", showsError: true, onSuccess: onClose });
  const theirs = entity.fields.filter(({ name }) => row.values[name] !== opened.values[name]);

  function save(): void {
    if (!draft.isDirty) return onClose();
    const values = draft.check(draft.changed);
    if (!values) return;
    update.mutate(
      { id: row.id, input: inputOf(entity, values), version: known.version },
      {
        onError(error) {
          if (!isStale(error)) return draft.showError(error);
          setKnown({ ...known, isRefused: true });
          void queryClient.invalidateQueries();
        },
      },
    );
  }

  const { error } = update;
  const overwritten = theirs.filter((field) => draft.changed.includes(field));
  const named = (fields: Field[]): string => fields.map(({ name }) => inWords(name)).join(", ");
  return (
    <ConfirmDialog
      title={`Edit ${row.title}`}
      action="Save"
      size="lg"
      isPending={update.isPending}
      error={isStale(error) || fieldAtFault(entity, error?.field) ? undefined : error?.message}
      onConfirm={save}
      onClose={onClose}
    >
      {isWarned && (
        <Alert color="yellow">
          <b>Someone else changed this meanwhile.</b> Nothing of yours is saved yet.{" "}
          {theirs.length > 0 && `They changed: ${named(theirs)}. `}
          {overwritten.length > 0
            ? `Saving again replaces their value of: ${named(overwritten)}.`
            : "Saving again keeps their changes, and adds yours."}
        </Alert>
      )}
      <Inputs
        fields={entity.fields}
        draft={draft}
        organizationId={row.organizationId}
        hidden={row.access.hiddenFields}
        readOnly={row.access.readOnlyFields}
      />
      {draft.isDirty && <UnsavedGuard />}
    </ConfirmDialog>
  );
}
