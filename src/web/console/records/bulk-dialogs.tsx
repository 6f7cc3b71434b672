import { Alert, Checkbox, Select, Text } from "@mantine/core";
import { type ReactElement, type ReactNode, useState } from "react";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { fieldErrors } from "../components/field-errors.js";
import { type Choice, SearchSelect } from "../components/search-select.js";
import { inWords } from "../components/words.js";
import { type Action, AssignManyDocument, DeleteManyDocument, OwnersOnOfferDocument } from "../generated/graphql.js";
import { countOf, type Entity, nounOf, useEntity } from "./data/entity.js";
import { fieldAtFault, forEachRecord, inputOf, updateManyOperation } from "./data/operations.js";
import type { Row } from "./data/rows.js";
import { useDraft } from "./fields/draft.js";
import { FieldInput } from "./fields/field-input.js";

// Each of these changes one record or many, in one transaction. The server refuses all if it refuses one, so the
// records that are known to be out of the viewer's reach are left out, and named.

export interface BulkDialogProps {
  rows: Row[];
  onDone: () => void;
  onClose: () => void;
}

const MOST_NAMED = 5;

const allowing = (rows: Row[], action: Action): Row[] => rows.filter(({ access }) => access.actions.includes(action));
const idsOf = (rows: Row[]): string[] => rows.map(({ id }) => id);
const nameOf = (entity: Entity, rows: Row[]): string =>
  rows.length === 1 ? rows[0]!.title : countOf(entity, rows.length);

function LeftOut({ rows, kept, because }: { rows: Row[]; kept: Row[]; because: string }): ReactNode {
  const titles = rows.filter((row) => !kept.includes(row)).map(({ title }) => title);
  if (titles.length === 0) return null;
  const more = titles.length > MOST_NAMED ? ` and ${titles.length - MOST_NAMED} more` : "";
  return (
    <Alert color="yellow">
      <b>
        {titles.length} of {rows.length} will be left out.
      </b>{" "}
      {because}: {titles.slice(0, MOST_NAMED).join(", ")}
      {more}.
    </Alert>
  );
}

export function EditManyDialog({ rows, onDone, onClose }: BulkDialogProps): ReactElement {
  const { entity } = useEntity();
  const fields = entity.fields.filter(({ actions }) => actions.includes("EDIT"));
  const [name, setName] = useState<string | null>(null);
  const field = fields.find((candidate) => candidate.name === name);
  const draft = useDraft(entity, {});
  const kept = allowing(rows, "EDIT").filter(
    ({ access }) => ![...access.hiddenFields, ...access.readOnlyFields].includes(name ?? ""),
  );
  const update = useApiMutation(updateManyOperation(entity), {
    success: `Changed ${nameOf(entity, kept)}.`,
    showsError: true,
    onSuccess: onDone,
  });
  function save(): void {
    const values = field && draft.check([field]);
    if (values) update.mutate({ ids: idsOf(kept), input: inputOf(entity, values) }, { onError: draft.showError });
  }
  const isCleared = field && !field.required && draft.inputProps(field).value.trim() === "";
  return (
    <ConfirmDialog
      title={`Edit ${nameOf(entity, rows)}`}
      action={`${isCleared ? "Clear on" : "Change"} ${countOf(entity, kept.length)}`}
      isPending={update.isPending}
      isDisabled={!field || kept.length === 0}
      error={field && fieldAtFault(entity, update.error?.field) === field ? undefined : update.error?.message}
      onConfirm={save}
      onClose={onClose}
    >
      <Select
        label="Field"
        placeholder="Choose a field"
        data-autofocus
        allowDeselect={false}
        data={fields.map((each) => ({ value: each.name, label: inWords(each.name) }))}
        value={name}
        onChange={(chosen) => {
          setName(chosen);
          update.reset();
        }}
      />
      {field && (
        <FieldInput
          key={field.name}
          field={field}
          label="New value"
          required={field.required}
          {...draft.inputProps(field)}
        />
      )}
      <LeftOut rows={rows} kept={kept} because={`You may not edit ${field ? "this field of these" : "these"}`} />
    </ConfirmDialog>
  );
}

export function MoveManyDialog({ rows, onDone, onClose }: BulkDialogProps): ReactElement {
  const { entity } = useEntity();
  const moves = entity.workflows.flatMap(({ name: workflow }) => {
    const available = ({ workflows }: Row): string[] =>
      workflows.find((state) => state.workflow === workflow)?.availableTransitions ?? [];
    return [...new Set(rows.flatMap(available))].map((transition) => ({
      value: `${workflow} ${transition}`,
      label: inWords(transition) + (entity.workflows.length > 1 ? ` (${inWords(workflow)})` : ""),
      variables: { workflow, transition },
      kept: rows.filter((row) => available(row).includes(transition)),
    }));
  });
  const [chosen, setChosen] = useState<string | null>(null);
  const move = moves.find(({ value }) => value === chosen);
  const kept = move?.kept ?? [];
  const [all, variables] = forEachRecord("performTransition", idsOf(kept), move?.variables);
  const perform = useApiMutation(all, {
    success: `Moved ${nameOf(entity, kept)}.`,
    showsError: true,
    onSuccess: onDone,
  });
  return (
    <ConfirmDialog
      title={`Change the step of ${nameOf(entity, rows)}`}
      action={move ? `Move ${countOf(entity, kept.length)}` : "Move"}
      isPending={perform.isPending}
      isDisabled={!move}
      error={perform.error?.message}
      onConfirm={() => perform.mutate(variables)}
      onClose={onClose}
    >
      <Select
        label="Transition"
        placeholder="Choose a transition"
        data-autofocus
        allowDeselect={false}
        data={moves.map(({ value, label }) => ({ value, label }))}
        value={chosen}
        onChange={setChosen}
      />
      {move && <LeftOut rows={rows} kept={kept} because="These are at another step, or you may not move them" />}
    </ConfirmDialog>
  );
}

export function AssignDialog({ rows, onDone, onClose }: BulkDialogProps): ReactElement {
  const { entity } = useEntity();
  const [owner, setOwner] = useState<Choice | null>(null);
  const [endsShares, setEndsShares] = useState(false);
  const kept = allowing(rows, "ASSIGN");
  const assign = useApiMutation(AssignManyDocument, {
    success: `${owner?.name} now owns ${nameOf(entity, kept)}.`,
    showsError: true,
    onSuccess: onDone,
  });
  const errors = fieldErrors(assign.error, ["ownerId"]);
  return (
    <ConfirmDialog
      title={`Assign ${nameOf(entity, rows)}`}
      action={`Assign ${rows.length === 1 ? nounOf(entity) : countOf(entity, kept.length)}`}
      isPending={assign.isPending}
      isDisabled={!owner || kept.length === 0}
      error={errors.other}
      onConfirm={() => assign.mutate({ ids: idsOf(kept), ownerId: owner?.id, keepShares: !endsShares })}
      onClose={onClose}
    >
      <SearchSelect
        label="New owner"
        required
        data-autofocus
        choices={OwnersOnOfferDocument}
        variables={{ entity: entity.name, action: "ASSIGN", organizationId: kept[0]?.organizationId }}
        value={owner}
        error={errors.at.ownerId}
        onChange={setOwner}
      />
      {allowing(kept, "SHARE").length === kept.length && (
        <Checkbox
          label={`Also end ${rows.length === 1 ? "its" : "their"} shares`}
          checked={endsShares}
          onChange={(event) => setEndsShares(event.currentTarget.checked)}
        />
      )}
      <LeftOut rows={rows} kept={kept} because="You may not assign these" />
    </ConfirmDialog>
  );
}

export function DeleteDialog({ rows, onDone, onClose }: BulkDialogProps): ReactElement {
  const { entity, catalog } = useEntity();
  const kept = allowing(rows, "DELETE");
  const remove = useApiMutation(DeleteManyDocument, {
    success: `Deleted ${nameOf(entity, kept)}.`,
    showsError: true,
    onSuccess: onDone,
  });
  const children = [...catalog.values()].filter(({ fields, parent }) =>
    fields.some(({ name, target }) => name === parent && target === entity.name),
  );
  const isOne = rows.length === 1;
  return (
    <ConfirmDialog
      title={`Delete ${nameOf(entity, rows)}?`}
      action={`Delete ${isOne ? nounOf(entity) : countOf(entity, kept.length)}`}
      isDestructive
      isPending={remove.isPending}
      isDisabled={kept.length === 0}
      error={remove.error?.message}
      onConfirm={() => remove.mutate({ ids: idsOf(kept) })}
      onClose={onClose}
    >
      <Text size="sm">
        {isOne ? "It moves" : "They move"} to the bin
        {children.length > 0 &&
          `, with ${isOne ? "its" : "their"} ${children.map((child) => nounOf(child, 2)).join(" and ")}`}
        . You can restore {isOne ? "it" : "them"} from there for a while.
      </Text>
      <LeftOut rows={rows} kept={kept} because="You may not delete these" />
    </ConfirmDialog>
  );
}
